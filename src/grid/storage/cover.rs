//! Finding tiles on the host, with flat tables.

use glam::IVec3;

use super::layout::{Block, Layout};

/// A number for some of a level's tiles. The system maps only the parts of the table that are used.
pub(crate) struct TileNumbers {
    layout: Layout,
    /// One more than each page's number, or 0.
    pages: Vec<u32>,
}

impl TileNumbers {
    /// Numbers `places` from 0.
    pub fn new(layout: &Layout, places: impl IntoIterator<Item = IVec3>) -> Self {
        let mut pages = vec![0; layout.page_count()];
        places.into_iter().zip(1..).for_each(|(place, number)| pages[layout.page(place)] = number);
        Self { layout: *layout, pages }
    }

    /// The number of the tile that holds `cell`.
    pub fn at(&self, cell: IVec3) -> Option<usize> {
        let place = self.layout.tile_of(self.layout.wrap(cell));
        (self.pages[self.layout.page(place)] as usize).checked_sub(1)
    }
}

/// The same cells in fewer blocks, by joining those that fit together. They should come in page order.
pub(crate) fn joined(blocks: impl IntoIterator<Item = Block>) -> Vec<Block> {
    [1, 2].into_iter().fold(runs(blocks, 0), |mut blocks, axis| {
        let section = |block: &Block| {
            let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
            [block.min[a], block.max[a], block.min[b], block.max[b], block.min[axis]]
        };
        blocks.sort_unstable_by_key(section);
        runs(blocks, axis)
    })
}

/// Joins each block to the one before, if it carries that on along `axis`.
fn runs(blocks: impl IntoIterator<Item = Block>, axis: usize) -> Vec<Block> {
    let mut runs: Vec<Block> = Vec::new();
    for block in blocks {
        let follows = |run: &&mut Block| {
            let mut next = **run;
            (next.min[axis], next.max[axis]) = (run.max[axis] + 1, block.max[axis]);
            block == next
        };
        match runs.last_mut().filter(follows) {
            Some(run) => run.max = block.max,
            None => runs.push(block),
        }
    }
    runs
}

/// The tiles that `blocks` touch, in page order. It works on whole rows of them.
pub(crate) fn touched(layout: &Layout, blocks: impl Iterator<Item = Block>) -> Vec<IVec3> {
    // Each row's first page, its first tile and its length.
    let mut rows: Vec<(usize, IVec3, usize)> = Vec::new();
    for part in blocks.flat_map(|block| layout.stored_parts(block)) {
        let (min, max) = (layout.tile_of(part.min), layout.tile_of(part.max));
        let (firsts, length) =
            (Block { min, max: max.with_x(min.x) }, (max.x - min.x + 1) as usize);
        rows.extend(firsts.points().map(|first| (layout.page(first), first, length)));
    }
    rows.sort_unstable_by_key(|&(page, ..)| page);
    let (mut places, mut end) = (Vec::new(), 0_usize);
    for (page, first, length) in rows {
        places.extend((end.saturating_sub(page)..length).map(|x| first + x as i32 * IVec3::X));
        end = end.max(page + length);
    }
    places
}

/// The same tiles, each with a block that holds its part of them.
pub(crate) fn covering(
    layout: &Layout,
    blocks: impl Iterator<Item = Block>,
) -> Vec<(IVec3, Block)> {
    let TileNumbers { mut pages, .. } = TileNumbers::new(layout, []);
    let (mut tiles, mut order) = (Vec::<(IVec3, Block)>::new(), Vec::new());
    for block in blocks {
        layout.cover(block, |place, part| {
            let page = layout.page(place);
            if let Some(number) = (pages[page] as usize).checked_sub(1) {
                tiles[number].1 = tiles[number].1.union(part);
            } else {
                tiles.push((place, part));
                order.push(page as u32);
                pages[page] = tiles.len() as u32;
            }
        });
    }
    order.sort_unstable();
    order.into_iter().map(|page| tiles[pages[page as usize] as usize - 1]).collect()
}

/// The sets of `places` that are joined side to side, each as indices in order.
pub(crate) fn connected(layout: &Layout, places: &[IVec3]) -> Vec<Vec<usize>> {
    let numbers = TileNumbers::new(layout, places.iter().copied());
    let (mut is_seen, mut sets) = (vec![false; places.len()], Vec::new());
    let mut is_new = |&number: &usize| !std::mem::replace(&mut is_seen[number], true);
    let (side, last) = (layout.side(), layout.storable().max);
    for first in 0..places.len() {
        let mut set = Vec::from_iter(Some(first).filter(&mut is_new));
        let mut next = 0;
        while let Some(&number) = set.get(next) {
            let corner = places[number] * side;
            for axis in &IVec3::AXES[..layout.dimension] {
                // A periodic side may end within a tile.
                for cell in [corner - axis, (corner + side * axis).min(last + axis)] {
                    set.extend(numbers.at(cell).filter(&mut is_new));
                }
            }
            next += 1;
        }
        set.sort_unstable();
        sets.extend((!set.is_empty()).then_some(set));
    }
    sets
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_tiles_are_those_of_the_cells() {
        let mut random = fastrand::Rng::with_seed(5);
        for (dimension, period) in [(2, 0), (3, 0), (2, 21), (3, 21)] {
            let cells = IVec3::new(21, 18, if dimension == 3 { 13 } else { 1 });
            let layout = Layout { dimension, cells, period: period * IVec3::X };
            let tiles = Block { min: IVec3::ZERO, max: layout.tile_of(cells - 1) - IVec3::X };
            let masks = tiles.points().map(|place| {
                (place, [0, 0, u64::MAX, random.u64(..) & random.u64(..) >> 40][random.usize(..4)])
            });
            let (mut blocks, mut expected) = (Vec::new(), BTreeSet::new());
            for (place, mask) in masks {
                let own = super::super::layout::set_bits(mask).map(|bit| layout.cell(place, bit));
                let block = own.map(|cell| Block { min: cell, max: cell }).reduce(Block::union);
                assert_eq!(layout.block_of(place, mask), block);
                let grown = block.into_iter().flat_map(|it| it.grown(layout.axes()).points());
                expected.extend(grown.map(|cell| layout.page(layout.tile_of(layout.wrap(cell)))));
                blocks.extend(block);
            }
            let grown = joined(blocks).into_iter().map(|block| block.grown(layout.axes()));
            let places = touched(&layout, grown.clone());
            assert!(covering(&layout, grown).iter().map(|(place, _)| place).eq(&places));
            assert!(!expected.is_empty() && places.iter().map(|&it| layout.page(it)).eq(expected));
        }
    }
}
