//! Local volume keeping, as set out in `shaders/volume.wgsl`.

use super::Liquid;
use super::measure::OUTFLOW_ROW;
use super::solids::Solids;
use super::surface::Surface;
use super::tiles::Tiles;
use crate::gpu::{Field, bind};

/// Has each cell hold just what the surface encloses.
pub(super) fn filled(band: &Tiles, surface: &Surface, solids: &Solids) -> Field {
    let Solids { solid, fluid_face, .. } = solids;
    band.map("fill", bind![surface = surface.level_set, plane = surface.plane, solid, fluid_face])
}

/// Moves `new` until it encloses what the fluxes have carried since `old`, and tallies the outflow.
pub(super) fn restored(band: &Tiles, old: &Liquid, new: &Surface, solids: &Solids) -> Field {
    let Solids { solid, supply, fluid_face, .. } = solids;
    let Surface { level_set: surface, plane } = new;
    let mut bindings = bind![
        plane,
        old_plane = old.surface.plane,
        fluid_face,
        supply,
        velocity = old.velocity.faces
    ]
    .to_vec();
    bindings.extend(old.fluid_face.iter().map(|field| ("old_fluid_face", field.resource())));
    let flux =
        band.map(if old.fluid_face.is_some() { "swept_flux" } else { "liquid_flux" }, &bindings);
    let balance = band.map("shortfall", bind![flux, surface, plane, fluid_face, solid, supply]);
    let [] = band.tally("outflow", OUTFLOW_ROW, bind![flux, surface, fluid_face, supply, balance]);

    // Walls make the blurs along the axes differ with their order, so the transpose reverses it.
    let blurs = &["blur_x", "blur_y", "blur_z"][..band.layout.dimension];
    let blur = |source: Field, kernel: &&'static str| band.map(kernel, bind![source]);
    let source = blurs[1..].iter().fold(band.map(blurs[0], bind![source = balance]), blur);
    let shared_out = blurs.iter().rev().fold(band.map("share_shortfall", bind![source]), blur);
    band.map("correct_surface", bind![surface, balance, shared_out])
}
