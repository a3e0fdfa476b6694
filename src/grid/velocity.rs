//! The velocity, before and after the Stokes solve.

use super::solids::Solids;
use super::stokes::{Problem, Solution, Stress};
use super::surface::Surface;
use super::tiles::Tiles;
use super::weights::Weights;
use crate::gpu::{Field, bind};

/// In cells/s, throughout the band.
pub(super) struct Velocity {
    pub faces: Field,
    pub centre: Field,
    pub change: Field,
}

/// Each pass reaches a cell further from the liquid.
const EXTENSION: [&str; 5] =
    ["extend_linearly", "extend_linearly", "extend_from_slivers", "extend_evenly", "extend_evenly"];

impl Velocity {
    pub fn new(band: &Tiles, velocity: Field) -> Self {
        Self::after(&band.map("clear", &[]), band, velocity)
    }

    fn after(old_centre: &Field, band: &Tiles, velocity: Field) -> Self {
        let [centre, change] = band.run("centre_velocity", bind![velocity, old_centre]);
        Self { faces: velocity, centre, change }
    }

    /// Advects and accelerates the liquid, which sets the problem for the solve.
    pub fn predict<'a>(
        &self,
        [band, solved]: [&'a Tiles; 2],
        surface: &Surface,
        solids: &Solids,
        weights: &'a Weights,
    ) -> Problem<'a> {
        let (fluid_face, Weights { liquid_edge, wall, mobility, .. }) =
            (&solids.fluid_face, weights);
        let (source, centre, surface) = (&self.faces, &self.centre, &surface.level_set);
        let [goal, guess, sources] = solved.run_within(
            band,
            "predict",
            bind![
                source,
                centre,
                change = self.change,
                mobility,
                fluid_face,
                wall,
                liquid_edge,
                surface
            ],
        );
        Problem { tiles: solved, weights, goal, guess, sources }
    }

    /// Takes a solution's velocity out into the air and the solids, and its stress to the whole band.
    pub fn succeeded_by(
        &self,
        band: &Tiles,
        solution: Solution,
        solids: &Solids,
        weights: &Weights,
    ) -> (Self, Stress) {
        let Solids { solid, fluid_face, .. } = solids;
        let Weights { liquid_face, wall, mobility, stiffness, .. } = weights;
        let Solution { flux, stress: Stress { normal, tangential }, .. } = solution;
        let [mut velocity, normal, tangential] = band.run(
            "recover",
            bind![flux, mobility, stiffness, fluid_face, liquid_face, normal, tangential, wall],
        );
        for kernel in EXTENSION {
            velocity = band.map(kernel, bind![velocity, mobility]);
        }
        let velocity = band.map("stop_at_solids", bind![velocity, fluid_face, wall, solid]);
        (Self::after(&self.centre, band, velocity), Stress { normal, tangential })
    }
}
