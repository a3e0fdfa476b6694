//! The free surface: a level set, kept in step with the volume that the fluxes carry.

use super::solids::Solids;
use super::tiles::Tiles;
use super::{Liquid, volume};
use crate::gpu::{Field, bind};

/// The level set is kept within this many cells of zero, as in `shaders/surface.wgsl`.
pub(super) const BAND: f64 = 4.0;

/// The fields are described in `shaders/surface.wgsl`.
pub(super) struct Surface {
    pub level_set: Field,
    pub plane: Field,
}

impl Surface {
    /// Fits `surface` to the solids, inflows and open walls.
    pub fn bounded(band: &Tiles, surface: &Field, solids: &Solids) -> Self {
        let Solids { solid, supply, fluid_edge, .. } = solids;
        let surface = band.map("bound_surface", bind![surface, solid, supply, fluid_edge]);
        Self { plane: band.map("surface_planes", bind![surface]), level_set: surface }
    }

    /// Carries the surface through a step.
    pub fn advected(band: &Tiles, old: &Liquid, solids: &Solids, has_tension: bool) -> Self {
        let mut surface = band.map(
            "advect_surface",
            bind![source = old.surface.level_set, centre = old.velocity.centre],
        );
        for _ in 0..2 {
            surface = band.map(
                "redistance_surface",
                bind![surface, solid = solids.solid, supply = solids.supply],
            );
        }
        if has_tension {
            surface = band.map("damp_ripples", bind![surface]);
        }
        let carried = Self::bounded(band, &surface, solids);
        drop(surface);
        Self::bounded(band, &volume::restored(band, old, &carried, solids), solids)
    }
}
