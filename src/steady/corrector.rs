//! Newton's method on the equations, with one parameter that may be an unknown too.
//!
//! A point of a branch is the state with that parameter last. With `J a = −R` and `J b = −∂R/∂λ`, the
//! correction is `a + b Δλ`, so the matrix is never bordered (Keller 1977).

use super::equations::Equations;
use super::error::Cause;
use super::headings;
use super::terms::Context;
use crate::fem::Lu;
use crate::fem::newton::{self, Iterate};
use crate::text::near;

/// The step of the central difference for `∂R/∂λ`, as a share of the parameter's range. Its error
/// only slows the iteration, and does not move the solution.
const DIFFERENCE_STEP: f64 = 1e-6;
/// A branch that starts from nothing at all has a speed under this, and none to compare with.
const NO_SPEED: f64 = 1e-50;

/// A flow is slow under this share of its scale.
const SLOW: f64 = 0.01;
/// Its further corrections go on while each is under this share of the last.
const POLISHING: f64 = 0.7;

/// The continuation parameter: what the last number of a point stands for.
pub(super) enum Parameter {
    /// That of this stage.
    Stage(usize),
    /// `s` in `R − (1 − s) R₀`, which has a known root at 0. It holds `R₀`.
    Homotopy(Vec<f64>),
}

pub(super) struct Corrector {
    pub equations: Equations,
    /// Of the continued parameters.
    pub values: Vec<f64>,
    pub parameter: Parameter,
    /// Over which the parameter is continued.
    pub range: f64,
    /// One over the step in time, if the equations have one.
    pub rate: f64,
    /// Whether the flow is taken to carry no momentum. Liquid at rest has none to carry.
    pub creeps: bool,
    factors: Option<Lu>,
}

/// A solution, and the sizes of the corrections that led to it.
#[derive(Clone, serde::Deserialize, serde::Serialize)]
pub(super) struct Root {
    pub point: Vec<f64>,
    pub corrections: Vec<f64>,
}

pub(super) fn parameter_of(point: &[f64]) -> f64 {
    point[point.len() - 1]
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `point + factor × step`.
pub(super) fn moved(point: &[f64], factor: f64, step: &[f64]) -> Vec<f64> {
    point.iter().zip(step).map(|(x, dx)| x + factor * dx).collect()
}

impl Corrector {
    pub fn new(equations: Equations) -> Self {
        let (values, creeps) = (equations.scene.start(), equations.scene.is_at_rest);
        Self {
            equations,
            values,
            parameter: Parameter::Homotopy(Vec::new()),
            range: 1.0,
            rate: 0.0,
            creeps,
            factors: None,
        }
    }

    pub fn values_at(&self, parameter: f64) -> Vec<f64> {
        let mut values = self.values.clone();
        if let Parameter::Stage(stage) = self.parameter {
            values[stage] = parameter;
        }
        values
    }

    pub fn context(&self, parameter: f64) -> Result<Context, Cause> {
        Ok(Context {
            rate: self.rate,
            creeps: self.creeps,
            ..self.equations.context(&self.values_at(parameter))?
        })
    }

    fn residual(&self, state: &[f64], parameter: f64) -> Result<Vec<f64>, Cause> {
        let mut residual = self.equations.residual(&self.context(parameter)?, state)?;
        if let Parameter::Homotopy(first) = &self.parameter {
            residual.iter_mut().zip(first).for_each(|(r, first)| *r -= (1.0 - parameter) * first);
        }
        Ok(residual)
    }

    /// So that what follows does not depend on earlier steps, even in its rounding.
    pub fn forget_scales(&mut self) {
        self.factors.iter_mut().for_each(Lu::forget_scales);
    }

    pub fn linearise(&mut self, point: &[f64]) -> Result<(), Cause> {
        let (context, earlier) = (self.context(parameter_of(point))?, self.factors.take());
        let matrix = self.equations.jacobian(&context, point)?;
        self.factors = Some(self.equations.factorise(matrix, point, earlier)?);
        Ok(())
    }

    /// `−J⁻¹ residual`, with `parameter` after it.
    fn response(&self, residual: &[f64], parameter: f64) -> Result<Vec<f64>, Cause> {
        let solution = self.factors.as_ref().ok_or(Cause::NotConverged)?.solve(residual);
        Ok(self
            .equations
            .system
            .expand(&solution)
            .into_iter()
            .map(|x| -x)
            .chain([parameter])
            .collect())
    }

    /// The branch's direction, per unit of the parameter, by the last factorisation.
    pub fn direction(&self, point: &[f64]) -> Result<Vec<f64>, Cause> {
        // At the end of a parameter's range, the difference is one-sided.
        let nudged = |sign: f64| {
            let parameter = parameter_of(point) + sign * DIFFERENCE_STEP * self.range;
            let parameter =
                if self.context(parameter).is_ok() { parameter } else { parameter_of(point) };
            self.residual(point, parameter).map(|residual| (parameter, residual))
        };
        let ((low, below), (high, above)) = (nudged(-1.0)?, nudged(1.0)?);
        let rate: Vec<f64> = above.iter().zip(below).map(|(a, b)| (a - b) / (high - low)).collect();
        self.response(&rate, 1.0)
    }

    /// The mean square displacement, the mean square change of velocity and the parameter count alike.
    pub fn weights(&self, point: &[f64]) -> Result<Vec<f64>, Cause> {
        let equations = &self.equations;
        let scales = equations.scales(&self.context(parameter_of(point))?, point);
        let nodes = equations.scene.mesh.points.len();
        let mut weights = vec![0.0; point.len()];
        let speed = if scales.speed > NO_SPEED { scales.speed } else { f64::INFINITY };
        for (field, scale) in
            [(equations.entries.position, scales.length), (equations.entries.velocity, speed)]
        {
            weights[field.all(nodes)].fill(scale.powi(-2) / nodes as f64);
        }
        weights[point.len() - 1] = self.range.powi(-2);
        Ok(weights)
    }

    /// Whether a viscosity depends on the shear rate, which it stops doing at `min_shear_rate`.
    pub fn has_kinks(&self) -> bool {
        !self.equations.entries.headings.is_empty()
    }

    pub fn attempt<'c>(&'c mut self, point: Vec<f64>, normal: Option<&'c [f64]>) -> Attempt<'c> {
        Attempt { corrector: self, point, normal, direction: Vec::new() }
    }

    /// Solves from `guess`, keeping to the plane through it that has this `normal`, or else to its
    /// parameter.
    pub fn correct(&mut self, guess: Vec<f64>, normal: Option<&[f64]>) -> Result<Root, Cause> {
        let (tolerance, dimension) =
            (self.equations.scene.tolerance, self.equations.scene.mesh.dimension);
        let solve = if self.has_kinks() { newton::solve_patiently } else { newton::solve };
        let mut attempt = self.attempt(guess, normal);
        let corrections = solve(&mut attempt, tolerance)?;
        attempt.polish()?;
        let point = attempt.point;
        match self.equations.mesh(&point).inverted() {
            Some(place) => Err(Cause::Inverted(near(place, dimension))),
            None => Ok(Root { point, corrections }),
        }
    }
}

pub(super) struct Attempt<'c> {
    corrector: &'c mut Corrector,
    point: Vec<f64>,
    normal: Option<&'c [f64]>,
    direction: Vec<f64>,
}

