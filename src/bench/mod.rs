//! Timings of fixed cases.

mod grid;
mod lagrangian;
mod steady;

use serde::Serialize;
use serde_json::{Map, Value};

pub(crate) use grid::{ALPHAS, Timing};

use crate::verify::{CaseError, Trial};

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
    fn of<N: Into<String>>(figures: impl IntoIterator<Item = (N, f64)>) -> Self {
        Self::Figures(
            figures.into_iter().map(|(name, value)| (name.into(), value.into())).collect(),
        )
    }
}

pub(crate) fn cases() -> impl Iterator<Item = &'static Case> {
    [grid::CASES, steady::CASES, lagrangian::CASES].into_iter().flatten()
}
