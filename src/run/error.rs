//! Why a run stopped short.

use crate::output::OutputError;
use crate::solver::SolverError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RunError {
    #[error("{}{}", .0, (.0).advice())]
    Step(#[from] SolverError),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error("interrupted; the frames so far are kept, and --resume goes on from here")]
    Interrupted,
}
