//! Which material is where, and its properties.

use super::Liquid;
use super::solids::Solids;
use super::stokes::Stress;
use super::surface::Surface;
use super::tiles::Tiles;
use super::velocity::Velocity;
use super::weights::Weights;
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
pub(super) fn properties(band: &Tiles, tracer: Option<&Field>, old: &Liquid) -> Field {
    let mut bindings = bind![centre = old.velocity.centre].to_vec();
    bindings.extend(old.shear.iter().map(|shear| ("shear", shear.resource())));
    bindings.extend(tracer.map(|tracer| ("tracer", tracer.resource())));
    band.map(if tracer.is_some() { "mixed_materials" } else { "one_material" }, &bindings)
}

/// The shear rate that a solve found, for the viscosity of the next.
pub(super) fn shear(
    band: &Tiles,
    shear: &Field,
    stress: &Stress,
    weights: &Weights,
    solids: &Solids,
) -> Field {
    let (Stress { normal, tangential }, Solids { fluid_face, fluid_edge, .. }) = (stress, solids);
    band.map(
        "shear_rate",
        bind![shear, normal, tangential, fluid_face, fluid_edge, stiffness = weights.stiffness],
    )
}
