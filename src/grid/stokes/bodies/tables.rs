//! The tables that tell the GPU of the free solids.

use super::patches::Patches;
use super::scale::Packed;
use crate::gpu::{Buffer, uniform};
use crate::grid::storage::{TILE_CELLS, Tiles, ledger_tiles};
use crate::scene::Scene;

/// The ledger's room, in solids.
pub(super) fn body_count(scene: &Scene) -> usize {
    ledger_tiles(scene).max(1) * TILE_CELLS / 2
}

uniform! {
    /// Of one solid. It is all zeros for one that takes no part.
    struct Role {
        /// `G b`.
        drift: [[f32; 4]; 2],
        /// For its stand-in: how it answers a push with no stress on it, the liquid's `α`, and its volume in cells.
        mobility: [[[f32; 4]; 2]; 6],
        alpha: f32,
        volume: f32,
        radius: f32,
        padding: f32,
        first_chunk: u32,
        end_chunk: u32,
        first_link: u32,
        end_link: u32,
    }
}

uniform! {
    /// The blocks of `G` and of `G M` from the solid `other`.
    struct Link {
        mobility: [[[f32; 4]; 2]; 6],
        retention: [[[f32; 4]; 2]; 6],
        other: u32,
        padding: f32,
        more_padding: [f32; 2],
    }
}

/// The buffers that every step reuses.
#[derive(Clone)]
pub(crate) struct CouplingTables {
    pub(super) patches: Patches,
    /// For the chunks' sums: of each kernel that surveys them, and the first also in the solve.
    pub(super) sums: [Buffer; 3],
    pub(super) roles: Buffer,
    pub(super) links: Buffer,
    /// A `U` for each solid: the solution's or a relaxation's, and a direction's.
    pub(super) changes: Buffer,
    pub(super) direction: Buffer,
    pub(super) reports: Buffer,
    pub(super) count: usize,
}

impl CouplingTables {
    pub fn new(tiles: &Tiles, scene: &Scene) -> Self {
        let (engine, count) = (tiles.engine(), body_count(scene));
        let [changes, direction, reports] =
            [1, 1, 2].map(|each| engine.buffer::<Packed>(each * count));
        let (sums, roles, links) = (
            [(); 3].map(|()| engine.buffer::<Packed>(1)),
            engine.buffer::<Role>(count),
            engine.buffer::<Link>(1),
        );
        Self {
            patches: Patches::new(tiles),
            sums,
            roles,
            links,
            changes,
            direction,
            reports,
            count,
        }
    }
}
