//! Devices, kernels and their resources. Nothing here knows any physics.

mod adapter;
mod compose;
mod engine;
mod field;
mod kernel;
mod timer;
mod uniform;

pub use adapter::{AdapterInfo, Gpu, GpuError};
pub(crate) use compose::Library;
pub(crate) use engine::{Bindings, Buffer, Counters, Engine, Resource, bind};
pub(crate) use field::{Field, Pool};
pub(crate) use uniform::{Wgsl, uniform};