impl Attempt<'_> {
    /// Newton's method judges speeds by those that the stresses would give. A flow that is far slower is corrected
    /// further, until it is as well known or rounding stops that.
    fn polish(&mut self) -> Result<(), Cause> {
        let equations = &self.corrector.equations;
        let context = self.corrector.context(parameter_of(&self.point))?;
        let (speed, tolerance) = (equations.greatest(&self.point).speed, equations.scene.tolerance);
        if equations.scene.is_at_rest
            || speed >= SLOW * equations.scales(&context, &self.point).speed
        {
            return Ok(());
        }
        let mut last = f64::INFINITY;
        loop {
            let correction = self.correction()?;
            let [change, speed] =
                [&correction, &self.point].map(|it| self.corrector.equations.greatest(it).speed);
            if !(tolerance * speed < change && change < POLISHING * last) {
                return Ok(());
            }
            self.apply(&correction);
            last = change;
        }
    }
}

impl Iterate for Attempt<'_> {
    type Error = Cause;

    fn linearise(&mut self) -> Result<(), Cause> {
        self.corrector.linearise(&self.point)?;
        if self.normal.is_some() {
            self.direction = self.corrector.direction(&self.point)?;
        }
        Ok(())
    }

    fn correction(&mut self) -> Result<Vec<f64>, Cause> {
        let residual = self.corrector.residual(&self.point, parameter_of(&self.point))?;
        let plain = self.corrector.response(&residual, 0.0)?;
        Ok(match self.normal {
            Some(normal) => {
                moved(&plain, -dot(normal, &plain) / dot(normal, &self.direction), &self.direction)
            }
            None => plain,
        })
    }

    fn apply(&mut self, correction: &[f64]) {
        let next = moved(&self.point, 1.0, correction);
        let old = std::mem::replace(&mut self.point, next);
        // Out of a key's range, the next residual says so.
        if self.corrector.has_kinks()
            && let Ok(context) = self.corrector.context(parameter_of(&self.point))
        {
            _ = headings::follow(&self.corrector.equations, &context, &old, &mut self.point);
        }
    }

    fn weights(&self) -> Result<Vec<f64>, Cause> {
        self.corrector.weights(&self.point)
    }

    fn size(&self, correction: &[f64]) -> f64 {
        let Corrector { equations, range, .. } = &*self.corrector;
        let context = self.corrector.context(parameter_of(&self.point));
        let Some(context) = context.ok().filter(|_| correction.iter().all(|x| x.is_finite()))
        else {
            return f64::NAN;
        };
        let (change, scale) =
            (equations.greatest(correction), equations.scales(&context, &self.point));
        let shares = [
            change.length / scale.length,
            change.speed / scale.speed,
            change.stress / scale.stress,
        ];
        shares.into_iter().fold(parameter_of(correction).abs() / range, f64::max)
    }
}
