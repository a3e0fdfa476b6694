//! Which material is where, and its properties.

use super::level_set::Surface;
use super::portions;
use crate::expression::wgsl_number;
use crate::gpu::{Bindings, Field, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Tiles, switch};
use crate::scene::Scene;

/// A cell's depth in its material is at least this, so that its sign always says which that is.
pub(super) const LEAST_DEPTH: f64 = 1e-4;

pub(crate) fn advected(band: &Tiles, regions: &Field, departure: &Field) -> Field {
    band.map("advect_regions", bind![regions, departure])
}

/// Fits `regions` to the surface, the solids and the inflows, two cells out from the liquid.
pub(crate) fn mended(band: &Tiles, regions: &Field, surface: &Surface, solids: &Solids) -> Field {
    let (Solids { solid, inflow, .. }, Surface { plane, .. }) = (solids, surface);
    let mend = |regions: &Field| band.map("mend_regions", bind![regions, plane, solid, inflow]);
    mend(&mend(regions))
}

/// A scene of one material has no `regions`. Properties may depend on whatever is `carried`.
pub(crate) fn properties(
    band: &Tiles,
    regions: Option<&Field>,
    surface: &Surface,
    carried: Bindings,
) -> Field {
    let carried = &[bind![dilution = surface.dilution], carried].concat()[..];
    match regions {
        Some(regions) => band.map("mixed_materials", &[bind![regions], carried].concat()),
        None => band.map("one_material", carried),
    }
}

/// The scene's materials, as parts for the shaders.
pub(crate) fn wgsl(scene: &Scene) -> String {
    let mut code = format!(
        "#part least_depth\nconst LEAST_DEPTH = {LEAST_DEPTH:?};\n#part scene_materials\n#import formula\n\
         struct Properties {{ density: f32, viscosity: f32, tension: f32 }}\n"
    );
    code += if scene.is_newtonian() { "" } else { "#import sheared\n" };
    let cases = scene.materials.iter().enumerate().map(|(index, material)| {
        code += &material.density.to_wgsl(&format!("density_{index}"), scene.domain.bounds.min);
        code += &material.viscosity.to_wgsl(&format!("viscosity_{index}"), scene.domain.bounds.min);
        let tension = wgsl_number(material.surface_tension);
        let viscosity = material.rheology.map_or(format!("viscosity_{index}(p)"), |law| {
            let time = law.relaxation_time.unwrap_or(-1.0);
            let numbers = [
                law.flow_index,
                law.yield_stress,
                time,
                law.infinite_viscosity,
                law.min_shear_rate,
            ];
            format!("sheared(viscosity_{index}(p), {})", numbers.map(wgsl_number).join(", "))
        });
        format!("Properties(density_{index}(p), {viscosity}, {tension})")
    });
    let body = switch(cases, "Properties(1.0, 1.0, 1.0)");
    format!(
        "{}{code}fn scene_material(number: u32, p: vec4f) -> Properties {body}",
        portions::wgsl(scene)
    )
}
