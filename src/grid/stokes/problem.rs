//! What the solve is given, and what it finds.

use super::bodies::Coupling;
use super::weights::Weights;
use crate::gpu::{Field, bind};
use crate::grid::advection::Velocity;
use crate::grid::krylov::Convergence;
use crate::grid::solids::Solids;
use crate::grid::storage::{Tiles, fields};
use crate::grid::surface::Surface;

/// Its fields hold only on the tiles of the solve.
pub(crate) struct Problem<'a> {
    pub weights: &'a Weights,
    /// `v*`.
    pub predicted: Field,
    /// The last step's flux.
    pub guess: Field,
    /// The divergence wanted of `v`.
    pub sources: Field,
    /// If any free solid touches the liquid.
    pub bodies: Option<Coupling>,
}

fields! {
    struct Stress {
        normal_stress: Field,
        shear_stress: Field,
    }
}

pub(crate) struct Solution {
    pub flux: Field,
    pub stress: Stress,
    pub convergence: Convergence,
}

impl<'a> Problem<'a> {
    /// Advects `velocity`, and adds gravity.
    pub fn predicted(
        [band, solved]: [&Tiles; 2],
        velocity: &Velocity,
        surface: &Surface,
        solids: &Solids,
        weights: &'a Weights,
    ) -> Self {
        let Velocity { face_velocity: source, cell_velocity, velocity_change } = velocity;
        let Weights { liquid_edge, wall, mobility, .. } = weights;
        let (fluid_face, level_set) = (&solids.fluid_face, &surface.level_set);
        let inputs = bind![
            source,
            cell_velocity,
            velocity_change,
            mobility,
            fluid_face,
            wall,
            liquid_edge,
            level_set,
            dilution = surface.dilution
        ];
        let [predicted, guess, sources] = solved.run_within(band, "predict", inputs);
        Self { weights, predicted, guess, sources, bodies: None }
    }
}

impl Stress {
    pub fn parts(&self) -> [&Field; 2] {
        [&self.normal_stress, &self.shear_stress]
    }

    pub fn zero(tiles: &Tiles) -> Self {
        Self { normal_stress: tiles.zeros(), shear_stress: tiles.zeros() }
    }
}
