//! Which material is where, and its properties.

use super::solids::Solids;
use super::surface::Surface;
use super::tiles::Tiles;
use super::velocity::Velocity;
use crate::gpu::{Field, bind};

pub(super) fn advected(band: &Tiles, tracer: &Field, velocity: &Velocity) -> Field {
    band.map("advect_tracer", bind![tracer, centre = velocity.centre])
}

pub(super) fn mended(band: &Tiles, tracer: &Field, surface: &Surface, solids: &Solids) -> Field {
    let Solids { solid, supply, .. } = solids;
    let mend = |tracer: &Field| {
        band.map("mend_tracer", bind![tracer, plane = surface.plane, solid, supply])
    };
    mend(&mend(tracer))
}

/// A scene of one material has no tracer.
pub(super) fn properties(band: &Tiles, tracer: Option<&Field>) -> Field {
    match tracer {
        Some(tracer) => band.map("mixed_materials", bind![tracer]),
        None => band.map("one_material", &[]),
    }
}
