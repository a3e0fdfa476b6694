//! The staggered-grid solver: the variational Stokes step of Batty and Bridson (2010),
//! with a level set for the surface. All work on cells is done by the kernels in `shaders/`.
//!
//! Start at [`step`]. Each folder is a room with one job, and `shaders/` has the same rooms.

mod accuracy;
mod advection;
mod balance;
mod bodies;
mod checkpoint;
mod error;
mod gauges;
mod krylov;
mod library;
mod migration;
mod readout;
mod setup;
mod simulation;
mod size;
mod solids;
mod state;
mod step;
mod stokes;
mod storage;
mod stride;
mod surface;
#[cfg(test)]
mod tests;
mod tracers;

pub(crate) use checkpoint::{RestoreError, SavedState};
pub use error::SimulationError;
pub use readout::Snapshot;
pub(crate) use readout::{Quantity, Sample, StoredCells};
pub use simulation::Simulation;
pub(crate) use size::{Prediction, predict};
pub(crate) use storage::{Block, Layout};
pub(crate) use stride::ALONG;
