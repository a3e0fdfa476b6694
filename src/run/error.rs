//! Why a run stopped short.

use crate::gpu::GpuError;
use crate::output::OutputError;
use crate::solver::SolverError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RunError {
    #[error(transparent)]
    Gpu(#[from] GpuError),
    #[error("{}{}", .0, (.0).advice())]
    Step(#[from] SolverError),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error("interrupted; the frames so far are kept, and --resume goes on from here")]
    Interrupted,
    #[error("interrupted; nothing was changed")]
    NotBegun,
}

/// Who or what ended a run.
pub(crate) enum Blame {
    Input,
    Run,
    Interruption,
}

impl RunError {
    pub fn blame(&self) -> Blame {
        match self {
            Self::Gpu(error) if error.is_bad_input() => Blame::Input,
            Self::Output(error) if error.is_bad_input() => Blame::Input,
            Self::Gpu(_) | Self::Output(_) | Self::Step(_) => Blame::Run,
            Self::Interrupted | Self::NotBegun => Blame::Interruption,
        }
    }
}
