//! Preconditioned conjugate gradients, whose scalars stay on the GPU.
//!
//! The error is taken to be how far the speeds moved in the last quarter of the iterations.

use super::operator::{Convergence, Stopping, Symmetric};
use crate::gpu::{Buffer, Engine, bind, uniform};
use crate::grid::error::SimulationError;

/// The fewest iterations between two looks at the speeds. Fewer may not reach the slow modes at all.
const LEAST_WINDOW: u32 = 12;
/// After a good first guess the speeds can stand still for long before their slow modes move. So the
/// first window is the most iterations that any solve has taken, over this.
const FIRST_WINDOW_DIVISOR: u32 = 5;

uniform! {
    struct CgScalars {
        /// `r · z`.
        product: f32,
        /// How much of the last direction the next one keeps, and how far to go along it.
        beta: f32,
        step_size: f32,
    }
}

pub(crate) struct ConjugateGradients {
    scalars: Buffer,
    /// The most iterations that a solve has taken.
    pub expected_iterations: u32,
}

impl ConjugateGradients {
    pub fn new(engine: &Engine) -> Self {
        Self { scalars: engine.buffer::<CgScalars>(1), expected_iterations: 0 }
    }

    pub fn solve<O: Symmetric>(
        &mut self,
        operator: &O,
        mut x: O::Vector,
        stopping: Stopping,
    ) -> Result<(O::Vector, Convergence), SimulationError> {
        let (tiles, scalars) = (operator.tiles(), &self.scalars);
        let engine = tiles.engine();
        engine.write(scalars, 0, &[CgScalars::default()]);
        let (mut direction, mut iterations) = (operator.zero(), 0);
        loop {
            let earlier = operator.speeds(&x)[0].clone();
            let window = if iterations == 0 {
                self.expected_iterations / FIRST_WINDOW_DIVISOR
            } else {
                iterations / 3
            };
            let window = window.max(LEAST_WINDOW).min(stopping.max_iterations - iterations);
            for _ in 0..window {
                let z = operator.residual(&x);
                tiles.finish("cg_beta", 1, bind![scalars]);
                direction = operator.direction(z, direction, scalars);
                tiles.finish("cg_step_size", 1, bind![scalars]);
                x = operator.advance(x, &direction, scalars);
            }
            iterations += window;

            let [now, weight] = operator.speeds(&x);
            let [] = tiles.reduce("cg_change", 0, bind![now, earlier, weight]);
            let total = tiles.totals()?[0];
            let [change, speed] = ["flux_change.change", "flux_change.speed"]
                .map(|name| engine.channel(name).scalar(&total.max_a));
            let residual = change.max(0.0) / stopping.scale(speed);
            if engine.channel("flux_change.not_finite").scalar(&total.sum_a) > 0.0 {
                return Err(SimulationError::NotFinite);
            } else if residual <= stopping.tolerance
                && (window >= LEAST_WINDOW || window == iterations)
            {
                self.expected_iterations = self.expected_iterations.max(iterations);
                return Ok((
                    x,
                    Convergence { iterations, needed_iterations: iterations, residual },
                ));
            } else if iterations == stopping.max_iterations {
                return Err(SimulationError::NotConverged { iterations, residual });
            }
        }
    }
}
