//! The iteration that solves one step's equations.

use glam::{DVec2, DVec3};

use super::LagrangianError;
use super::equations::{Equations, Vector};
use super::jumps::Jump;
use super::liquid::Liquid;
use super::operators::Operators;
use super::rule::Rule;
use super::schemes::{Diagonals, Factors};
use super::topology::Topology;
use crate::fem::Anderson;
use crate::scene::{Lagrangian, Scene, Scheme};

const MAX_ITERATIONS: u32 = 300;
/// After this many iterations a fractional step gives way to the coupled solve, until the next
/// remeshing. It stalls where viscosities differ by many orders.
const STALLED: u32 = 50;
/// The share of the volume that a step may leave unaccounted for, over the tolerance.
const FLUX: f64 = 1e-4;
/// Liquid at rest is judged by this share of the speed that its loads would give it.
const REST: f64 = 1e-3;
/// Factors are renewed when `c` has changed by this share.
const DRIFT: f64 = 0.2;
/// New factors cost about as much as this many iterations, so they are due when as many are lost.
const FACTORISATION_COST: u32 = 8;
/// The share of the tension that counts as a load on a node, whose two edges' pulls mostly cancel.
const TENSION_LOAD: f64 = 0.1;

pub(super) struct Solution {
    pub unknowns: Vector,
    /// The last correction, as a share of the speed.
    pub error: f64,
}

/// Keeps factors from step to step.
#[derive(Default)]
pub(super) struct Solver {
    factors: Factors,
    pub history: FactorHistory,
}

/// Where the factors came from, and how well they have served.
#[derive(Clone, Default, serde::Deserialize, serde::Serialize)]
pub(super) struct FactorHistory {
    /// What they were made for, unless they are due.
    origin: Option<(Liquid, Rule)>,
    /// The fewest iterations that a solve has taken with them, and those that were taken beyond that.
    fewest: u32,
    excess: u32,
    pub has_stalled: bool,
}

impl Solver {
    /// With the very factors that it had with that `history`.
    pub fn restored(
        history: FactorHistory,
        scene: &Scene,
        settings: &Lagrangian,
        topology: &Topology,
    ) -> Result<Self, LagrangianError> {
        let mut factors = Factors::default();
        if let Some((liquid, rule)) = &history.origin {
            let equations = &Equations::new(scene, settings.scheme, liquid, topology, *rule);
            let operators = &Operators { equations, geometry: &equations.geometry(&liquid.nodes) };
            factors.renew(&history.settings(settings), operators, &Diagonals::new(operators))?;
        }
        Ok(Self { factors, history })
    }

    fn renew(
        &mut self,
        settings: &Lagrangian,
        operators: &Operators,
        diagonals: &Diagonals,
    ) -> Result<(), LagrangianError> {
        let Equations { liquid, rule, .. } = *operators.equations;
        self.factors.renew(&self.history.settings(settings), operators, diagonals)?;
        (self.history.origin, self.history.fewest, self.history.excess) =
            (Some((liquid.clone(), rule)), u32::MAX, 0);
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.factors.bytes()
    }

