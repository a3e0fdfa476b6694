//! Why a steady solve fails, and how far it came.

use crate::fem::newton::NotConverged;
use crate::scene::SteadyScene;
use crate::text::figures;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error(
        "the equations are singular: nothing settles {0}. A wall, a pinned contact line or a `center` may be missing"
    )]
    Singular(String),
    #[error("the element {0} turns inside out. Refine the mesh there, or try another mapping")]
    Inverted(String),
    #[error(
        "Newton's method does not converge. There may be no steady flow, or it may need a [[continuation]] from an easier one"
    )]
    NotConverged,
    #[error(
        "a value is not finite. Check that each expression, and its slope, is defined all along its boundary"
    )]
    NotFinite,
    #[error("the branch turns back at a fold, so it has no solution at the value asked for")]
    PastFold,
    #[error(
        "the branch has not reached its end in {0} steps. It may have fewer folds than `folds` asks for"
    )]
    Endless(u32),
    #[error("the branch leaves the range of a key: {0}")]
    OutOfRange(String),
    #[error(
        "{0} of the liquid that crosses the boundary of a sealed region is unaccounted for. Balance the inflows, or add an outflow"
    )]
    Unbalanced(String),
    #[error("there is not enough memory to factorise the matrix. Use a coarser mesh")]
    OutOfMemory,
    #[error("the path has no step beyond its last")]
    Finished,
}

impl From<NotConverged> for Cause {
    fn from(_: NotConverged) -> Self {
        Self::NotConverged
    }
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}.\n{reached}")]
pub(crate) struct SteadyError {
    cause: Cause,
    /// Names the last good parameters.
    reached: String,
}

impl SteadyError {
    /// `last` holds the parameters of the last good solution, if there was one.
    pub(super) fn new(cause: Cause, scene: &SteadyScene, last: Option<&[f64]>) -> Self {
        let reached = match last {
            Some(values) => format!("The last good solution is at {}.", describe(scene, values)),
            None if scene.stages.is_empty() => "No solution was found.".into(),
            None => format!("No solution was found, even at {}.", describe(scene, &scene.start())),
        };
        Self { cause, reached }
    }
}

/// Each continued parameter with its value, for a message.
pub(crate) fn describe(scene: &SteadyScene, values: &[f64]) -> String {
    let pairs = scene.stages.iter().zip(values);
    pairs
        .map(|(stage, &value)| format!("{} = {}", stage.parameter, figures(value, 6)))
        .collect::<Vec<_>>()
        .join(", ")
}
