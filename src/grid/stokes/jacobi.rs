//! Conjugate gradients on the stress, preconditioned by each cell's block and each edge's diagonal.
//! See `shaders/stokes/jacobi.wgsl`.

use std::sync::atomic::{AtomicU32, Ordering};

use super::{Accuracy, Problem, Solution, Stress};
use crate::gpu::{Buffer, Field, bind, uniform};
use crate::grid::SimulationError;
use crate::grid::tiles::Tiles;
use crate::grid::weights::Weights;
use crate::scene::Solver;

/// Beyond this the flux is too small a remainder of `v*` for single precision.
pub(super) const MAX_ALPHA: f64 = 1e6;
const DEFAULT_MAX_ITERATIONS: u32 = 30_000;
/// The fewest iterations between two looks at the flux.
const LEAST_WINDOW: u32 = 12;
/// The share of a step's push that rounding leaves in the flux of a thin liquid at rest.
const ROUNDING: f64 = 3e-6;

uniform! {
    struct Conjugate {
        /// `r · z`.
        product: f32,
        /// How much of the last direction the next one keeps, and how far to go along it.
        turn: f32,
        stride: f32,
    }
}

pub(super) struct Jacobi {
    tolerance: f64,
    max_iterations: u32,
    scalars: Buffer,
    /// The most iterations that a solve has taken.
    pub most: AtomicU32,
}

/// A stress, and the flux that goes with it.
struct Vector {
    flux: Field,
    stress: Stress,
}

impl Jacobi {
    pub fn new(band: &Tiles, settings: &Solver) -> Self {
        Self {
            tolerance: settings.tolerance,
            max_iterations: settings.max_iterations.unwrap_or(DEFAULT_MAX_ITERATIONS),
            scalars: band.engine().buffer::<Conjugate>(1),
            most: AtomicU32::new(0),
        }
    }

    /// The error is taken to be how far the flux moved in the last quarter of the iterations.
    pub fn solve(
        &self,
        problem: &Problem,
        last: Option<&Stress>,
        accuracy: Accuracy,
    ) -> Result<Solution, SimulationError> {
        let (tiles, Weights { mobility, stiffness, .. }) = (problem.tiles, problem.weights);
        tiles.engine().write(&self.scalars, 0, &[Conjugate::default()]);
        let warm = |Stress { normal: old_normal, tangential: old_tangential }: &Stress| {
            tiles.run("jacobi_warm", bind![old_normal, old_tangential, stiffness])
        };
        let [normal, tangential] =
            last.map_or_else(|| [(); 2].map(|()| tiles.map("clear", &[])), warm);
        let flux =
            tiles.map("jacobi_start", bind![goal = problem.goal, normal, tangential, mobility]);
        let mut x = Vector { flux, stress: Stress { normal, tangential } };
        let [flux, normal, tangential] = [(); 3].map(|()| tiles.map("clear", &[]));
        let mut direction = Vector { flux, stress: Stress { normal, tangential } };
        let rounding = ROUNDING * accuracy.push / (1.0 + accuracy.alpha[0]) / self.tolerance;
        // After a good first guess the flux can stand still for long before its slow modes move.
        let patience = self.most.load(Ordering::Relaxed) / 5;
        let mut iterations = 0;
        loop {
            let earlier = tiles.map("copy", bind![source = x.flux]);
            let window = if iterations == 0 { patience } else { iterations / 3 };
            let window = window.max(LEAST_WINDOW).min(self.max_iterations - iterations);
            for _ in 0..window {
                [x, direction] = self.iterate(problem, x, direction);
            }
            iterations += window;
            let [] = tiles.tally(
                "jacobi_change",
                0,
                bind![flux = x.flux, earlier, trust = problem.weights.trust],
            );
            let total = tiles.totals()?[0];
            let residual = total.peak.x.max(0.0) / accuracy.scale(total.peak.y).max(rounding);
            if total.sum.x > 0.0 {
                return Err(SimulationError::NotFinite);
            } else if residual <= self.tolerance && (window >= LEAST_WINDOW || window == iterations)
            {
                self.most.fetch_max(iterations, Ordering::Relaxed);
                return Ok(Solution {
                    flux: x.flux,
                    stress: x.stress,
                    iterations,
                    needed_iterations: iterations,
                    residual,
                });
            } else if iterations == self.max_iterations {
                return Err(SimulationError::NotConverged { iterations, residual });
            }
        }
    }

    fn iterate(&self, problem: &Problem, x: Vector, direction: Vector) -> [Vector; 2] {
        let (tiles, Weights { mobility, stiffness, .. }) = (problem.tiles, problem.weights);
        let (scalars, sources) = (&self.scalars, &problem.sources);
        let Vector { flux, stress: Stress { normal, tangential } } = &x;
        let [normal, tangential] = tiles.tally(
            "jacobi_precondition",
            0,
            bind![flux, normal, tangential, mobility, stiffness, sources],
        );
        tiles.finish("jacobi_turn", bind![scalars]);
        let Vector {
            flux: old_push,
            stress: Stress { normal: old_normal, tangential: old_tangential },
        } = direction;
        let [p_normal, p_tangential, push] = tiles.tally(
            "jacobi_direction",
            0,
            bind![
                normal,
                tangential,
                old_normal,
                old_tangential,
                old_push,
                mobility,
                stiffness,
                scalars
            ],
        );
        tiles.finish("jacobi_stride", bind![scalars]);
        let Vector {
            flux: old_flux,
            stress: Stress { normal: old_normal, tangential: old_tangential },
        } = x;
        let [flux, normal, tangential] = tiles.run(
            "jacobi_advance",
            bind![old_flux, old_normal, old_tangential, push, p_normal, p_tangential, scalars],
        );
        [
            Vector { flux, stress: Stress { normal, tangential } },
            Vector { flux: push, stress: Stress { normal: p_normal, tangential: p_tangential } },
        ]
    }
}
