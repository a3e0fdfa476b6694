//! Gives the quantities of an earlier release's checkpoint today's names and meanings.

use std::collections::BTreeMap;

use glam::IVec3;
use serde_bytes::ByteBuf;

use super::storage::{TILE_CELLS, Tiles};
use super::tracers::Tracer;

/// Each one's components less its default, cell by cell and tile by tile, as little-endian `f32`.
pub(super) type Quantities = BTreeMap<String, ByteBuf>;

/// The beginnings of the names of quantities that no step needs.
const UNUSED: [&str; 7] = [
    "velocity_change",
    "shear_rate.is_known",
    "dilution.weight",
    "dilution.is_shallow",
    "material.series_viscosity",
    "material.tension",
    "portions",
];

fn take(quantities: &mut Quantities, name: &str) -> Option<Vec<f32>> {
    let bytes = quantities.remove(name)?;
    Some(bytes.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it)).collect())
}

fn put(quantities: &mut Quantities, name: String, values: impl Iterator<Item = f32>) {
    quantities.insert(name, Vec::from_iter(values.flat_map(f32::to_le_bytes)).into());
}

pub(super) fn migrate(quantities: &mut Quantities, band: &Tiles, tracers: &[Tracer]) {
    // This was the concentration itself, with 0 where there was no liquid.
    if let Some(values) = take(quantities, "dilution.weighted") {
        let rarity = |c: f32| if c > 0.0 { c.recip().ln().max(0.0) } else { 0.0 };
        put(quantities, "dilution.rarity".into(), values.into_iter().map(rarity));
    }
    let regions = ["regions.number", "regions.depth"].map(|name| take(quantities, name));
    if let [Some(numbers), Some(depths)] = regions {
        let cells = cells_of_regions(band, &numbers, &depths);
        for tracer in tracers.iter().filter(|it| it.is_share()) {
            let share = |parts: &[(f32, f32); 2]| {
                parts.iter().filter(|it| it.0 == tracer.number as f32).map(|it| it.1).sum()
            };
            put(quantities, format!("{}.value", tracer.name), cells.iter().map(share));
        }
    }
    quantities.retain(|name, _| !UNUSED.iter().any(|unused| name.starts_with(unused)));
}

/// Each cell had one material's number, and its depth in that. This gives two numbers, each with its share.
fn cells_of_regions(band: &Tiles, numbers: &[f32], depths: &[f32]) -> Vec<[(f32, f32); 2]> {
    let (tiles, layout) = (band.list(), band.layout);
    let ranks =
        BTreeMap::from_iter(tiles.iter().enumerate().map(|(rank, it)| (it.slot as usize, rank)));
    let number = |cell: IVec3| {
        let index = band.index(cell);
        numbers.get(ranks.get(&(index / TILE_CELLS))? * TILE_CELLS + index % TILE_CELLS).copied()
    };
    let cells =
        tiles.iter().flat_map(|it| (0..TILE_CELLS).map(move |index| layout.cell(it.place, index)));
    let parts = |(cell, (&own, depth)): (IVec3, (&f32, &f32))| {
        let sides =
            IVec3::AXES[..layout.dimension].iter().flat_map(|axis| [cell - axis, cell + axis]);
        let other = sides.filter_map(number).find(|&it| it != own).unwrap_or(own);
        let share = (0.5 - depth).max(0.0);
        [(own, 1.0 - share), (other, share)]
    };
    cells.zip(numbers.iter().zip(depths)).map(parts).collect()
}
