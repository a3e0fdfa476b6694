//! The multigrid solver: GMRES, preconditioned by one viscous cycle and one projection
//! (Cai, Nonaka, Bell, Griffith and Donev 2014). See `shaders/stokes/multigrid.wgsl`.
//!
//! The preconditioned residual is close to the error itself, so its size is what is reported.

use std::sync::atomic::{AtomicU32, Ordering};

use super::gmres::{Basis, MAX_BASIS, Notebook};
use super::hierarchy::Hierarchy;
use super::poisson::PoissonCycle;
use super::viscous::{THICK, ViscousCycle};
use super::{Accuracy, Problem, Solution, Stress};
use crate::gpu::{Field, bind};
use crate::grid::SimulationError;
use crate::grid::tiles::Tiles;
use crate::grid::weights::Weights;
use crate::scene::Solver;

pub(super) const MAX_ALPHA: f64 = 1e13;
const DEFAULT_MAX_ITERATIONS: u32 = 500;
/// The basis may always have this many vectors, and more as long as it fits `BASIS_BYTES`.
const LEAST_BASIS: usize = 24;
const BASIS_BYTES: usize = 256 << 20;
/// For each tile of the solve, with as much again for the rest of the band.
const FIELD_BYTES_PER_TILE: usize = 2048;
/// Single precision cannot be trusted to shrink a residual further than this without a restart.
const LEAST_REDUCTION: f64 = 1e-5;

pub(super) struct Multigrid {
    tolerance: f64,
    max_iterations: usize,
    notebook: Notebook,
    /// How many iterations the last solve needed. That many are run before the first look.
    pub needed: AtomicU32,
}

/// How a solve is going. Speeds are in cells/s.
struct Progress {
    /// The estimated error after each iteration.
    errors: Vec<f64>,
    understatement: f64,
    /// The best guess at the solution's greatest speed, and whether it is from a solution that was nearly done.
    speed: f64,
    is_speed_known: bool,
}

impl Multigrid {
    pub fn new(band: &Tiles, settings: &Solver) -> Self {
        Self {
            tolerance: settings.tolerance,
            max_iterations: settings.max_iterations.unwrap_or(DEFAULT_MAX_ITERATIONS) as usize,
            notebook: Notebook::new(band.engine()),
            needed: AtomicU32::new(4),
        }
    }

    pub fn solve(
        &self,
        problem: &Problem,
        levels: &Hierarchy,
        last: Option<&Stress>,
        accuracy: Accuracy,
    ) -> Result<Solution, SimulationError> {
        let (tiles, stiffness) = (problem.tiles, &problem.weights.stiffness);
        let system = System {
            problem,
            viscous: ViscousCycle::new(levels.viscous(), problem.weights, accuracy.alpha[1]),
            poisson: PoissonCycle::new(levels.poisson(), problem.weights),
        };
        let start = |normal: &Field| {
            tiles.map("multigrid_start", bind![guess = problem.guess, normal, stiffness])
        };
        let mut x = last.map_or_else(|| start(&system.inviscid()), |last| start(&last.normal));
        let mut progress = Progress {
            errors: Vec::new(),
            understatement: 1.0,
            speed: accuracy.speed,
            is_speed_known: false,
        };
        let mut is_converged = false;
        while !is_converged && progress.errors.len() < self.max_iterations {
            (x, is_converged) = self.cycle(&system, &x, &mut progress, accuracy)?;
        }
        let Progress { errors, speed, .. } = progress;
        let (iterations, residual) =
            (errors.len() as u32, errors[errors.len() - 1] / accuracy.scale(speed));
        if !is_converged {
            return Err(SimulationError::NotConverged { iterations, residual });
        }
        let allowed = self.tolerance * accuracy.scale(speed);
        let needed = errors.iter().rposition(|&error| error > allowed).map_or(1, |last| last + 2);
        self.needed.store(needed.max(2) as u32, Ordering::Relaxed);
        let [normal, tangential] = tiles.run("multigrid_stresses", bind![x, stiffness]);
        Ok(Solution {
            flux: x,
            stress: Stress { normal, tangential },
            iterations,
            needed_iterations: needed as u32,
            residual,
        })
    }

