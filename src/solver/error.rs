//! Why a solver of any method cannot go on.

use std::fmt;

use crate::gpu::GpuError;
use crate::grid::{RestoreError, SimulationError};
use crate::lagrangian::LagrangianError;
use crate::output::sealed::DAMAGED;
use crate::steady::SteadyError;
use crate::text::figures;

/// Why a [`Solver`](crate::Solver) could not start, or could not take a step.
#[derive(Debug, thiserror::Error)]
pub struct SolverError {
    /// Of the last good step, in a flow through time.
    pub(crate) time: Option<f64>,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error(transparent)]
    Gpu(#[from] GpuError),
    #[error(transparent)]
    Grid(#[from] SimulationError),
    #[error(transparent)]
    Lagrangian(#[from] LagrangianError),
    #[error(transparent)]
    Steady(#[from] SteadyError),
    #[error("there is no solution yet; take a step first")]
    NoSolution,
    #[error("the state cannot be stored: {0}")]
    Encode(#[from] rmp_serde::encode::Error),
    #[error("{DAMAGED}: {0}")]
    Decode(#[from] rmp_serde::decode::Error),
    #[error(transparent)]
    Restore(#[from] RestoreError),
}

impl fmt::Display for SolverError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.time.iter().try_for_each(|&time| write!(f, "at t = {} s, ", figures(time, 6)))?;
        self.cause.fmt(f)
    }
}

impl SolverError {
    pub(super) fn new(cause: impl Into<Cause>) -> Self {
        Self { time: None, cause: cause.into() }
    }

    pub(super) fn at<E: Into<Cause>>(time: f64) -> impl Fn(E) -> Self {
        move |cause| Self { time: Some(time), cause: cause.into() }
    }

    /// What the user still has, and can do, as lines to follow the message.
    pub(crate) fn advice(&self) -> &'static str {
        match self.cause {
            _ if self.time.is_none() => "",
            Cause::Gpu(GpuError::Device(_))
            | Cause::Grid(SimulationError::Gpu(GpuError::Device(_))) => {
                "\nThe frames up to then are kept, and --resume goes on from the last checkpoint."
            }
            _ => "\nThe frames up to then are kept.",
        }
    }

    /// The `μ Δt / (ρ h²)` that the grid's solver refused as too great, if that is the cause.
    pub(crate) fn refused_alpha(&self) -> Option<f64> {
        match self.cause {
            Cause::Grid(SimulationError::TooViscous { alpha, .. }) => Some(alpha),
            _ => None,
        }
    }

    /// Whether a mesh that may not be renewed has come to the end of its life.
    pub(crate) fn is_worn_mesh(&self) -> bool {
        matches!(
            self.cause,
            Cause::Lagrangian(LagrangianError::Inverted(_) | LagrangianError::Contact(_))
        )
    }
}
