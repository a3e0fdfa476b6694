//! The force of surface tension, and of the stress that a scene puts on the free surface.

use super::solids::Solids;
use super::surface::Surface;
use super::tiles::Tiles;
use super::weights::Weights;
use crate::gpu::{Field, bind};
use crate::scene::Scene;

/// The size of the stress on the surface at `time`, in Pa. A tenth of a cell's curvature is typical.
pub(super) fn scale(scene: &Scene, time: f64) -> f64 {
    let tension =
        scene.materials.iter().map(|material| material.surface_tension).fold(0.0, f64::max);
    let formulas = scene.traction.iter().flat_map(|t| t.stress.iter().chain([&t.pressure]));
    let given = formulas
        .flat_map(|formula| scene.domain.bounds.lattice(4).map(|p| formula.at(p, time).abs()));
    given.filter(|stress| stress.is_finite()).fold(0.1 * tension / scene.domain.cell, f64::max)
}

pub(super) fn acts(scene: &Scene) -> bool {
    scene.traction.is_some() || scene.has_tension()
}

/// `goal`, with the change of flux that the surface's stress makes in a step.
pub(super) fn added(
    goal: &Field,
    [band, solved]: [&Tiles; 2],
    surface: &Surface,
    solids: &Solids,
    weights: &Weights,
) -> Field {
    let Weights { material, liquid_face, liquid_edge, mobility, stiffness, .. } = weights;
    let (plane, fluid_edge) = (&surface.plane, &solids.fluid_edge);
    let curvature = band.map("curvature", bind![surface = surface.level_set]);
    let [normal, tangential, wet] = band.run(
        "surface_stress",
        bind![plane, curvature, material, stiffness, liquid_face, liquid_edge, fluid_edge],
    );
    let [out] = solved.run_within(
        band,
        "add_traction",
        bind![normal, tangential, wet, goal, mobility, liquid_face],
    );
    out
}
