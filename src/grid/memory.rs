//! How much memory a scene takes, and whether there is that much.

use super::layout::{Layout, TILE_CELLS};
use super::units::Units;
use super::{band, start};
use crate::gpu::{Gpu, GpuError, Pool};
use crate::scene::Scene;
use crate::text;

/// Fields over the band at the peak of a typical step, with the coarse levels' counted in
/// proportion. Each iteration of a solve takes one, so a hard solve takes more.
const FIELDS: u64 = 56;
/// A page table must fit one binding, of 128 MiB.
const MAX_PAGES: usize = 32 << 20;

/// Refuses a grid whose page table is too large, before anything is allocated.
pub(super) fn check_layout(layout: &Layout) -> Result<(), GpuError> {
    if layout.packs() && layout.page_count() <= MAX_PAGES {
        return Ok(());
    }
    let [x, y, z] = layout.cells.to_array();
    Err(GpuError::TooLarge(format!("a grid of {x} × {y} × {z} cells is too large to index")))
}

/// A software adapter takes the host's memory, and the system would kill a process that overdraws.
pub(super) fn check_room(gpu: &Gpu, pool: &Pool, length: usize) -> Result<(), GpuError> {
    if !gpu.info().is_software || length <= pool.length() {
        return Ok(());
    }
    let needed = FIELDS * Pool::field_bytes(length);
    match available_bytes() {
        Some(available) if needed > available + pool.bytes() => Err(GpuError::TooLarge(format!(
            "the liquid needs {} of memory, and {} is free",
            text::memory(needed),
            text::memory(available)
        ))),
        _ => Ok(()),
    }
}

/// Known only on Linux.
fn available_bytes() -> Option<u64> {
    let table = std::fs::read_to_string("/proc/meminfo").ok()?;
    let line = table.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    Some(line.trim().trim_end_matches("kB").trim().parse::<u64>().ok()? * 1024)
}

/// The bytes of GPU memory for a band of `tiles` tiles.
fn for_tiles(layout: &Layout, tiles: usize) -> u64 {
    // The band and three subsets of it each have a page table.
    FIELDS * Pool::field_bytes((tiles + 1) * TILE_CELLS) + 4 * 4 * layout.page_count() as u64
}

/// The GPU memory at the start of a run and, roughly, once all has been poured.
pub(crate) fn predict(scene: &Scene) -> Result<[u64; 2], GpuError> {
    let (layout, units) = (Layout::of(&scene.domain), Units::of(scene));
    check_layout(&layout)?;
    let at_start = band::around(scene, &units, &start::wet_blocks(scene, &units)?, 0.0).len();
    let dimension = scene.domain.dimension;
    let [kinematic, _] = scene.range(|density, viscosity| viscosity / density);
    let poured = scene.inflows.iter().map(|inflow| {
        let (time, gravity) = (inflow.running_time(scene.time.end), scene.gravity.at(0.0).length());
        // The jet falls freely, or stretches as fast as its viscosity lets it, until it lands.
        let stretching = gravity * inflow.speed.powi(2) * time.powi(3) / (6.0 * kinematic);
        let reach =
            (inflow.speed * time + stretching.min(0.5 * gravity * time * time)) / units.cell;
        let room = 0.7 * (units.size * inflow.mouth(0.0).direction).length();
        // Then it makes a heap a third as high as it is wide. Each has the band round it.
        let margin = 2.0 * 3.5 + f64::from(layout.side().x);
        let jet = (2.0 * inflow.radius / units.cell + margin).powi(dimension as i32 - 1);
        let volume =
            inflow.section(dimension) * inflow.poured(scene.time.end) / scene.domain.cell_volume();
        let width = (3.0 * volume).powf(1.0 / dimension as f64);
        let heap = (width + margin).powi(dimension as i32 - 1) * (width / 3.0 + margin);
        0.9 * jet * reach.min(room) + if reach > room { 1.1 * heap } else { 0.0 }
    });
    let storable = layout.storable().size().as_dvec3().element_product() / TILE_CELLS as f64;
    let at_end = (at_start as f64 + poured.sum::<f64>() / TILE_CELLS as f64).min(storable.ceil());
    Ok([at_start, at_end as usize].map(|tiles| for_tiles(&layout, tiles)))
}
