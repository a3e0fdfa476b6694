//! The force of surface tension, and of the stress that a scene puts on the free surface.

use super::problem::Problem;
use super::weights::Weights;
use crate::expression::Expression;
use crate::gpu::{Field, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Tiles, blurred, blurred_back};
use crate::grid::surface::Surface;
use crate::scene::Scene;

/// A curvature that stands for any surface when errors are judged, in 1/cell: a radius of ten cells.
const TYPICAL_CURVATURE: f64 = 0.1;

/// The size of the stress on the surface at `time`, in Pa.
pub(crate) fn typical_stress(scene: &Scene, time: f64) -> f64 {
    let tension =
        scene.materials.iter().map(|material| material.surface_tension).fold(0.0, f64::max);
    let formulas = scene.traction.iter().flat_map(|t| t.stress.iter().chain([&t.pressure]));
    let given = formulas
        .flat_map(|formula| scene.domain.bounds.lattice(4).map(|p| formula.at(p, time).abs()));
    given
        .filter(|stress| stress.is_finite())
        .fold(TYPICAL_CURVATURE * tension / scene.domain.cell, f64::max)
}

/// Adds the change of flux that the surface's stress makes in a step.
pub(crate) fn add_surface_stress(
    problem: &mut Problem,
    [band, solved]: [&Tiles; 2],
    surface: &Surface,
    solids: &Solids,
    has_tension: bool,
) {
    let weights @ Weights { material, liquid_face, liquid_edge, mobility, stiffness, .. } =
        problem.weights;
    let (Surface { level_set, plane, dilution }, fluid_edge) = (surface, &solids.fluid_edge);
    let curvature = band.map("find_curvature", bind![level_set]);
    let [surface_load, on_edges] = band.run("surface_stress", bind![plane, curvature, fluid_edge]);
    let inputs = bind![
        material,
        dilution,
        surface_load,
        on_edges,
        predicted = problem.predicted,
        mobility,
        liquid_face,
        liquid_edge,
        stiffness
    ];
    [problem.predicted] = solved.run_within(band, "add_surface_stress", inputs);
    if has_tension {
        let shared_out = tension_correction(band, plane, &surface_load, solids, weights);
        let inputs = bind![
            dilution,
            shared_out,
            predicted = problem.predicted,
            mobility,
            liquid_face,
            stiffness
        ];
        [problem.predicted] = solved.run_within(band, "add_tension_correction", inputs);
    }
}

/// The force on each unit of liquid that cancels the net force of the curvature's errors, as set out in
/// `shaders/stokes/tension.wgsl`.
fn tension_correction(
    band: &Tiles,
    plane: &Field,
    surface_load: &Field,
    solids: &Solids,
    weights: &Weights,
) -> Field {
    let (
        Weights { material, liquid_face, mobility, stiffness, .. },
        Solids { solid, fluid_face, .. },
    ) = (weights, solids);
    let [on_cell, on_edges, surroundings] =
        band.run("tension_stress", bind![plane, liquid_face, fluid_face, stiffness]);
    let inputs = bind![on_cell, on_edges, surface_load, liquid_face, mobility, stiffness];
    let imbalance = band.map("tension_imbalance", inputs);
    let nearby = blurred(band, &surroundings);
    blurred_back(
        band,
        &band.map("share_imbalance", bind![imbalance, nearby, solid, material, plane]),
    )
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
