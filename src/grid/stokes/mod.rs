//! The coupled solve for pressure and viscous stress.
//!
//! With the flux `v`, its unstressed value `v*`, the strain operator `B`, the faces' mobility `K`
//! and the samples' compliance `C`, the stress `s` satisfies `v = v* − K Bᵀ s` and `C s = B v`.
//! [`jacobi`] eliminates `v`, and [`multigrid`] eliminates the viscous part of `s`.

mod coarsen;
mod gmres;
mod hessenberg;
mod hierarchy;
mod jacobi;
mod multigrid;
mod poisson;
mod viscous;

use std::sync::atomic::{AtomicU32, Ordering};

use super::SimulationError;
use super::masks::Masks;
use super::tiles::Tiles;
use super::weights::Weights;
use crate::gpu::{Field, GpuError};
use crate::scene::{Solver, SolverKind};
use hierarchy::Hierarchy;
use jacobi::Jacobi;
use multigrid::Multigrid;

/// The fields are described in `shaders/stokes/mod.wgsl`.
pub(super) struct Stress {
    pub normal: Field,
    pub tangential: Field,
}

pub(super) struct Problem<'a> {
    pub tiles: &'a Tiles,
    pub weights: &'a Weights,
    /// `v*`.
    pub goal: Field,
    /// The last step's flux.
    pub guess: Field,
    /// The divergence wanted of `v`.
    pub sources: Field,
}

pub(super) struct Solution {
    pub flux: Field,
    pub stress: Stress,
    pub iterations: u32,
    /// How many of them were needed. The error is looked at only now and then.
    pub needed_iterations: u32,
    /// The estimated error in the speed, as a share of [`Accuracy::scale`].
    pub residual: f64,
}

/// What an error is judged against. Speeds are in cells/s.
#[derive(Clone, Copy)]
pub(super) struct Accuracy {
    /// The least and the greatest `μ Δt / (ρ h²)`.
    pub alpha: [f64; 2],
    /// The speed that gravity and surface stress would give free liquid in this step.
    pub push: f64,
    /// The greatest speed before the step.
    pub speed: f64,
}

impl Accuracy {
    /// The solution's greatest `speed`, with a floor for liquid that is at rest or coming to rest.
    fn scale(&self, speed: f64) -> f64 {
        speed.max(0.01 * (self.push + self.speed) / (1.0 + self.alpha[1])).max(1e-30)
    }
}

enum Method {
    Jacobi(Jacobi),
    Multigrid(Multigrid),
}

pub(super) struct Stokes {
    method: Method,
    levels: Hierarchy,
}

impl Stokes {
    pub fn new(band: &Tiles, settings: &Solver) -> Self {
        let method = match settings.kind {
            SolverKind::Jacobi => Method::Jacobi(Jacobi::new(band, settings)),
            SolverKind::Auto | SolverKind::Multigrid => {
                Method::Multigrid(Multigrid::new(band, settings))
            }
        };
        Self { method, levels: Hierarchy::new(band.subset()) }
    }

    /// The tiles that hold unknowns.
    pub fn tiles(&self) -> &Tiles {
        &self.levels.all()[0]
    }

    /// Finds the tiles for the next solve, whose greatest `μ Δt / (ρ h²)` is `alpha`.
    pub fn cover(&mut self, masks: &Masks, alpha: f64) -> Result<(), GpuError> {
        self.levels.cover(masks, matches!(self.method, Method::Multigrid(_)).then_some(alpha))
    }

    /// Starts from `last`, the stress of the step before, if there was one.
    pub fn solve(
        &self,
        problem: &Problem,
        last: Option<&Stress>,
        accuracy: Accuracy,
    ) -> Result<Solution, SimulationError> {
        let limit = match self.method {
            Method::Jacobi(_) => jacobi::MAX_ALPHA,
            Method::Multigrid(_) => multigrid::MAX_ALPHA,
        };
        match &self.method {
            _ if accuracy.alpha[1] > limit => {
                Err(SimulationError::TooViscous { alpha: accuracy.alpha[1], limit })
            }
            Method::Jacobi(jacobi) => jacobi.solve(problem, last, accuracy),
            Method::Multigrid(multigrid) => multigrid.solve(problem, &self.levels, last, accuracy),
        }
    }

    fn remembered(&self) -> &AtomicU32 {
        match &self.method {
            Method::Jacobi(jacobi) => &jacobi.most,
            Method::Multigrid(multigrid) => &multigrid.needed,
        }
    }

    /// The count of iterations that one solve hands on to the next.
    pub fn habit(&self) -> u32 {
        self.remembered().load(Ordering::Relaxed)
    }

    pub fn set_habit(&self, habit: u32) {
        self.remembered().store(habit.max(1), Ordering::Relaxed);
    }

    /// The memory that is not shared with the band.
    pub fn bytes(&self) -> u64 {
        self.levels.bytes()
    }
}

/// The solvers' scalars, as WGSL.
pub(super) fn structs() -> String {
    jacobi::Conjugate::wgsl() + &gmres::Place::wgsl()
}
