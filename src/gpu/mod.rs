//! Devices, kernels and their resources. Nothing here knows any physics, or any stencil.

mod adapter;
mod compose;
mod device;
mod engine;
mod error;
mod field;
mod kernel;
mod packing;
mod recorder;
mod resource;
mod self_test;
mod texture;
mod timer;
mod tuning;
mod uniform;

pub(crate) use compose::{Input, Library};
pub use device::{AdapterInfo, Gpu};
pub(crate) use engine::{Counters, Engine};
pub use error::GpuError;
pub(crate) use field::{Field, Pool};
pub(crate) use packing::{Channel, Packing};
pub(crate) use resource::{Bindings, Buffer, Resource, bind};
pub(crate) use texture::Texel;
pub(crate) use tuning::Tuning;
pub(crate) use uniform::{Wgsl, uniform};
