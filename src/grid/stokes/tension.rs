//! Surface tension, as set out in `shaders/stokes/tension.wgsl`.

use super::problem::Problem;
use crate::gpu::{Field, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Tiles, fields};
use crate::grid::surface::Liquid;
use crate::scene::Scene;

/// What the force needs of the surface.
pub(crate) struct Tension {
    capillarity: Field,
}

impl Tension {
    pub fn find(band: &Tiles, scene: &Scene, liquid: &Liquid, solids: &Solids) -> Option<Self> {
        let inputs = [liquid.named(), solids.named()].map(|it| it.bindings()).concat();
        scene.has_tension().then(|| {
            // Only runny liquid reads it.
            let curvature = match scene.has_runny_liquid() {
                true => band.map("find_curvature", &inputs),
                false => liquid.surface.plane.clone(),
            };
            let inputs = [&inputs[..], bind![curvature]].concat();
            Self { capillarity: band.map("find_capillarity", &inputs) }
        })
    }

    /// Adds the change of flux that it makes in a step.
    pub fn add(&self, problem: &mut Problem, [band, solved]: [&Tiles; 2], solids: &Solids) -> Pull {
        let named = [problem.weights.named(), solids.named()].map(|it| it.bindings()).concat();
        let own = bind![capillarity = self.capillarity, predicted = problem.predicted];
        let [predicted, pull, excess] =
            solved.run_within(band, "add_tension", &[&named[..], own].concat());
        problem.predicted = predicted;
        Pull { pull, excess }
    }
}

fields! {
    /// Impulses on the solver's faces.
    struct Pull {
        /// That of the stress, on closed faces too.
        pull: Field,
        /// What the liquid got beyond that.
        excess: Field,
    }
}

impl Pull {
    /// Stands for a scene with no tension, whose kernels ignore what it holds.
    pub fn unread(any: &Field) -> Self {
        Self { pull: any.clone(), excess: any.clone() }
    }
}
