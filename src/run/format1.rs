//! Turns a checkpoint of format 1 into format 2, but for the method's own state.
//!
//! Format 1 is postcard, which names nothing, so the order and the types here are fixed for good.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::solver::format1::stored;

stored! {
    Checkpoint { scene: Identity, time: f64, wall_seconds: f64, history: u64, written: Written, state: ByteBuf }
    Identity { text: String, checksums: Vec<u32> }
    Written { next_frame: u32, series: Vec<(f64, String)>, movie: Movie }
    Movie { length: u64, waiting: Option<([u32; 2], Vec<u8>, u32)> }
}

/// `None` if `contents` are damaged.
pub(super) fn migrate(contents: &[u8]) -> Option<Vec<u8>> {
    rmp_serde::to_vec_named(&postcard::from_bytes::<Checkpoint>(contents).ok()?).ok()
}
