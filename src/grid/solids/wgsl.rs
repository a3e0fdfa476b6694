//! A scene's solids and drains, as parts for the shaders.

use std::fmt::Write;

use glam::DVec3;

use super::inflows::Nozzle;
use super::obstacles::Body;
use super::shapes::Shapes;
use crate::geometry::Shape;
use crate::scene::{PLUG, Scene};

pub(crate) fn wgsl(scene: &Scene) -> String {
    let [depth, lip] = PLUG;
    let plug = format!("#part plug_size\nconst PLUG_DEPTH = {depth:?};\nconst PLUG_LIP = {lip:?};");
    [Body::wgsl(), Nozzle::wgsl(), plug, solids(scene), driven(scene), forms(scene), drains(scene)]
        .join("\n")
}

fn solids(scene: &Scene) -> String {
    let slide = scene.solids.iter().any(|solid| solid.surface_velocity != DVec3::ZERO);
    let (import, nearest) = if scene.has_free_solids() {
        ("seams", "let all = solids_round(p); return nearer(all.driven, all.free);")
    } else {
        ("scene_driven", "return nearest_driven(p);")
    };
    format!(
        "#part scene_solids\n#import {import}\nconst SOLIDS_MOVE = {};\nfn nearest_body(p: vec3f) -> Nearest {{ {nearest} }}",
        slide || scene.has_suction() || scene.has_moving_solids()
    )
}

/// The solids that are not free.
fn driven(scene: &Scene) -> String {
    let mut shapes = Shapes::new(scene, "shape");
    let mut body = String::new();
    for (index, solid) in scene.solids.iter().enumerate().filter(|(_, it)| it.free.is_none()) {
        let function = shapes.function(&solid.shape);
        let point = if solid.motion.moves() { format!("at_rest({index}u, p)") } else { "p".into() };
        let _ = writeln!(
            body,
            "    nearest = nearer(nearest, Nearest({function}({point}), {index}u));"
        );
    }
    format!(
        "#part scene_driven\n#import bodies\n{}\
         fn nearest_driven(p: vec3f) -> Nearest {{\n    var nearest = none_near();\n{body}    return nearest;\n}}",
        shapes.code
    )
}

/// The free solids' shapes. Spheres and boxes come from the table, so that many of them make no more code.
fn forms(scene: &Scene) -> String {
    let mut shapes = Shapes::new(scene, "form");
    let mut cases = String::new();
    for (index, _) in scene.free_solids() {
        let shape = &scene.solids[index].shape;
        if shape.as_rounded_box().is_none() {
            let _ = writeln!(
                cases,
                "    if body == {index}u {{ return {}(q); }}",
                shapes.function(shape)
            );
        }
    }
    format!(
        "#part scene_forms\n#import bodies\nconst SOLID_COUNT = {}u;\n{}\
         fn free_distance(body: u32, p: vec3f) -> f32 {{\n    let q = at_rest(body, p);\n{cases}    \
         return box_distance(q, bodies[body].core_min, bodies[body].core_max) - bodies[body].rounding;\n}}",
        scene.solids.len(),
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