    /// Improves `start` until it has converged, or until a restart is due.
    fn cycle(
        &self,
        system: &System,
        start: &Field,
        progress: &mut Progress,
        accuracy: Accuracy,
    ) -> Result<(Field, bool), SimulationError> {
        let room = BASIS_BYTES / (FIELD_BYTES_PER_TILE * system.problem.tiles.list().len().max(1));
        let mut left =
            room.clamp(LEAST_BASIS, MAX_BASIS).min(self.max_iterations - progress.errors.len());
        let allowed = |speed: f64| self.tolerance * accuracy.scale(speed);
        let mut basis = Basis::new(
            system.problem,
            &self.notebook,
            system.residual(start),
            accuracy.alpha[1] > THICK,
        );
        let mut small = None;
        let mut batch = if progress.errors.is_empty() {
            self.needed.load(Ordering::Relaxed) as usize
        } else {
            2
        };
        let mut margin = 0;
        loop {
            for _ in 0..batch.min(left) {
                basis.extend(system.image(basis.newest()));
                left -= 1;
            }
            basis.report(&mut small, |small| {
                progress.understatement = progress.understatement.max(small.understatement());
                progress.errors.push(progress.understatement * small.residual());
            })?;
            let Some(small) = &small else { continue };
            let error = progress.errors[progress.errors.len() - 1];
            let is_spent = small.reduction() < LEAST_REDUCTION;
            // From rest, the solution's own size is the only guide to its speed.
            let hoped = allowed(progress.speed.max(if progress.is_speed_known {
                0.0
            } else {
                progress.errors[0]
            }));
            if error <= hoped || left == 0 || is_spent {
                let x = basis.combine(start, small.solution());
                if !progress.is_speed_known {
                    progress.speed = basis.speed()?;
                    progress.is_speed_known = error < 0.03 * progress.speed;
                }
                let error =
                    error.max(small.residual() * LEAST_REDUCTION / small.reduction().max(1e-30));
                if error <= allowed(progress.speed) || left == 0 || is_spent {
                    return Ok((x, error <= allowed(progress.speed)));
                }
            }
            let goal = if error > hoped { hoped } else { allowed(progress.speed) };
            // Each look is a round trip, so a forecast that has fallen short is made more generous.
            batch = iterations_left(&progress.errors, goal) + margin;
            margin = batch.max(3 * progress.errors.len() / 4).max(2);
        }
    }
}

/// How many more iterations should bring the error to `allowed`, at the rate of the later half so far.
fn iterations_left(errors: &[f64], allowed: f64) -> usize {
    let (last, middle) = (errors.len() - 1, (errors.len() - 1) / 2);
    let rate = (errors[middle] / errors[last]).ln() / (last - middle).max(1) as f64;
    let left = (errors[last] / allowed).ln() / rate.max(0.05);
    (left.ceil() as usize).clamp(1, (errors.len() / 2).max(4))
}

struct System<'a> {
    problem: &'a Problem<'a>,
    viscous: ViscousCycle<'a>,
    poisson: PoissonCycle<'a>,
}

impl System<'_> {
    /// Roughly the solution without viscosity. Its pressure bears the liquid's weight, which in
    /// a deep, thick liquid is far more than what drives the flow.
    fn inviscid(&self) -> Field {
        let Problem { tiles, goal, sources: rhs, weights, .. } = self.problem;
        let improve = |x: &Field| {
            let potential = self.potential(x, rhs);
            tiles.map("multigrid_inviscid", bind![potential, x, mobility = weights.mobility])
        };
        (0..3).fold(improve(goal), |x, _| improve(&x))
    }

    /// The pressure cycle's answer for the divergence that `x` lacks of `rhs`.
    fn potential(&self, x: &Field, rhs: &Field) -> Field {
        let conductance = &self.poisson.conductances[0];
        self.poisson
            .run(0, self.problem.tiles.map("multigrid_divergence", bind![x, rhs, conductance]))
    }

    /// `M⁻¹ (b − A x)`.
    fn residual(&self, x: &Field) -> Field {
        let Problem { tiles, goal, sources, .. } = self.problem;
        self.precondition(
            tiles.run("multigrid_residual", &self.viscous.at(0, bind![x, goal, sources])),
        )
    }

    /// `M⁻¹ A x`.
    fn image(&self, x: &Field) -> Field {
        self.precondition(self.problem.tiles.run("multigrid_apply", &self.viscous.at(0, bind![x])))
    }

    fn precondition(&self, [rhs, first]: [Field; 2]) -> Field {
        let (tiles, Weights { mobility, stiffness, .. }) =
            (self.problem.tiles, self.problem.weights);
        let x = self.viscous.run(0, &rhs, first);
        let potential = self.potential(&x, &rhs);
        tiles.map("multigrid_project", bind![potential, x, mobility, stiffness])
    }
}
