//! Drives a solver from its start to its end, writing as it goes.

mod checkpoint;
mod frames;
mod record;
mod solver;
mod steady;
mod transient;

pub(crate) use checkpoint::{Checkpoint, Identity};
pub(crate) use record::Destination;
pub(crate) use solver::Solver;
pub(crate) use steady::steady;
pub(crate) use transient::transient;

use crate::output::OutputError;
use crate::steady::SteadyError;
use crate::text::figures;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RunError {
    #[error("at t = {} s, {cause}\nThe frames up to then are kept.", figures(*time, 6))]
    Step { time: f64, cause: String },
    #[error(transparent)]
    Steady(#[from] SteadyError),
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error("interrupted; the frames so far are kept, and --resume goes on from here")]
    Interrupted,
}
