//! Gathers the shaders, and translates a scene's shapes and formulas into parts for them.

use std::fmt::Write;
use std::sync::Arc;

use glam::DVec3;

use super::layout::Layout;
use super::units::Units;
use crate::expression::{Expression, wgsl_number};
use crate::geometry::{Lattice, Shape};
use crate::gpu::{Buffer, Engine, Library};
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

/// The values of all the scene's lattices, one after another.
pub(super) fn distances(engine: &Engine, scene: &Scene) -> Buffer {
    let buffer = engine.buffer::<f32>(scene.lattices.iter().map(|it| it.values.len()).sum());
    scene.lattices.iter().for_each(|it| engine.write(&buffer, first_value(scene, it), &it.values));
    buffer
}

fn first_value(scene: &Scene, lattice: &Arc<Lattice>) -> usize {
    scene.lattices.iter().take_while(|it| !Arc::ptr_eq(it, lattice)).map(|it| it.values.len()).sum()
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

/// Writes shapes as functions from a point to a signed distance, both in cells.
struct Shapes<'a> {
    scene: &'a Scene,
    units: Units,
    /// Begins the name of each function.
    prefix: &'a str,
    code: String,
    count: usize,
}

impl<'a> Shapes<'a> {
    fn new(scene: &'a Scene, prefix: &'a str) -> Self {
        Self { scene, units: Units::of(scene), prefix, code: String::new(), count: 0 }
    }

    fn function(&mut self, shape: &Shape) -> String {
        let name = format!("{}_{}", self.prefix, self.count);
        self.count += 1;
        let units = self.units;
        let vector = |v: DVec3| format!("vec3f({})", v.to_array().map(wgsl_number).join(", "));
        // A side that was meant to lie on a grid plane does so exactly.
        let snap =
            |x: f64| if (x - x.round()).abs() < 1e-6 { x.round() } else { x.clamp(-1e9, 1e9) };
        let point = |p: DVec3| vector(units.cells(p).map(snap));
        let length = |metres: f64| wgsl_number(metres / units.cell);
        let mut fold = |parts: &[Shape], with: &str, start: &str| {
            let line = |part| format!("d = {with}(d, {}(p)); ", self.function(part));
            format!("var d = {start}; {}return d;", parts.iter().map(line).collect::<String>())
        };
        let body = match shape {
            Shape::Union(parts) => fold(parts, "min", "1e30"),
            Shape::Intersection(parts) => fold(parts, "max", "-1e30"),
            Shape::Complement(inner) => format!("return -{}(p);", self.function(inner)),
            Shape::Grown(inner, margin) => {
                format!("return {}(p) - {};", self.function(inner), length(*margin))
            }
            Shape::Mesh(lattice) => {
                self.code += "#import lattices\n";
                let (origin, spacing) = (point(lattice.origin), length(lattice.spacing));
                let (size, first) =
                    (vector(lattice.size.as_dvec3()), first_value(self.scene, lattice));
                format!(
                    "return {spacing} * lattice_distance((p - {origin}) / {spacing}, {size}, {first}u);"
                )
            }
            Shape::Box(b) => format!("return box_distance(p, {}, {});", point(b.min), point(b.max)),
            Shape::Sphere { center, radius } => {
                format!("return distance(p, {}) - {};", point(*center), length(*radius))
            }
            Shape::Cylinder { from, to, radius } => format!(
                "return cylinder_distance(p - {}, {}, {}, {});",
                point(from.midpoint(*to)),
                vector((*to - *from).normalize()),
                length(from.distance(*to) / 2.0),
                length(*radius)
            ),
            Shape::HalfSpace { point: on, normal } => {
                format!("return dot(p - {}, {});", point(*on), vector(*normal))
            }
            Shape::Implicit { formula, .. } => {
                self.code += &formula.to_wgsl(&format!("{name}_formula"));
                let _ = writeln!(
                    self.code,
                    "fn {name}_value(p: vec3f) -> f32 {{\n    \
                     let value = {name}_formula(vec4f(metres(p), 0.0));\n    \
                     if is_finite(vec4f(value)) {{ return value; }}\n    \
                     return {name}_formula(vec4f(metres(indoors(p)), 0.0));\n}}"
                );
                let at = |offset: &str| format!("{name}_value(p{offset})");
                let side = |sign| {
                    ["X", "Y", "Z"].map(|a| at(&format!(" {sign} 0.25 * vec3f({a})"))).join(", ")
                };
                format!(
                    "return implicit_distance({}, vec3f({}), vec3f({}));",
                    at(""),
                    side('-'),
                    side('+')
                )
            }
        };
        let _ = writeln!(self.code, "fn {name}(p: vec3f) -> f32 {{ {body} }}");
        name
    }
}
