//! A simulator of viscous liquids with free surfaces, on any Vulkan, Metal or DX12 GPU.
//!
//! Load an [`AnyScene`], step a [`Solver`] through it, and read each [`Row`] or an [`AnySnapshot`].
//! That works for every method, and only the grid method opens a GPU:
//!
//! ```
//! use viscid::{AnyScene, Solver};
//!
//! let scene = AnyScene::load("scenes/steady/meniscus.toml", &[])?;
//! let mut solver = Solver::new(&scene, None)?;
//! while let Some(row) = solver.step()? {
//!     println!("the surface reaches {:?} m", row.get("max_y"));
//! }
//! let high_above = [0.0, 9.0, 0.0];
//! assert_eq!(solver.snapshot()?.pressure(high_above), None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For the grid method, a [`Simulation`] of a [`Scene`] gives typed [`Measurements`], and a [`Snapshot`]
//! with the level set:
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
#[doc(hidden)]
pub mod embed;
mod examples;
mod expression;
mod fem;
mod geometry;
mod gpu;
mod grid;
mod lagrangian;
mod measurements;
mod orbit;
mod output;
mod pace;
mod render;
mod rigid;
mod row;
mod run;
mod scene;
mod slips;
mod snapshot;
mod solver;
mod steady;
mod sweep;
mod text;
mod verify;

pub use gpu::{AdapterInfo, Gpu, GpuError};
pub use grid::{Simulation, SimulationError, Snapshot};
pub use measurements::{Audit, FreeSolid, Load, Measurements, ProbeReading};
pub use row::Row;
pub use scene::{AnyScene, Scene, SceneError};
pub use snapshot::AnySnapshot;
pub use solver::{Solver, SolverError};