    /// If it `only_settles`, it makes the velocity free of divergence and applies no other force.
    /// `count` is raised for each iteration.
    pub fn solve(
        &mut self,
        equations: &Equations,
        settings: &Lagrangian,
        only_settles: bool,
        count: &mut u32,
    ) -> Result<Solution, LagrangianError> {
        let (size, solver) = (equations.masks.len(), &equations.scene.solver);
        let mut unknowns = equations.guess();
        if size == 0 {
            return Ok(Solution { unknowns, error: 0.0 });
        }
        let geometry = &equations.geometry(&equations.liquid.nodes);
        let operators = &Operators { equations, geometry };
        let diagonals = Diagonals::new(operators);
        if self
            .history
            .origin
            .as_ref()
            .is_none_or(|(_, rule)| (rule.rate() / equations.rule.rate() - 1.0).abs() > DRIFT)
        {
            self.renew(settings, operators, &diagonals)?;
        }
        let jumps = if settings.scheme == Scheme::Fsm { Vec::new() } else { Jump::all(operators) };
        let (weights, rest) = (weights(equations), REST * loaded_speed(operators, &diagonals));
        let flux_scale = FLUX * geometry.iter().map(|it| it.area).sum::<f64>() / equations.rule.dt;

        let (mut anderson, mut forces, mut error) = (Anderson::default(), Vec::new(), f64::NAN);
        let limit = solver.max_iterations.unwrap_or(MAX_ITERATIONS);
        for iteration in 1..=limit {
            *count += 1;
            if iteration == STALLED
                && matches!(
                    self.history.settings(settings).scheme,
                    Scheme::Fsmi | Scheme::Fsmd | Scheme::Fsmdi
                )
            {
                (self.factors, self.history.has_stalled, anderson) =
                    (Factors::default(), true, Anderson::default());
                self.renew(settings, operators, &diagonals)?;
            }
            let (mut residual, geometry) = equations.residual(&unknowns);
            if only_settles && iteration == 1 {
                forces = residual.split(size).0.iter().flat_map(|r| [r.x, r.y, 0.0]).collect();
            }
            residual.0.iter_mut().zip(&forces).for_each(|(residual, force)| *residual -= force);
            let (nodal, fluxes) = residual.split(size);
            let operators = &Operators { equations, geometry: &geometry };
            let (mut nodes, mut rises) =
                (self.factors.correction(operators, &diagonals, nodal), vec![0.0; fluxes.len()]);
            jumps.iter().for_each(|jump| jump.correct((nodal, fluxes), &mut nodes, &mut rises));
            let correction = Vector::new(nodes, &rises);
            if !correction.0.iter().sum::<f64>().is_finite() {
                self.history.origin = None;
                return Err(LagrangianError::NotFinite);
            }
            anderson.advance(&mut unknowns.0, &correction.0, &weights.0);

            let speed = greatest(
                unknowns.split(size).0.iter().map(|node| node.truncate().length_squared()),
            )
            .sqrt();
            let change =
                greatest(correction.0.iter().zip(&weights.0).map(|(it, weight)| it * weight));
            let leaks = fluxes.iter().copied().filter(|_| !jumps.is_empty());
            let leak = greatest(leaks.chain([nodal.iter().map(|r| r.z).sum()]));
            error = (change / speed.max(rest).max(f64::MIN_POSITIVE)).max(leak / flux_scale);
            if error <= solver.tolerance {
                if !only_settles {
                    self.history.add(iteration);
                }
                return Ok(Solution { unknowns, error });
            }
        }
        self.history.origin = None;
        Err(LagrangianError::NotConverged { iterations: limit, error })
    }
}

impl FactorHistory {
    fn settings(&self, asked: &Lagrangian) -> Lagrangian {
        Lagrangian { scheme: if self.has_stalled { Scheme::Vp } else { asked.scheme }, ..*asked }
    }

    /// Counts a solve, and makes the factors due if they have served badly.
    fn add(&mut self, iterations: u32) {
        self.fewest = self.fewest.min(iterations);
        self.excess += iterations - self.fewest;
        self.origin.take_if(|_| self.excess > FACTORISATION_COST);
    }
}

fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).fold(0.0, f64::max)
}

/// A pressure `p` counts as the speed `τ p / h`.
fn weights(equations: &Equations) -> Vector {
    let cell = equations.scene.domain.cell;
    let sums = equations.gather(|it, _| DVec2::new(1.0, cell / equations.matter[it].tau));
    let nodes = Vec::from_iter(sums.iter().map(|sum| DVec3::new(1.0, 1.0, sum.x / sum.y)));
    let least = nodes.iter().map(|node| node.z).fold(f64::MAX, f64::min);
    Vector::new(nodes, &vec![least; equations.liquid.jumps.len()])
}

/// The greatest speed that weight or tension would give a node whose neighbours stood still.
fn loaded_speed(operators: &Operators, diagonals: &Diagonals) -> f64 {
    let equations @ Equations { scene, rule, .. } = operators.equations;
    let tension = greatest(scene.materials.iter().map(|material| material.surface_tension));
    let weights =
        equations.gather(|it, _| operators.inertia(it) / rule.rate() * rule.gravity.length());
    greatest(
        weights
            .iter()
            .zip(&diagonals.momentum)
            .map(|(weight, a)| (weight + TENSION_LOAD * tension) / a.max_element()),
    )
}
