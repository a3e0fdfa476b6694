//! Why the Lagrangian method cannot go on.

use crate::fem::LinearError;
use crate::pace::TooShort;
use crate::text::figures;

#[derive(Debug, thiserror::Error)]
pub(crate) enum LagrangianError {
    #[error(
        "the element {0} turns inside out. The mesh is fixed; set lagrangian.remesh = true to go on"
    )]
    Inverted(String),
    #[error(
        "the surface meets a wall or itself {0}. The mesh is fixed; set lagrangian.remesh = true to go on"
    )]
    Contact(String),
    #[error(
        "the solve did not converge: its error was {} after {iterations} iterations; \
         raise solver.max_iterations or solver.tolerance",
        figures(*error, 2)
    )]
    NotConverged { iterations: u32, error: f64 },
    #[error(
        "the flow stopped being finite; look for a formula that is undefined somewhere, or for extreme sizes, speeds or stresses"
    )]
    NotFinite,
    #[error("the liquid is too small or too thin for a single triangle; raise domain.resolution")]
    Unresolved,
    #[error(transparent)]
    StepTooShort(#[from] TooShort),
    #[error("there is not enough memory to factorise the matrix; lower domain.resolution")]
    OutOfMemory,
}

impl From<LinearError> for LagrangianError {
    fn from(error: LinearError) -> Self {
        match error {
            LinearError::OutOfMemory => Self::OutOfMemory,
            LinearError::Singular(_) | LinearError::NotFinite => Self::NotFinite,
        }
    }
}
