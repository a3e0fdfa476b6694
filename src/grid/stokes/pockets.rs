//! Sealed pockets: connected cells that are full and have no way out to the air.
//!
//! Their pressure is known only up to a constant, and the solve has an answer only if what flows
//! into each sums to zero.

use glam::IVec3;

use super::masks::{Masks, TileMasks};
use super::plots::{Cells, Plots};
use super::problem::Problem;
use crate::gpu::{Buffer, GpuError, bind};
use crate::grid::storage::{Layout, TILE_CELLS, TileNumbers, Tiles, set_bits};

/// Cells that are connected within one tile.
struct Piece {
    /// Its place in the band's list.
    tile: usize,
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
pub(super) fn find(masks: &Masks) -> [Vec<Cells>; 2] {
    let (layout, sides) = (masks.layout, sides(&masks.layout));
    let tiles = &masks.tiles;
    let numbers = TileNumbers::new(&layout, tiles.iter().map(|masks| masks.tile.place));
    let (mut pieces, mut by_tile) =
        (Vec::with_capacity(tiles.len()), Vec::with_capacity(tiles.len()));
    for (tile, masks) in tiles.iter().enumerate() {
        let (first, mut left) = (pieces.len(), masks.kept);
        while left != 0 {
            let is_whole = masks.links[..layout.dimension].iter().all(|&links| links == u64::MAX);
            let cells =
                if is_whole { left } else { flood(1 << left.trailing_zeros(), masks, &sides) };
            pieces.push(Piece {
                tile,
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
    let (mut sets, mut numbers) = (Vec::new(), vec![usize::MAX; pieces.len()]);
    for index in 0..pieces.len() {
        let root = root(&mut pieces, index);
        if numbers[root] == usize::MAX {
            numbers[root] = sets.len();
            sets.push((pieces[root].vents, pieces[root].wet_cells, Cells::new()));
        }
        sets[numbers[root]].2.push((pieces[index].tile, pieces[index].cells));
    }
    let pockets =
        sets.iter().filter(|(vents, ..)| !vents).map(|(.., cells)| cells.clone()).collect();
    // The least drop wets more cells than this. Fewer are a speck that the surface has left in a crevice.
    let speck = layout.dimension as u32;
    [
        pockets,
        sets.into_iter().filter(|&(_, wet, _)| wet > speck).map(|(.., cells)| cells).collect(),
    ]
}

/// Spreads each pocket's imbalance evenly over its sources. The host only adds up their tiles' sums, by way of `scratch`.
/// Returns the greatest flow into or out of a pocket of at least a tile's size, in cells/s.
pub(crate) fn balance(
    pockets: &[Cells],
    tiles @ [band, _]: [&Tiles; 2],
    problem: &mut Problem,
    (plots, scratch): (&mut Plots, &mut Buffer),
) -> Result<f64, GpuError> {
    let (engine, count) = (band.engine(), plots.assign(band, pockets));
    engine.make_room::<[f32; 2]>(scratch, count);
    let inputs = bind![
        predicted = problem.predicted,
        mobility = problem.weights.mobility,
        sources = problem.sources,
        sums = scratch,
        additions = scratch
    ];
    plots.run(band, "sum_imbalance", inputs);
    let mut sums = engine.read::<[f32; 2]>(scratch, count)?.into_iter();
    let (mut additions, mut greatest) = (Vec::with_capacity(count), 0_f64);
    for pocket in pockets {
        let own = sums.by_ref().take(pocket.len());
        let [source, outflow] =
            own.fold([0.0; 2], |sum, own| [0, 1].map(|k| sum[k] + f64::from(own[k])));
        let size: u32 = pocket.iter().map(|(_, cells)| cells.count_ones()).sum();
        additions.extend(std::iter::repeat_n(
            ((outflow - source) / f64::from(size)) as f32,
            pocket.len(),
        ));
        if size as usize >= TILE_CELLS {
            greatest = greatest.max(outflow.abs());
        }
    }
    engine.write(scratch, 0, &additions);
    problem.sources = plots.change(tiles, &problem.sources, "spread_imbalance", inputs);
    Ok(greatest)
}
