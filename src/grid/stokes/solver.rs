//! Pairs each form of the equations with its Krylov solver.

use super::flux_form::{self, FluxForm};
use super::hierarchy::Hierarchy;
use super::masks::Masks;
use super::problem::{Origin, Problem, Solution};
use super::slenderness::{Slenderness, may_pay, patience};
use super::stress_form::{self, StressForm};
use super::viscous::BENDS;
use crate::gpu::GpuError;
use crate::grid::error::SimulationError;
use crate::grid::krylov::{ConjugateGradients, Convergence, Gmres, Stopping};
use crate::grid::storage::{Tiles, ledger_tiles};
use crate::scene::{Scene, Solver, SolverKind};

/// Liquid that is at rest, or coming to rest, is judged by this share of the speed that it had or that
/// its forces would give it.
const REST: f64 = 0.01;

/// A low `time.cfl` tightens the tolerance to no less than this share of itself, nor past what single precision allows.
const LEAST_SHARE: f64 = 0.01;
const TIGHTEST: f64 = 1e-6;

/// A step of Newton's method may leave this many times the tolerance, since its equations are no better than that.
const NEWTON_SLACK: f64 = 20.0;
/// The stress may be off by this many times the tolerance. It is a derivative of the velocity, and so less accurate.
const STRESS_TOLERANCE: f64 = 5.0;

/// The sizes of things in a step. Speeds are in cells/s.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    /// The least and the greatest `μ Δt / (ρ h²)`.
    pub alpha: [f64; 2],
    /// The speed that gravity and surface stress would give free liquid.
    pub free_speed: f64,
    /// The greatest speed before the step.
    pub speed: f64,
}

enum Method {
    Jacobi(ConjugateGradients),
    Multigrid(Gmres),
}

pub(crate) struct Stokes {
    settings: Solver,
    /// Whether the history has any force or pressure. Then the stress gets no slack.
    reports_stress: bool,
    method: Method,
    levels: Hierarchy,
    pub slenderness: Slenderness,
}

impl Stokes {
    pub fn new(band: &Tiles, scene: &Scene) -> Self {
        let settings = &scene.solver;
        // The solves' errors add up over the steps, and would outgrow the steps' own as those get shorter.
        let share = scene
            .time
            .cfl
            .powi(3)
            .clamp(LEAST_SHARE.max(TIGHTEST / settings.tolerance).min(1.0), 1.0);
        let method = match settings.kind {
            SolverKind::Jacobi => Method::Jacobi(ConjugateGradients::new(band.engine())),
            SolverKind::Auto | SolverKind::Multigrid => Method::Multigrid(Gmres::new(band)),
        };
        Self {
            settings: Solver { tolerance: settings.tolerance * share, ..settings.clone() },
            reports_stress: !scene.probes.is_empty() || scene.named_solids().next().is_some(),
            method,
            levels: Hierarchy::new(band.subset(), ledger_tiles(scene)),
            slenderness: Slenderness::default(),
        }
    }

    /// The tiles that hold unknowns.
    pub fn tiles(&self) -> &Tiles {
        self.levels.finest()
    }

    pub fn has_flux_form(&self) -> bool {
        matches!(self.method, Method::Multigrid(_))
    }

    /// The greatest `μ Δt / (ρ h²)` that it takes.
    pub fn max_alpha(&self) -> f64 {
        if self.has_flux_form() { flux_form::MAX_ALPHA } else { stress_form::MAX_ALPHA }
    }

    #[cfg(test)]
    pub fn levels(&self) -> &[Tiles] {
        self.levels.viscous()
    }

    /// Finds the tiles for the next solve.
    pub fn cover(&mut self, masks: &Masks, scales: Scales) -> Result<(), GpuError> {
        self.levels.cover(masks, self.has_flux_form().then_some(scales.alpha[1]))
    }

