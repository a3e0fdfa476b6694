//! A case to time, and what it reports.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Map, Value};

use crate::verify::{CaseError, Trial};

/// The values of `μ Δt / (ρ h²)` at which a solve from a cold start is tried.
pub(crate) const ALPHAS: [f64; 4] = [0.01, 1.0, 100.0, 1e4];

pub(crate) struct Case {
    pub name: &'static str,
    pub time: fn(&Trial) -> Result<Report, CaseError>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Report {
    Grid(Timing),
    /// Of a method on the CPU: numbers, by name.
    Figures(Map<String, Value>),
}

impl Report {
    pub(super) fn of<N: Into<String>>(figures: impl IntoIterator<Item = (N, f64)>) -> Self {
        Self::Figures(
            figures.into_iter().map(|(name, value)| (name.into(), value.into())).collect(),
        )
    }
}

/// Times, counts and rates are means over the timed steps.
#[derive(Serialize)]
pub(crate) struct Timing {
    pub liquid_cells: u64,
    pub steps: u32,
    pub seconds: f64,
    pub phase_seconds: BTreeMap<&'static str, f64>,
    pub iterations: f64,
    /// For the step after those, solved with no first guess at each of [`ALPHAS`].
    pub cold_iterations: Vec<u32>,
    pub dispatches: f64,
    pub read_backs: f64,
    /// In any one step.
    pub most_read_backs: u64,
    pub memory_bytes: u64,
    /// What `check` predicts for the start, or for the end if the case has poured.
    pub predicted_bytes: u64,
    pub bytes_per_second: f64,
    /// Of a kernel that only copies the same fields.
    pub copy_bytes_per_second: f64,
    /// The part of a step in which the host is not waiting for the GPU.
    pub host_seconds: f64,
}
