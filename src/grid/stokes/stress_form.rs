//! The equations for the stress, preconditioned by each cell's block and each edge's diagonal.
//! See `shaders/stokes/stress_form.wgsl`.

use super::bodies::Sense;
use super::problem::{Origin, Problem, Solution, Stress};
use super::weights::Weights;
use crate::gpu::{Buffer, Field, bind};
use crate::grid::krylov::{Convergence, Operator, Symmetric};
use crate::grid::storage::Tiles;

/// Beyond this the flux is too small a remainder of `v*` for single precision.
pub(super) const MAX_ALPHA: f64 = 1e6;
pub(super) const DEFAULT_MAX_ITERATIONS: u32 = 30_000;
/// The share of a step's free speed that rounding leaves in the flux of a thin liquid at rest.
pub(super) const ROUNDING: f64 = 3e-6;

pub(super) struct StressForm<'a> {
    pub tiles: &'a Tiles,
    pub problem: &'a Problem<'a>,
}

/// A stress, and the flux that goes with it. A residual has none of its own, and keeps its solution's.
pub(super) struct Vector {
    flux: Field,
    /// Without what free solids add. That is found afresh each time, or the rounding of a light one's first
    /// guess would stay in it.
    own_flux: Field,
    normal: Field,
    shear: Field,
}

impl Vector {
    fn new(flux: Field, normal: Field, shear: Field) -> Self {
        Self { own_flux: flux.clone(), flux, normal, shear }
    }
}

impl StressForm<'_> {
    pub fn first_guess(&self, origin: Origin) -> Vector {
        let (tiles, Weights { mobility, stiffness, .. }) = (self.tiles, self.problem.weights);
        let [normal_stress, shear_stress] = match origin {
            Origin::Nothing => [tiles.zeros(), tiles.zeros()],
            Origin::Stress(Stress { normal_stress: old_normal, shear_stress: old_shear }) => {
                tiles.run("stress_form_warm_start", bind![old_normal, old_shear, stiffness])
            }
            Origin::Solution(solution) => solution.stress.parts().map(Field::clone),
        };
        let predicted = &self.problem.predicted;
        let flux =
            tiles.map("stress_form_flux", bind![predicted, normal_stress, shear_stress, mobility]);
        if let Some(bodies) = &self.problem.bodies {
            bodies.respond(tiles, [&normal_stress, &shear_stress], Sense::Residual);
        }
        self.with_bodies(flux, normal_stress, shear_stress)
    }

    fn with_bodies(&self, own_flux: Field, normal: Field, shear: Field) -> Vector {
        let carried =
            self.problem.bodies.as_ref().map(|bodies| bodies.carried(self.tiles, &own_flux));
        Vector { flux: carried.unwrap_or_else(|| own_flux.clone()), own_flux, normal, shear }
    }

    pub fn solution(
        &self,
        Vector { flux, normal, shear, .. }: Vector,
        convergence: Convergence,
    ) -> Solution {
        Solution {
            flux,
            stress: Stress { normal_stress: normal, shear_stress: shear },
            convergence,
        }
    }
}

impl Operator for StressForm<'_> {
    type Vector = Vector;

    fn tiles(&self) -> &Tiles {
        self.tiles
    }

    fn residual(&self, x: &Vector) -> Vector {
        let Problem { sources, weights: Weights { mobility, stiffness, .. }, .. } = self.problem;
        let Vector { flux, normal: normal_stress, shear: shear_stress, .. } = x;
        let inputs = bind![flux, normal_stress, shear_stress, mobility, stiffness, sources];
        let [normal, shear] = self.tiles.reduce("stress_form_precondition", 0, inputs);
        Vector::new(flux.clone(), normal, shear)
    }
}

impl Symmetric for StressForm<'_> {
    fn zero(&self) -> Vector {
        Vector::new(self.tiles.zeros(), self.tiles.zeros(), self.tiles.zeros())
    }

    fn direction(&self, z: Vector, p: Vector, scalars: &Buffer) -> Vector {
        let Weights { mobility, stiffness, .. } = self.problem.weights;
        let own =
            bind![normal_stress = z.normal, shear_stress = z.shear, mobility, stiffness, scalars];
        let old = bind![old_normal = p.normal, old_shear = p.shear, old_flux = p.flux];
        let [normal, shear, flux] =
            self.tiles.reduce("stress_form_direction", 0, &[&own[..], old].concat());
        if let Some(bodies) = &self.problem.bodies {
            bodies.respond(self.tiles, [&normal, &shear], Sense::Direction);
        }
        Vector::new(flux, normal, shear)
    }

    fn advance(&self, x: Vector, p: &Vector, scalars: &Buffer) -> Vector {
        let own = bind![p_flux = p.flux, p_normal = p.normal, p_shear = p.shear, scalars];
        let old = bind![old_flux = x.own_flux, old_normal = x.normal, old_shear = x.shear];
        let [flux, normal, shear] =
            self.tiles.run("stress_form_advance", &[&own[..], old].concat());
        self.problem.bodies.iter().for_each(|bodies| bodies.advance(self.tiles, scalars));
        self.with_bodies(flux, normal, shear)
    }

    fn speeds<'a>(&'a self, x: &'a Vector) -> [&'a Field; 2] {
        [&x.flux, &self.problem.weights.error_weight]
    }
}
