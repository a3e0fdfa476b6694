//! A simulator of viscous liquids with free surfaces.

mod expression;
mod geometry;
mod gpu;
mod grid;
mod measurements;
mod scene;
mod text;

pub use gpu::{AdapterInfo, Gpu, GpuError};
pub use grid::{Simulation, SimulationError, Snapshot};
pub use measurements::{Measurements, ProbeReading};
pub use scene::{Scene, SceneError};
