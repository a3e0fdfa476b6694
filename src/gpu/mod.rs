//! Devices, kernels and their resources. Nothing here knows any physics, or any stencil.

mod adapter;
mod compose;
mod engine;
mod field;
mod kernel;
mod packing;
mod resource;
mod texture;
mod timer;
mod uniform;

pub use adapter::{AdapterInfo, Gpu, GpuError};
pub(crate) use compose::{Input, Library};
pub(crate) use engine::{Counters, Engine};
pub(crate) use field::{Field, Pool};
pub(crate) use packing::{Channel, Packing};
pub(crate) use resource::{Bindings, Buffer, Resource, bind};
pub(crate) use texture::Texel;
pub(crate) use uniform::{Wgsl, uniform};
