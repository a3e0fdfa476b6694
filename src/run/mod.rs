//! Drives a solver from its start to its end, writing as it goes, or writes again what a run has cached.

mod checkpoint;
mod drive;
mod error;
mod format1;
mod frames;
mod launch;
mod replay;
mod reporter;
pub(crate) mod summary;
mod writer;

pub(crate) use checkpoint::Checkpoint;
pub(crate) use drive::{Destination, run};
pub(crate) use error::{Blame, RunError};
pub(crate) use launch::{Stage, gpu_for, launch};
pub(crate) use replay::{LOOKS, Replay, physical_change};
