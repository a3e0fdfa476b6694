//! What is read back of the liquid: measurements, snapshots and single samples.

mod composition;
mod core;
pub(super) mod measure;
mod packed;
mod probes;
mod samples;
mod snapshot;
mod stored;

pub(crate) use packed::Packed;
pub(crate) use probes::Probes;
pub(super) use samples::samples;
pub(crate) use samples::{Quantity, Sample};
pub use snapshot::Snapshot;
pub(crate) use stored::StoredCells;
