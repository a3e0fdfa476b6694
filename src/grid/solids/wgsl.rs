//! A scene's solids and drains, as parts for the shaders.

use std::fmt::Write;

use glam::DVec3;

use super::inflows::{Nozzle, PLUG};
use super::obstacles::Body;
use super::shapes::Shapes;
use crate::geometry::Shape;
use crate::scene::Scene;

pub(crate) fn wgsl(scene: &Scene) -> String {
    let [depth, lip] = PLUG;
    let plug = format!("#part plug_size\nconst PLUG_DEPTH = {depth:?};\nconst PLUG_LIP = {lip:?};");
    [Body::wgsl(), Nozzle::wgsl(), plug, solids(scene), drains(scene)].join("\n")
}

fn solids(scene: &Scene) -> String {
    let mut shapes = Shapes::new(scene, "shape");
    let mut body = String::new();
    for (index, solid) in scene.solids.iter().enumerate() {
        let function = shapes.function(&solid.shape);
        let point = if solid.motion.moves() { format!("at_rest({index}u, p)") } else { "p".into() };
        let _ = writeln!(
            body,
            "    nearest = nearer(nearest, Nearest({function}({point}), {index}u));"
        );
    }
    let slide = scene.solids.iter().any(|solid| solid.surface_velocity != DVec3::ZERO);
    format!(
        "#part scene_solids\n#import bodies\nconst SOLIDS_MOVE = {};\n{}\
         fn nearest_body(p: vec3f) -> Nearest {{\n    var nearest = none_near();\n{body}    return nearest;\n}}",
        slide || scene.has_suction() || scene.has_moving_solids(),
        shapes.code
    )
}

fn drains(scene: &Scene) -> String {
    let mut shapes = Shapes::new(scene, "drain");
    let all = shapes.function(&Shape::Union(scene.drains.clone()));
    format!(
        "#part scene_drains\n#import shapes\n{}\
         fn exit_distance(p: vec3f) -> f32 {{ return min(wall_distance(p, OPEN, OPEN), {all}(p)); }}",
        shapes.code
    )
}
