//! The tiles of the solve, and of each coarser level.

use super::masks::Masks;
use crate::gpu::{GpuError, Pool};
use crate::grid::storage::{Block, Tile, Tiles, covering, joined};

/// Below this `α`, inertia rules and smoothing alone solves a level.
const SMALL_ALPHA: f64 = 0.3;

pub(super) struct Hierarchy {
    /// The finest first. Those past the depths are kept for when they are next needed.
    levels: Vec<Tiles>,
    viscous_depth: usize,
    poisson_depth: usize,
}

impl Hierarchy {
    pub fn new(finest: Tiles) -> Self {
        Self { levels: vec![finest], viscous_depth: 1, poisson_depth: 1 }
    }

    pub fn finest(&self) -> &Tiles {
        &self.levels[0]
    }

    /// Down to where inertia rules. That may be far coarser than the liquid is wide, and is what
    /// lets a very thick body fall or slide as a whole.
    pub fn viscous(&self) -> &[Tiles] {
        &self.levels[..self.viscous_depth]
    }

    /// Down to where the liquid is a few cells wide.
    pub fn poisson(&self) -> &[Tiles] {
        &self.levels[..self.poisson_depth]
    }

    /// Without an `alpha`, only the finest level is set up.
    pub fn cover(&mut self, masks: &Masks, alpha: Option<f64>) -> Result<(), GpuError> {
        let (tiles, mut blocks): (Vec<Tile>, Vec<Block>) =
            masks.blocks(|masks| masks.solved).unzip();
        self.levels[0].assign(tiles)?;
        let Some(alpha) = alpha else { return Ok(()) };
        let width =
            blocks.iter().copied().reduce(Block::union).map_or(1, |all| all.size().max_element());
        self.poisson_depth = (width.max(2) - 1).ilog2().max(1) as usize;
        self.viscous_depth = 1 + (alpha / SMALL_ALPHA).log(4.0).ceil().clamp(0.0, 30.0) as usize;
        for depth in 1..self.poisson_depth.max(self.viscous_depth) {
            let finer = &self.levels[depth - 1];
            let layout = finer.layout.coarser();
            if depth == self.levels.len() {
                self.levels.push(Tiles::new(&finer.context, layout, &Pool::default(), 1));
            }
            // Every coarse cell that interpolation reaches.
            let parents = joined(blocks).into_iter().map(|block| block.grown(layout.axes()));
            let covered =
                covering(&layout, parents.map(|b| Block { min: b.min >> 1, max: b.max >> 1 }));
            blocks = covered.iter().map(|&(_, block)| block).collect();
            self.levels[depth].assign(
                (1..).zip(covered).map(|(slot, (place, _))| Tile { place, slot }).collect(),
            )?;
        }
        Ok(())
    }

    pub fn bytes(&self) -> u64 {
        let fields = self.levels[1..].iter().map(|level| level.pool.bytes());
        fields.chain(self.levels.iter().map(Tiles::table_bytes)).sum()
    }
}
