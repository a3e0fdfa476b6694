//! Why a sweep could not start, or could not go on.

use crate::output::OutputError;
use crate::run::RunError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum SweepError {
    /// The user's mistake.
    #[error("{0}")]
    Input(String),
    /// Of a case's process, or of Slurm.
    #[error("{0}")]
    Launch(String),
    #[error("--slurm needs Slurm's commands, and {0} is not on the PATH")]
    NoSlurm(&'static str),
    #[error(transparent)]
    Run(#[from] RunError),
    #[error("interrupted; the cases so far are kept, and --resume goes on from here")]
    Interrupted,
    #[error("interrupted; the jobs go on in Slurm's queue, and --resume waits for them again")]
    Detached,
}

impl From<OutputError> for SweepError {
    fn from(error: OutputError) -> Self {
        Self::Run(error.into())
    }
}
