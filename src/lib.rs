//! A simulator of viscous liquids with free surfaces, on any Vulkan, Metal or DX12 GPU.
//!
//! Load a [`Scene`], step a [`Simulation`] of it, and read its [`Measurements`] or a [`Snapshot`]:
//!
//! ```
//! use viscid::{Gpu, Scene, Simulation};
//!
//! let scene = Scene::load("scenes/jet-2d.toml", &["time.end=0.1", "domain.resolution=50"])?;
//! let mut simulation = Simulation::new(&scene, &Gpu::open(None)?)?;
//! while !simulation.is_finished() {
//!     let now = simulation.step()?;
//!     println!("{} m² at {} s", now.volume, now.time);
//! }
//! let under_the_inlet = [0.5, 0.78, 0.0];
//! assert!(simulation.snapshot()?.level_set(under_the_inlet) < 0.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod bench;
#[doc(hidden)]
pub mod cli;
mod examples;
mod expression;
mod fem;
mod geometry;
mod gpu;
mod grid;
mod lagrangian;
mod measurements;
mod output;
mod pace;
mod render;
mod run;
mod scene;
mod steady;
mod text;
mod verify;

pub use gpu::{AdapterInfo, Gpu, GpuError};
pub use grid::{Simulation, SimulationError, Snapshot};
pub use measurements::{Load, Measurements, ProbeReading};
pub use scene::{Scene, SceneError};
