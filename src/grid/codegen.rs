//! Gathers the shaders, and translates a scene's shapes and formulas into parts for them.

use std::fmt::Write;

use glam::DVec3;

use super::layout::Layout;
use super::shapes::Shapes;
use crate::expression::{Expression, wgsl_number};
use crate::geometry::Shape;
use crate::gpu::Library;
use crate::scene::{Advection, Scene};

macro_rules! shaders {
    ($($stem:literal),*) => { [$(include_str!(concat!("../../shaders/", $stem, ".wgsl"))),*] };
}

const SHADERS: &[&str] = &shaders![
    "common/formula",
    "common/reduce",
    "common/sample",
    "common/stencil",
    "common/tiles",
    "band",
    "codegen",
    "flight",
    "inflow",
    "masks",
    "materials",
    "measure",
    "pockets",
    "snapshot",
    "solids",
    "surface",
    "traction",
    "units",
    "velocity",
    "volume",
    "weights",
    "stokes/mod",
    "stokes/coarsen",
    "stokes/gmres",
    "stokes/multigrid",
    "stokes/jacobi",
    "stokes/poisson",
    "stokes/viscous"
];

/// Every kernel, ready for `scene`.
pub(super) fn library(scene: &Scene) -> Library {
    let layout = Layout::of(&scene.domain);
    let is_periodic = layout.period.max_element() > 0;
    // Not a uniform: lavapipe compiles a kernel afresh, and leaks it, each time that it is dispatched
    // with a uniform that switches most of it off.
    let is_cubic = scene.solver.advection == Advection::Cubic;
    let (wets, moves) = (scene.has_contact_angles(), scene.has_moving_solids());
    let generated = [
        format!(
            "#part config\nconst DIM = {};\nconst PERIODIC = {is_periodic};\nconst CUBIC = {is_cubic};\nconst WETS = {wets};\nconst MOVES = {moves};",
            layout.dimension
        ),
        super::tiles::Level::wgsl(),
        super::tiles::Tally::wgsl(),
        super::units::Domain::wgsl(),
        super::units::Clock::wgsl(),
        super::solids::Body::wgsl(),
        super::inflow::Nozzle::wgsl(),
        super::stokes::structs(),
        solids(scene),
        probes(scene),
        drains(scene),
        materials(scene),
        traction(scene),
    ];
    let mut library = Library::default();
    SHADERS
        .iter()
        .copied()
        .chain(generated.iter().map(String::as_str))
        .for_each(|file| library.add(file));
    library
}

fn solids(scene: &Scene) -> String {
    let mut shapes = Shapes::new(scene, "shape");
    let mut body = String::new();
    for (index, solid) in scene.solids.iter().enumerate() {
        let function = shapes.function(&solid.shape);
        let point = if solid.motion.moves() { format!("at_rest({index}u, p)") } else { "p".into() };
        let _ =
            writeln!(body, "    nearest = nearer(nearest, vec2f({function}({point}), {index}.0));");
    }
    let slide = scene.solids.iter().any(|solid| solid.surface_velocity != DVec3::ZERO);
    let first_row = super::measure::FIRST_PROBE_ROW + scene.probes.len();
    let named = switch(scene.named_solids().map(|(index, _)| format!("{index}u")), "0u");
    let _ = writeln!(
        shapes.code,
        "const FIRST_SOLID_ROW = {first_row}u;\nfn named_body(number: u32) -> u32 {named}"
    );
    format!(
        "#part scene_solids\n#import bodies\nconst SOLIDS_MOVE = {};\n{}\
         fn nearest_body(p: vec3f) -> vec2f {{\n    var nearest = vec2f(1e6, 0.0);\n{body}    return nearest;\n}}",
        slide || scene.has_moving_solids(),
        shapes.code
    )
}

/// The body of a function that returns case number `number`, or `fallback`.
fn switch(cases: impl Iterator<Item = String>, fallback: &str) -> String {
    let cases = cases
        .enumerate()
        .map(|(i, value)| format!("    if number == {i}u {{ return {value}; }}\n"));
    format!("{{\n{}    return {fallback};\n}}", cases.collect::<String>())
}

fn probes(scene: &Scene) -> String {
    let mut shapes = Shapes::new(scene, "shape");
    let body =
        switch(scene.probes.iter().map(|probe| shapes.function(&probe.shape) + "(p)"), "1e6");
    format!(
        "#part scene_probes\n#import shapes\n{}fn probe_distance(number: u32, p: vec3f) -> f32 {body}",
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

fn materials(scene: &Scene) -> String {
    let mut code = String::from("#part scene_materials\n#import formula\n");
    code += if scene.is_newtonian() { "" } else { "#import sheared\n" };
    let cases = scene.materials.iter().enumerate().map(|(index, material)| {
        code += &material.density.to_wgsl(&format!("density_{index}"));
        code += &material.viscosity.to_wgsl(&format!("viscosity_{index}"));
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
        format!("vec3f(density_{index}(p), {viscosity}, {tension})")
    });
    let body = switch(cases, "vec3f(1.0)");
    format!("{code}fn scene_material(number: u32, p: vec4f) -> vec3f {body}")
}

fn traction(scene: &Scene) -> String {
    let zero = Expression::constant(0.0);
    let traction = scene.traction.as_ref();
    let mut code = String::from("#part scene_traction\n#import formula\n");
    code += &traction.map_or(&zero, |traction| &traction.pressure).to_wgsl("scene_pressure");
    for (index, name) in ["xx", "yy", "zz", "yz", "xz", "xy"].iter().enumerate() {
        code += &traction.map_or(&zero, |t| &t.stress[index]).to_wgsl(&format!("scene_{name}"));
    }
    code + "fn scene_normal_stress(p: vec4f) -> vec3f {\n    \
            return vec3f(scene_xx(p), scene_yy(p), scene_zz(p)) - scene_pressure(p);\n}"
}
