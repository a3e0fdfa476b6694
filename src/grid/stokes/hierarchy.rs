//! The tiles of the solve, and of each coarser level.

use super::coarsest::Coarsest;
use super::masks::Masks;
use crate::gpu::{Buffer, GpuError, Pool};
use crate::grid::storage::{Block, Tile, Tiles, covering, joined};

/// Below this `α`, inertia rules and smoothing alone solves a level.
const SMALL_ALPHA: f64 = 0.3;

pub(super) struct Hierarchy {
    /// The finest first. Those past the depths are kept for when they are next needed.
    levels: Vec<Tiles>,
    /// With free solids: the finest level's tiles and then the ledger's, and how many those are.
    with_ledger: Option<(Tiles, u32)>,
    viscous_depth: usize,
    /// The level at which one workgroup can end each cycle, and its `Coarsest`.
    viscous_end: (Option<usize>, Buffer),
    poisson_end: (usize, Buffer),
    /// For the exact coarse solve.
    pub factors: Pool,
}

impl Hierarchy {
    pub fn new(finest: Tiles, ledger_tiles: usize) -> Self {
        let [viscous, poisson] = [(); 2].map(|()| finest.engine().buffer::<Coarsest>(1));
        Self {
            with_ledger: (ledger_tiles > 0).then(|| (finest.subset(), ledger_tiles as u32)),
            levels: vec![finest],
            viscous_depth: 1,
            viscous_end: (None, viscous),
            poisson_end: (0, poisson),
            factors: Pool::default(),
        }
    }

    pub fn finest(&self) -> &Tiles {
        &self.levels[0]
    }

    /// For kernels that treat every texel alike, and look at no neighbour.
    pub fn with_ledger(&self) -> &Tiles {
        self.with_ledger.as_ref().map_or(self.finest(), |(tiles, _)| tiles)
    }

    /// Down to where inertia rules. That may be far coarser than the liquid is wide, and is what
    /// lets a very thick body fall or slide as a whole.
    pub fn viscous(&self) -> &[Tiles] {
        &self.levels[..self.viscous_depth]
    }

    /// The first of those, if one workgroup can stand for the rest, and the last one's `Coarsest`.
    pub fn short_viscous(&self) -> Option<(&[Tiles], &Buffer)> {
        self.viscous_end.0.map(|depth| (&self.levels[..=depth], &self.viscous_end.1))
    }

    /// Down to where one workgroup can hold the liquid, and that level's `Coarsest`.
    pub fn poisson(&self) -> (&[Tiles], &Buffer) {
        (&self.levels[..=self.poisson_end.0], &self.poisson_end.1)
    }

    /// Without an `alpha`, only the finest level is set up.
    pub fn cover(&mut self, masks: &Masks, alpha: Option<f64>) -> Result<(), GpuError> {
        let (tiles, mut blocks): (Vec<Tile>, Vec<Block>) =
            masks.blocks(|masks| masks.solved).unzip();
        self.levels[0].assign_active(
            tiles,
            masks.tiles.iter().map(|it| it.solved).filter(|&cells| cells != 0),
        )?;
        let Some(alpha) = alpha else { return Ok(()) };
        if let Some((all, count)) = &mut self.with_ledger {
            let place = all.layout.nowhere();
            let ledger = (1..=*count).map(|slot| Tile { place, slot });
            all.extend(&self.levels[0], ledger)?;
        }
        let solved = Block::around(blocks.iter().copied());
        let poisson = |depth| Some((depth, Coarsest::of_poisson(solved.coarsened(depth))?));
        let (poisson_depth, poisson) = (1..).find_map(poisson).unwrap_or_default();
        self.finest().engine().write(&self.poisson_end.1, 0, &[poisson]);
        (self.poisson_end.0, self.viscous_end.0) = (poisson_depth, None);
        self.viscous_depth = 1 + (alpha / SMALL_ALPHA).log(4.0).ceil().clamp(0.0, 30.0) as usize;
        for depth in 1..self.viscous_depth.max(poisson_depth + 1) {
            let finer = &self.levels[depth - 1];
            let layout = finer.layout.coarser();
            if depth == self.levels.len() {
                self.levels.push(Tiles::new(&finer.context, layout, &Pool::default(), 1));
            }
            // Every coarse cell that interpolation reaches.
            let parents = joined(blocks).into_iter().map(|block| block.grown(layout.axes()));
            let covered = covering(&layout, parents.map(|block| block.coarsened(1)));
            blocks = covered.iter().map(|&(_, block)| block).collect();
            let (engine, own_alpha) = (self.levels[0].engine(), alpha / 4_f64.powi(depth as i32));
            if self.viscous_end.0.is_none()
                && depth < self.viscous_depth
                && let Some(coarsest) = Coarsest::of_viscous(
                    engine.gpu(),
                    Block::around(blocks.iter().copied()),
                    own_alpha,
                )
            {
                engine.write(&self.viscous_end.1, 0, &[coarsest]);
                self.viscous_end.0 = Some(depth);
            }
            let tiles = (1..).zip(covered).map(|(slot, (place, _))| Tile { place, slot }).collect();
            self.levels[depth]
                .assign_active(tiles, blocks.iter().map(|&block| layout.mask_of(block)))?;
        }
        Ok(())
    }
}
