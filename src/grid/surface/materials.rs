//! The scene's materials, as parts for the shaders.

use crate::expression::wgsl_number;
use crate::grid::storage::switch;
use crate::scene::{OHNESORGES, Scene};

pub(crate) fn wgsl(scene: &Scene) -> String {
    let (count, [runny, viscous]) = (scene.materials.len().max(1), OHNESORGES);
    let blend = if count > 1 { "mixed_blend" } else { "pure_blend" };
    let age = if scene.ages() { "ageing" } else { "ageless" };
    let mut code = format!(
        "#part material_count\nconst MATERIALS = {count};\n#part ohnesorge\nconst RUNNY_OHNESORGE = {runny:?};\nconst VISCOUS_OHNESORGE = {viscous:?};\n\
         #part scene_blend\n#import {blend}\n#part scene_age\n#import {age}\n#part scene_materials\n#import formula sheared\n\
         struct Properties {{ density: f32, law: vec2f, tension: f32, ohnesorge: f32, capillary_rate: f32 }}\n",
    );
    let cases = scene.materials.iter().enumerate().map(|(index, material)| {
        for (name, formula) in [
            ("density", &material.density),
            ("viscosity", &material.viscosity),
            ("yield_stress", &material.yield_stress),
        ] {
            code += &formula.to_wgsl(&format!("{name}_{index}"), scene.domain.bounds.min);
        }
        let tension = wgsl_number(material.surface_tension);
        let law = material.rheology.map_or(format!("vec2f(viscosity_{index}(p), 0.0)"), |law| {
            let time = law.relaxation_time.unwrap_or(-1.0);
            let numbers = [law.flow_index, time, law.infinite_viscosity, law.min_shear_rate];
            let numbers = numbers.map(wgsl_number).join(", ");
            format!(
                "sheared(rate, viscosity_{index}(p), max(yield_stress_{index}(p), 0.0), {numbers})"
            )
        });
        let ohnesorge = wgsl_number(scene.ohnesorge(material).min(1e6));
        let rate = wgsl_number(material.capillary_time(&scene.domain).recip());
        format!("Properties(density_{index}(p), {law}, {tension}, {ohnesorge}, {rate})")
    });
    let body = switch(cases, "Properties(1.0, vec2f(1.0, 0.0), 1.0, 1.0, 0.0)");
    // `p` is a place and an age.
    format!("{code}fn scene_material(number: u32, p: vec4f, rate: f32) -> Properties {body}")
}
