//! Which material is where, and its properties.

use super::level_set::Surface;
use super::portions;
use crate::expression::wgsl_number;
use crate::gpu::{Bindings, Field, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Named, Tiles, fields, switch};
use crate::scene::{OHNESORGES, Scene};

/// A cell's depth in its material is at least this, so that its sign always says which that is.
pub(super) const LEAST_DEPTH: f64 = 1e-4;

fields! {
    /// Where the liquid is, and what it is made of.
    struct Liquid {
        surface: Surface,
        /// Only with several materials.
        regions: Option<Field>,
        portions: Named,
    }
}

pub(crate) fn advected(band: &Tiles, regions: &Field, departure: &Field) -> Field {
    band.map("advect_regions", bind![regions, departure])
}

/// Fits `regions` to the surface, the solids and the inflows, two cells out from the liquid.
pub(crate) fn mended(band: &Tiles, regions: &Field, surface: &Surface, solids: &Solids) -> Field {
    let (Solids { solid, inflow, .. }, Surface { plane, .. }) = (solids, surface);
    let mend = |regions: &Field| band.map("mend_regions", bind![regions, plane, solid, inflow]);
    mend(&mend(regions))
}

/// Each cell's `material`, if no viscosity depends on the shear rate, and otherwise its `blend`. Properties may depend on
/// whatever is `carried`.
pub(crate) fn properties(band: &Tiles, scene: &Scene, liquid: &Liquid, carried: Bindings) -> Field {
    let kernel = if scene.is_newtonian() { "find_materials" } else { "find_blends" };
    band.map(kernel, &[&liquid.named().bindings(), carried].concat())
}

/// The scene's materials, as parts for the shaders.
pub(crate) fn wgsl(scene: &Scene) -> String {
    let (mixes, [runny, viscous]) = (scene.materials.len() > 1, OHNESORGES);
    let mut code = format!(
        "#part least_depth\nconst LEAST_DEPTH = {LEAST_DEPTH:?};\n#part ohnesorge\nconst RUNNY_OHNESORGE = {runny:?};\nconst VISCOUS_OHNESORGE = {viscous:?};\n\
         #part scene_blend\n#import {}\n\
         #part scene_materials\n#import formula sheared\nconst MIXES = {mixes};\n\
         struct Properties {{ density: f32, law: vec2f, tension: f32, ohnesorge: f32, capillary_rate: f32 }}\n",
        if mixes { "mixed_blend" } else { "pure_blend" }
    );
    let cases = scene.materials.iter().enumerate().map(|(index, material)| {
        code += &material.density.to_wgsl(&format!("density_{index}"), scene.domain.bounds.min);
        code += &material.viscosity.to_wgsl(&format!("viscosity_{index}"), scene.domain.bounds.min);
        let tension = wgsl_number(material.surface_tension);
        let law = material.rheology.map_or(format!("vec2f(viscosity_{index}(p), 0.0)"), |law| {
            let time = law.relaxation_time.unwrap_or(-1.0);
            let numbers = [
                law.flow_index,
                law.yield_stress,
                time,
                law.infinite_viscosity,
                law.min_shear_rate,
            ];
            format!("sheared(rate, viscosity_{index}(p), {})", numbers.map(wgsl_number).join(", "))
        });
        let ohnesorge = wgsl_number(scene.ohnesorge(material).min(1e6));
        let rate = wgsl_number(material.capillary_time(&scene.domain).recip());
        format!("Properties(density_{index}(p), {law}, {tension}, {ohnesorge}, {rate})")
    });
    let body = switch(cases, "Properties(1.0, vec2f(1.0, 0.0), 1.0, 1.0, 0.0)");
    format!(
        "{}{code}fn scene_material(number: u32, p: vec4f, rate: f32) -> Properties {body}",
        portions::wgsl(scene)
    )
}
