//! The tables that tell the GPU of the free solids.

use super::patches::Patches;
use super::scale::{Packed, Scale};
use crate::gpu::{Buffer, uniform};
use crate::grid::storage::{TILE_CELLS, Tiles, ledger_tiles};
use crate::rigid::{Body, Matrix};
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

impl Role {
    /// With only its sizes. A body that touches liquid has that liquid's `alpha`.
    pub(super) fn new(scene: &Scene, body: &Body, alpha: Option<f64>) -> Self {
        let (free, domain) = (body.free(scene), &scene.domain);
        let area = free.points.len() as f64 * free.spacing.powi(domain.dimension as i32 - 1);
        let volume = free.volume + scene.solids[body.solid].thickening() * area;
        Self {
            alpha: alpha.unwrap_or(0.0) as f32,
            volume: alpha.map_or(0.0, |_| (volume / domain.cell_volume()) as f32),
            radius: (free.radius / domain.cell) as f32,
            ..Self::default()
        }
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

impl Link {
    /// From a block of `G`, and the `R` of `other`.
    pub(super) fn new(
        other: &Body,
        is_own: bool,
        [mobility, resistance]: [Matrix; 2],
        scale: &Scale,
    ) -> Self {
        let retention = Matrix::identity() * f64::from(is_own) - mobility * resistance;
        Self {
            mobility: scale.mobility(&mobility),
            retention: scale.ratio(&retention),
            other: other.solid as u32,
            ..Self::default()
        }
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
