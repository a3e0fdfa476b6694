//! The force of the stress that a scene puts on the free surface.

use super::problem::Problem;
use crate::expression::Expression;
use crate::gpu::bind;
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Tiles};
use crate::grid::surface::Surface;
use crate::scene::Scene;

/// A curvature that stands for any surface when errors are judged, in 1/cell: a radius of ten cells.
const TYPICAL_CURVATURE: f64 = 0.1;

/// The size of the stress on the surface at `time`, in Pa.
pub(crate) fn typical_stress(scene: &Scene, time: f64) -> f64 {
    let tensions = scene.materials.iter().map(|material| material.surface_tension);
    let tension = tensions.chain(scene.interfaces.iter().map(|it| it.tension)).fold(0.0, f64::max);
    let formulas = scene.traction.iter().flat_map(|t| t.stress.iter().chain([&t.pressure]));
    let given = formulas
        .flat_map(|formula| scene.domain.bounds.lattice(4).map(|p| formula.at(p, time).abs()));
    given
        .filter(|stress| stress.is_finite())
        .fold(TYPICAL_CURVATURE * tension / scene.domain.cell, f64::max)
}

/// Adds the change of flux that `[surface]` makes in a step.
pub(crate) fn add_traction(
    problem: &mut Problem,
    [band, solved]: [&Tiles; 2],
    Surface { plane, .. }: &Surface,
    Solids { fluid_edge, .. }: &Solids,
) {
    let [on_cells, on_edges] = band.run("surface_stress", bind![plane, fluid_edge]);
    let own = bind![on_cells, on_edges, predicted = problem.predicted];
    let inputs = [&problem.weights.named().bindings()[..], own].concat();
    [problem.predicted] = solved.run_within(band, "add_surface_stress", &inputs);
}

/// The scene's `[surface]`, as a part for the shaders.
pub(super) fn wgsl(scene: &Scene) -> String {
    let zero = Expression::constant(0.0);
    let (traction, origin) = (scene.traction.as_ref(), scene.domain.bounds.min);
    let mut code = String::from("#part scene_traction\n#import formula\n");
    code +=
        &traction.map_or(&zero, |traction| &traction.pressure).to_wgsl("scene_pressure", origin);
    for (index, name) in ["xx", "yy", "zz", "yz", "xz", "xy"].iter().enumerate() {
        code +=
            &traction.map_or(&zero, |t| &t.stress[index]).to_wgsl(&format!("scene_{name}"), origin);
    }
    code + "fn scene_normal_stress(p: vec4f) -> vec3f {\n    \
            return vec3f(scene_xx(p), scene_yy(p), scene_zz(p)) - scene_pressure(p);\n}"
}