    pub fn solve(
        &mut self,
        problem: &Problem,
        origin: Origin,
        scales: Scales,
    ) -> Result<Solution, SimulationError> {
        let default_iterations = match self.method {
            Method::Jacobi(_) => stress_form::DEFAULT_MAX_ITERATIONS,
            Method::Multigrid(_) => flux_form::DEFAULT_MAX_ITERATIONS,
        };
        let Scales { alpha: [least_alpha, alpha], free_speed, speed } = scales;
        if alpha > self.max_alpha() {
            return Err(SimulationError::TooViscous { alpha, limit: self.max_alpha() });
        }
        let slack = if problem.tangent.is_some() && alpha > 0.0 { NEWTON_SLACK } else { 1.0 };
        let share = if self.has_flux_form() { flux_form::ROUNDING } else { stress_form::ROUNDING };
        let rounding = share * free_speed / (1.0 + least_alpha);
        let stopping = Stopping {
            tolerance: self.settings.tolerance,
            slack,
            stress_tolerance: STRESS_TOLERANCE
                * self.settings.tolerance
                * if self.reports_stress { 1.0 } else { slack },
            max_iterations: self.settings.max_iterations.unwrap_or(default_iterations),
            expected_speed: speed,
            least_stress: free_speed,
            least_speed: (REST * (free_speed + speed) / (1.0 + alpha))
                .max(rounding / self.settings.tolerance)
                .max(1e-30),
        };
        match &mut self.method {
            Method::Jacobi(solver) => {
                let form = StressForm { tiles: self.levels.finest(), problem };
                let (x, convergence) = solver.solve(&form, form.first_guess(origin), stopping)?;
                Ok(form.solution(x, convergence))
            }
            Method::Multigrid(solver) => by_multigrid(
                (solver, &self.levels, &mut self.slenderness),
                (problem, origin),
                scales,
                stopping,
            ),
        }
    }

    /// The count of iterations that one solve hands on to the next.
    pub fn expected_iterations(&self) -> u32 {
        match &self.method {
            Method::Jacobi(solver) => solver.expected_iterations,
            Method::Multigrid(solver) => solver.expected_iterations,
        }
    }

    pub fn expect_iterations(&mut self, count: u32) {
        match &mut self.method {
            Method::Jacobi(solver) => solver.expected_iterations = count,
            Method::Multigrid(solver) => solver.expected_iterations = count.max(1),
        }
    }
}

/// A solve that drags on goes over to the exact coarse solve.
fn by_multigrid(
    (solver, levels, slenderness): (&mut Gmres, &Hierarchy, &mut Slenderness),
    (problem, origin): (&Problem, Origin),
    scales @ Scales { alpha: [_, alpha], .. }: Scales,
    stopping: Stopping,
) -> Result<Solution, SimulationError> {
    let is_cold = matches!(origin, Origin::Nothing);
    let may_pay = || may_pay(levels.finest(), scales.alpha);
    let is_slender = slenderness.is_slender() || is_cold && may_pay();
    let mut attempt = |origin: Origin, is_slender, max_iterations| {
        let form = FluxForm::new(levels, problem, alpha, is_slender)?;
        let own = Stopping { max_iterations, ..stopping };
        let (x, convergence, is_done) = solver.improve(&form, form.first_guess(origin), own)?;
        Ok::<_, SimulationError>((form.solution(x, convergence), is_done))
    };
    let most = stopping.max_iterations;
    let patience = if is_slender || alpha <= BENDS { most } else { patience(may_pay()).min(most) };
    let (mut solution, mut is_done) = attempt(origin, is_slender, patience)?;
    if !is_done && patience < most {
        (solution, is_done) = attempt(Origin::Solution(&solution), true, most - patience)?;
        solution.convergence = solution.convergence.after(patience);
    }
    let Convergence { iterations, needed_iterations: needed, residual } = solution.convergence;
    *slenderness = match (is_done, is_cold) {
        (false, _) => slenderness.after(u32::MAX, may_pay),
        // Any liquid takes about twice as many from rest.
        (true, true) => slenderness.after(needed / 2, may_pay).lasting(is_slender),
        (true, false) => slenderness.after(needed, may_pay),
    };
    is_done.then_some(solution).ok_or(SimulationError::NotConverged { iterations, residual })
}
