//! The room that a scene will need, without running it.

use super::storage::{Layout, TILE_CELLS, Units, memory};
use super::surface;
use super::tracers::carried_materials;
use crate::gpu::{Capacity, GpuError};
use crate::rigid::Body;
use crate::scene::Scene;
use crate::text;

/// How far a jet goes before it lands, as a share of the domain's size along it.
const FALL: f64 = 0.7;
/// How far the band reaches from the liquid, in cells: 3 or 4, by `time.cfl`.
const BAND_REACH: f64 = 3.5;
/// A heap is taken to be this many times as wide as it is high.
const HEAP_ASPECT: f64 = 3.0;
/// The shares of their boxes that a jet and a heap take. The jet is round, and the heap spreads.
const JET_FILL: f64 = 0.9;
const HEAP_FILL: f64 = 1.1;

pub(crate) struct Prediction {
    /// On the GPU, at the start of a run and, roughly, once all has been poured.
    pub memory: [u64; 2],
    /// Roughly how many a frame holds, over the run.
    pub stored_cells: u64,
    /// The cells that are stored at those two times.
    cells: [usize; 2],
    layout: Layout,
}

impl Prediction {
    /// Why an adapter of this `capacity` will not hold the run, at its start (0) or at its end (1).
    pub fn lack(&self, when: usize, capacity: &Capacity) -> Option<String> {
        if memory::check_layout(&self.layout, capacity).is_err() {
            return Some("its grid is too large to index".into());
        }
        let [cells, most] = [self.cells[when], capacity.elements].map(|count| count / 1_000_000);
        let cells = (self.cells[when] > capacity.elements)
            .then(|| format!("it stores {cells} million cells, and {most} million fit"));
        let free = capacity.free_bytes().filter(|&free| self.memory[when] > free);
        cells.or(free.map(|free| {
            format!(
                "it needs about {}, and {} is free",
                text::memory(self.memory[when]),
                text::memory(free)
            )
        }))
    }
}

pub(crate) fn predict(scene: &Scene) -> Result<Prediction, GpuError> {
    let (layout, tiles) = (Layout::of(&scene.domain), tiles(scene)?);
    let shares = carried_materials(scene).len();
    Ok(Prediction {
        memory: tiles.map(|tiles| memory::for_tiles(&layout, tiles, scene, shares)),
        stored_cells: (tiles.iter().sum::<usize>() * TILE_CELLS / 2) as u64,
        cells: tiles.map(|tiles| tiles * TILE_CELLS),
        layout,
    })
}

/// At the start and at the end.
fn tiles(scene: &Scene) -> Result<[usize; 2], GpuError> {
    let (layout, units) = (Layout::of(&scene.domain), Units::of(scene));
    memory::check_layout(&layout, &Capacity::GREATEST)?;
    let wet = surface::start::wet_blocks(scene, &units, &Capacity::GREATEST)?;
    let at_start =
        surface::tiles_needed(scene, &units, &wet, &Body::all(scene), (0.0, scene.time.crossing))
            .len();
    let dimension = scene.domain.dimension;
    let [kinematic, _] = scene.range(|density, viscosity| viscosity / density);
    let poured = scene.inflows.iter().map(|inflow| {
        let (time, gravity) = (inflow.running_time(scene.time.end), scene.gravity.at(0.0).length());
        // The jet falls freely, or stretches as fast as its viscosity lets it, until it lands.
        let stretching = gravity * inflow.speed.powi(2) * time.powi(3) / (6.0 * kinematic);
        let reach =
            (inflow.speed * time + stretching.min(0.5 * gravity * time * time)) / units.cell;
        let room = FALL * (units.size * inflow.mouth(0.0).direction).length();
        // Then it makes a heap. Each has the band round it.
        let margin = 2.0 * BAND_REACH + f64::from(layout.side().x);
        let jet = (2.0 * inflow.radius / units.cell + margin).powi(dimension as i32 - 1);
        let volume =
            inflow.section(dimension) * inflow.poured(scene.time.end) / scene.domain.cell_volume();
        let width = (HEAP_ASPECT * volume).powf(1.0 / dimension as f64);
        let heap = (width + margin).powi(dimension as i32 - 1) * (width / HEAP_ASPECT + margin);
        JET_FILL * jet * reach.min(room) + if reach > room { HEAP_FILL * heap } else { 0.0 }
    });
    let storable = layout.storable().size().as_dvec3().element_product() / TILE_CELLS as f64;
    let at_end = (at_start as f64 + poured.sum::<f64>() / TILE_CELLS as f64).min(storable.ceil());
    Ok([at_start, at_end as usize])
}
