//! The liquid's density and viscosity, as the weights take them.

use crate::gpu::Field;
use crate::grid::storage::{Fields, Tiles, fields};
use crate::grid::tracers::Liquid;
use crate::scene::Scene;

fields! {
    struct Matter {
        material: Field,
        /// Only if it depends on the shear rate, or there are several materials.
        edge_viscosity: Option<Field>,
    }
}

impl Matter {
    /// Of a liquid whose viscosity does not depend on the shear rate.
    pub fn newtonian(band: &Tiles, liquid: &Liquid) -> Self {
        let inputs = liquid.named().bindings();
        Self {
            material: band.map("find_materials", &inputs),
            edge_viscosity: liquid.blend.as_ref().map(|_| band.map("find_edge_viscosity", &inputs)),
        }
    }
}

/// The parts by which other kernels take them.
pub(super) fn wgsl(scene: &Scene) -> String {
    let is_plain = scene.is_newtonian() && scene.materials.len() < 2;
    let viscosity = if is_plain { "mean_viscosity" } else { "given_viscosity" };
    let density = if scene.has_strata() { "layered_density" } else { "mean_density" };
    let force = if scene.is_newtonian() { "linear_force" } else { "sheared_force" };
    format!(
        "#part scene_viscosity\n#import {viscosity}\n#part scene_density\n#import {density}\n#part scene_force\n#import {force}\n"
    )
}
