//! A scene's solids and drains, as parts for the shaders.

use std::fmt::Write;

use glam::DVec3;

use super::free::NEAR_BODY;
use super::inflows::Nozzle;
use super::obstacles::Body;
use super::shapes::Shapes;
use crate::expression::wgsl_number;
use crate::geometry::Shape;
use crate::grid::storage::Units;
use crate::scene::{PLUG, Scene};

/// Loops over more than these are long.
const FEW_NOZZLES: usize = 8;

pub(crate) fn wgsl(scene: &Scene) -> String {
    let [depth, lip] = PLUG;
    let plug = format!(
        "#part plug_size\nconst PLUG_DEPTH = {depth:?};\nconst PLUG_LIP = {lip:?};\nconst NOZZLE_COUNT = {}u;\n{}",
        scene.inflows.len(),
        if scene.inflows.len() > FEW_NOZZLES { "#long" } else { "" }
    );
    [Body::wgsl(), Nozzle::wgsl(), plug, solids(scene), driven(scene), forms(scene), drains(scene)]
        .join("\n")
}

fn solids(scene: &Scene) -> String {
    let flows = scene.has_suction()
        || scene.solids.iter().any(|solid| solid.surface_velocity != DVec3::ZERO);
    let (import, nearest) = if scene.has_free_solids() {
        ("seams", "let all = solids_round(p); return nearer(all.driven, all.free);")
    } else {
        ("scene_driven\nfn look_for_solids() {}", "return nearest_driven(p);")
    };
    format!(
        "#part scene_solids\n#import {import}\nconst SOLIDS_MOVE = {};\nconst SURFACES_FLOW = {flows};\nfn nearest_body(p: vec3f) -> Nearest {{ {nearest} }}",
        flows || scene.has_moving_solids()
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

/// The free solids' shapes, at `q` from their pivots. Spheres and boxes come from the table, so that many of them make no more code.
fn forms(scene: &Scene) -> String {
    let mut shapes = Shapes::new(scene, "form");
    let mut cases = String::new();
    for (index, free) in scene.free_solids() {
        let shape = &scene.solids[index].shape;
        if shape.as_rounded_box().is_none() {
            let (function, pivot) = (shapes.function(shape), Units::of(scene).cells(free.pivot));
            let pivot = pivot.to_array().map(wgsl_number).join(", ");
            let _ = writeln!(
                cases,
                "    if body == {index}u {{ return {function}(q + vec3f({pivot})); }}"
            );
        }
    }
    format!(
        "#part near_body\nconst NEAR_BODY = {NEAR_BODY:?};\nconst FREE_COUNT = {}u;\n#part scene_forms\n#import shapes\n#long\n{}\
         fn shape_distance(body: u32, q: vec3f, of_box: f32) -> f32 {{\n{cases}    return of_box;\n}}",
        scene.free_solids().count(),
        shapes.code
    )
}

fn drains(scene: &Scene) -> String {
    let mut shapes = Shapes::new(scene, "drain");
    let all = shapes.function(&Shape::Union(scene.drains.clone()));
    format!(
        "#part scene_drains\n#import shapes\n{}\
         const HAS_DRAINS = {};\n\
         fn drain_distance(p: vec3f) -> f32 {{ return {all}(p); }}\n\
         fn exit_distance(p: vec3f) -> f32 {{ return min(wall_distance(p, OPEN, OPEN), drain_distance(p)); }}",
        shapes.code,
        !scene.drains.is_empty()
    )
}
