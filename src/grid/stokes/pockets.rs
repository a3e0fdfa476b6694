//! Sealed pockets: connected cells that are full and have no way out to the air.
//!
//! Their pressure is known only up to a constant, and the solve has an answer only if what flows
//! into each sums to zero.

use std::collections::{BTreeMap, HashMap};

use glam::IVec3;

use super::masks::{Masks, TileMasks};
use super::problem::Problem;
use crate::gpu::{Buffer, GpuError, bind, uniform};
use crate::grid::storage::{Layout, TILE_CELLS, Tile, TileNumbers, Tiles, set_bits};

uniform! {
    /// Of a cell: the divergence that is wanted, and that of the predicted flux.
    struct Imbalance {
        source: f32,
        outflow: f32,
    }
}

/// A pocket, as the cells that it has in each tile.
pub(crate) type Pocket = Vec<(Tile, u64)>;

/// Cells that are connected within one tile.
struct Piece {
    tile: Tile,
    cells: u64,
    parent: usize,
    vents: bool,
    wet_cells: u32,
}

fn root(pieces: &mut [Piece], mut index: usize) -> usize {
    while pieces[index].parent != index {
        pieces[index].parent = pieces[pieces[index].parent].parent;
        index = pieces[index].parent;
    }
    index
}

/// For each axis, the step between neighbours' bits, and the cells on the tile's lower side.
fn sides(layout: &Layout) -> Vec<(usize, u64)> {
    let side = |axis: usize| {
        let lowest = (0..TILE_CELLS).filter(|&index| layout.cell(IVec3::ZERO, index)[axis] == 0);
        (layout.index(IVec3::AXES[axis]), lowest.fold(0, |mask, index| mask | 1 << index))
    };
    (0..layout.dimension).map(side).collect()
}

/// All that is connected to `cells` within their tile.
fn flood(mut cells: u64, masks: &TileMasks, sides: &[(usize, u64)]) -> u64 {
    loop {
        let before = cells;
        for (&(step, lowest), links) in sides.iter().zip(masks.links) {
            let links = links & !lowest;
            cells |= (cells & links) >> step | (cells << step) & links;
        }
        if cells == before {
            return cells;
        }
    }
}

/// Also returns every connected body of liquid, sealed or not.
pub(super) fn find(masks: &Masks) -> [Vec<Pocket>; 2] {
    let (layout, sides) = (masks.layout, sides(&masks.layout));
    let tiles = Vec::from_iter(masks.tiles.iter().filter(|masks| masks.kept != 0));
    let numbers = TileNumbers::new(&layout, tiles.iter().map(|masks| masks.tile.place));
    let (mut pieces, mut by_tile) =
        (Vec::with_capacity(tiles.len()), Vec::with_capacity(tiles.len()));
    for masks in &tiles {
        let (first, mut left) = (pieces.len(), masks.kept);
        while left != 0 {
            let is_whole = masks.links[..layout.dimension].iter().all(|&links| links == u64::MAX);
            let cells =
                if is_whole { left } else { flood(1 << left.trailing_zeros(), masks, &sides) };
            pieces.push(Piece {
                tile: masks.tile,
                cells,
                parent: pieces.len(),
                vents: cells & masks.vents != 0,
                wet_cells: (cells & masks.wet).count_ones(),
            });
            left &= !cells;
        }
        by_tile.push(first..pieces.len());
    }
    for (masks, own_pieces) in tiles.iter().zip(&by_tile) {
        for (axis, (_, lowest)) in sides.iter().enumerate() {
            for index in set_bits(masks.links[axis] & lowest) {
                let below = layout.wrap(layout.cell(masks.tile.place, index) - IVec3::AXES[axis]);
                let Some(other_pieces) = numbers.at(below).map(|it| &by_tile[it]) else { break };
                let ends = [(own_pieces, index), (other_pieces, layout.index(below))]
                    .map(|(range, bit)| range.clone().find(|&it| pieces[it].cells >> bit & 1 == 1));
                let [Some(own), Some(other)] = ends else { continue };
                let (own, other) = (root(&mut pieces, own), root(&mut pieces, other));
                if own != other {
                    pieces[own].parent = other;
                    pieces[other].vents |= pieces[own].vents;
                    pieces[other].wet_cells += pieces[own].wet_cells;
                }
                if own_pieces.len() == 1 && other_pieces.len() == 1 {
                    break;
                }
            }
        }
    }
    let mut sets = vec![Pocket::new(); pieces.len()];
    for index in 0..pieces.len() {
        let root = root(&mut pieces, index);
        sets[root].push((pieces[index].tile, pieces[index].cells));
    }
    let sets = Vec::from_iter(pieces.iter().zip(sets).filter(|(_, cells)| !cells.is_empty()));
    let pockets =
        sets.iter().filter(|(root, _)| !root.vents).map(|(_, cells)| cells.clone()).collect();
    // The least drop wets more cells than this. Fewer are a speck that the surface has left in a crevice.
    let speck = layout.dimension as u32;
    [pockets, sets.into_iter().filter(|(root, _)| root.wet_cells > speck).map(|it| it.1).collect()]
}

/// Spreads each pocket's imbalance evenly over its sources, using `sealed` to visit them.
/// Returns the greatest flow into or out of a pocket of at least a tile's size, in cells/s.
pub(crate) fn balance(
    pockets: &[Pocket],
    sealed: &mut Tiles,
    solved: &Tiles,
    problem: &Problem,
    values: &mut Buffer,
) -> Result<f64, GpuError> {
    let tiles: BTreeMap<u32, Tile> =
        pockets.iter().flatten().map(|(tile, _)| (tile.slot, *tile)).collect();
    let starts: HashMap<u32, usize> =
        tiles.keys().copied().zip((0..).step_by(TILE_CELLS)).collect();
    sealed.assign(tiles.into_values().collect())?;
    let count = starts.len() * TILE_CELLS;
    sealed.engine().make_room::<Imbalance>(values, count);
    // The flux is read across the tiles' sides, so the kernel needs the whole solver's page table.
    let [] = sealed.run_within(
        solved,
        "read_imbalance",
        bind![predicted = problem.predicted, sources = problem.sources, values],
    );
    let mut cells: Vec<Imbalance> = sealed.engine().read(values, count)?;
    let mut greatest: f64 = 0.0;
    for pocket in pockets {
        let members = || {
            pocket
                .iter()
                .flat_map(|(tile, mask)| set_bits(*mask).map(|bit| starts[&tile.slot] + bit))
        };
        let source: f64 = members().map(|i| f64::from(cells[i].source)).sum();
        let outflow: f64 = members().map(|i| f64::from(cells[i].outflow)).sum();
        let size = members().count();
        members().for_each(|i| cells[i].source += ((outflow - source) / size as f64) as f32);
        if size >= TILE_CELLS {
            greatest = greatest.max(outflow.abs());
        }
    }
    sealed.engine().write(values, 0, &cells);
    let [] = sealed.run("write_sources", bind![values, sources = problem.sources]);
    Ok(greatest)
}
