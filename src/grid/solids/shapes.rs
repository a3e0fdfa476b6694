//! Shapes as WGSL, and the table of their meshes' distances.

use std::fmt::Write;
use std::sync::Arc;

use glam::DVec3;

use crate::expression::wgsl_number;
use crate::geometry::{Lattice, Shape};
use crate::gpu::{Buffer, Engine};
use crate::grid::storage::Units;
use crate::scene::Scene;

/// The values of all the scene's lattices, one after another.
pub(super) fn distances(engine: &Engine, scene: &Scene) -> Buffer {
    let buffer = engine.buffer::<f32>(scene.lattices.iter().map(|it| it.values.len()).sum());
    scene.lattices.iter().for_each(|it| engine.write(&buffer, first_value(scene, it), &it.values));
    buffer
}

fn first_value(scene: &Scene, lattice: &Arc<Lattice>) -> usize {
    scene.lattices.iter().take_while(|it| !Arc::ptr_eq(it, lattice)).map(|it| it.values.len()).sum()
}

/// A point in cells. A side that was meant to lie on a grid plane does so exactly.
pub(super) fn snapped(point: DVec3) -> DVec3 {
    point.map(|x| if (x - x.round()).abs() < 1e-6 { x.round() } else { x.clamp(-1e9, 1e9) })
}

/// Writes shapes as functions from a point to a signed distance, both in cells.
pub(crate) struct Shapes<'a> {
    scene: &'a Scene,
    units: Units,
    /// Begins the name of each function.
    prefix: &'a str,
    pub code: String,
    count: usize,
}

impl<'a> Shapes<'a> {
    pub fn new(scene: &'a Scene, prefix: &'a str) -> Self {
        Self { scene, units: Units::of(scene), prefix, code: String::new(), count: 0 }
    }

    pub fn function(&mut self, shape: &Shape) -> String {
        let name = format!("{}_{}", self.prefix, self.count);
        self.count += 1;
        let units = self.units;
        let vector = |v: DVec3| format!("vec3f({})", v.to_array().map(wgsl_number).join(", "));
        let point = |p: DVec3| vector(snapped(units.cells(p)));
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
                self.code += "#long\n";
                self.code += &formula.to_wgsl(&format!("{name}_formula"), units.origin);
                let _ = writeln!(
                    self.code,
                    "fn {name}_value(p: vec3f) -> f32 {{\n    \
                     is_defined = true;\n    \
                     let value = {name}_formula(vec4f(metres(p), 0.0));\n    \
                     if is_defined && is_finite(vec4f(value)) {{ return value; }}\n    \
                     return {name}_formula(vec4f(metres(within_domain(p)), 0.0));\n}}"
                );
                format!(
                    "var value = 0.0;\n    var differences = vec3f(0.0);\n    \
                     for (var i = 0; i <= 2 * DIM; i++) {{\n        \
                     value = {name}_value(p + DIFFERENCE_STEP * direction_of(i));\n        \
                     differences += direction_of(i) * value;\n    }}\n    \
                     return implicit_distance(value, differences);"
                )
            }
        };
        let _ = writeln!(self.code, "fn {name}(p: vec3f) -> f32 {{ {body} }}");
        name
    }
}
