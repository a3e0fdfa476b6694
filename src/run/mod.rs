//! Drives a solver from its start to its end, writing as it goes.

mod checkpoint;
mod drive;
mod error;
mod format1;
mod frames;
mod summary;

pub(crate) use checkpoint::Checkpoint;
pub(crate) use drive::{Destination, run};
pub(crate) use error::RunError;
