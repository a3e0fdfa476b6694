//! Devices, kernels and their resources. Nothing here knows any physics, or any stencil.

mod account;
mod adapter;
mod capacity;
mod choice;
mod compose;
mod device;
mod engine;
mod error;
mod field;
mod host;
mod kernel;
mod lock;
mod packing;
mod pipelines;
mod recorder;
mod resource;
mod self_test;
mod texture;
mod timer;
mod transfer;
mod tuning;
mod uniform;

pub(crate) use adapter::Adapter;
pub(crate) use capacity::Capacity;
pub(crate) use choice::Wanted;
pub(crate) use compose::{Input, Library};
pub use device::{AdapterInfo, Gpu};
pub(crate) use engine::{Counters, Engine, Gaps, Launch};
pub use error::GpuError;
pub(crate) use field::{Field, Pool};
pub(crate) use packing::{Channel, Packing};
pub(crate) use resource::{Bindings, Buffer, Resource, bind};
pub(crate) use texture::Texel;
pub(crate) use transfer::Download;
pub(crate) use tuning::Tuning;
pub(crate) use uniform::{Wgsl, uniform};
