//! How much memory a scene takes, and whether there is that much.

use super::layout::{Layout, TILE_CELLS};
use crate::gpu::{Capacity, Engine, GpuError, Pool};
use crate::scene::Scene;
use crate::text;

/// Fields over the band at the peak of a typical step, with the coarse levels' counted in
/// proportion. Each iteration of a solve takes one, so a hard solve takes more.
const FIELDS: u64 = 67;
/// What free solids add, runny liquid, and viscosities that depend on the shear rate.
const FREE_SOLIDS_FIELDS: u64 = 10;
const RUNNY_FIELDS: u64 = 4;
const SHEARED_FIELDS: u64 = 22;
/// What several materials add, and then each of them in 2D and in 3D.
const BLEND_FIELDS: u64 = 4;
const SHARE_FIELDS: [u64; 2] = [10, 6];

/// Refuses a grid whose page table is too large, before anything is allocated.
pub(crate) fn check_layout(layout: &Layout, capacity: &Capacity) -> Result<(), GpuError> {
    if layout.packs() && (layout.page_count() * size_of::<u32>()) as u64 <= capacity.table_bytes {
        return Ok(());
    }
    let [x, y, z] = layout.cells.to_array();
    Err(GpuError::TooLarge(format!("a grid of {x} × {y} × {z} cells is too large to index")))
}

/// A software or integrated adapter takes the host's memory, and the system would kill a process that overdraws.
pub(crate) fn check_room(engine: &Engine, pool: &Pool, length: usize) -> Result<(), GpuError> {
    let (capacity, [held, _]) = (engine.gpu().capacity, engine.memory());
    if !capacity.shares_memory || length <= pool.length() {
        return Ok(());
    }
    let needed = FIELDS * Pool::field_bytes(length);
    match capacity.free_bytes() {
        Some(available) if needed > available + held => Err(GpuError::TooLarge(format!(
            "the liquid needs {} of memory, and {} is free",
            text::memory(needed),
            text::memory(available)
        ))),
        _ => Ok(()),
    }
}

/// The bytes of GPU memory for a band of `tiles` tiles, which carries this many materials' `shares`.
pub(crate) fn for_tiles(layout: &Layout, tiles: usize, scene: &Scene, shares: usize) -> u64 {
    let fields = FIELDS
        + BLEND_FIELDS * u64::from(shares > 0)
        + SHARE_FIELDS[layout.dimension - 2] * shares as u64
        + FREE_SOLIDS_FIELDS * u64::from(scene.has_free_solids())
        + RUNNY_FIELDS * u64::from(scene.has_runny_liquid())
        + SHEARED_FIELDS * u64::from(!scene.is_newtonian());
    // The band and three subsets of it each have a page table.
    fields * Pool::field_bytes((tiles + 1) * TILE_CELLS) + 4 * 4 * layout.page_count() as u64
}
