//! Why a simulation cannot go on.

use crate::gpu::GpuError;
use crate::pace::TooShort;
use crate::text::figures;

/// Why a simulation could not start, or could not take a step.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SimulationError {
    /// The GPU failed, or is too small.
    #[error(transparent)]
    Gpu(#[from] GpuError),
    /// The scene asks for a method that does not run on a GPU.
    #[error("this scene is for the lagrangian method; use `viscid run`, or set method = \"grid\"")]
    OtherMethod,
    /// The Stokes solve fell short of its tolerance, even with shorter steps.
    #[error(
        "the solve did not converge: its error was {} after {iterations} iterations; \
         raise solver.max_iterations or solver.tolerance, or try another solver.kind",
        figures(*residual, 2)
    )]
    NotConverged {
        /// The iterations of the last attempt.
        iterations: u32,
        /// Its error, on the scale of `solver.tolerance`.
        residual: f64,
    },
    /// A value became infinite or not a number, even with shorter steps.
    #[error(
        "the flow stopped being finite; look for a formula that is undefined somewhere, or for extreme sizes, speeds or stresses"
    )]
    NotFinite,
    /// Something pushes on liquid that has nowhere to go.
    #[error(
        "an inflow or a moving solid is squeezing liquid that is sealed in; open a wall, leave room for air, or stop it sooner"
    )]
    Sealed,
    /// The end could never be reached.
    #[error("{}", TooShort { dt: *dt, cause })]
    StepTooShort {
        /// The longest step allowed.
        dt: f64,
        /// What allows no more.
        cause: &'static str,
    },
    /// The liquid is too thick for single precision at this step and cell size.
    #[error(
        "the liquid is too viscous for this solver: μ Δt / (ρ h²) is {}, and the limit is {}; \
         lower the viscosity or time.max_step, or leave solver.kind as \"auto\"",
        figures(*alpha, 2), figures(*limit, 2)
    )]
    TooViscous {
        /// `μ Δt / (ρ h²)`.
        alpha: f64,
        /// The most that the solver takes.
        limit: f64,
    },
}
