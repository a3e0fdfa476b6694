//! A case to time, and what it reports.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Map, Value};

use crate::verify::Trial;

/// The values of `μ Δt / (ρ h²)` at which a solve from a cold start is tried.
pub(crate) const ALPHAS: [f64; 4] = [0.01, 1.0, 100.0, 1e4];

/// A case goes through the scenes, the solvers and the files, and its error is only shown.
pub(crate) type BenchError = Box<dyn std::error::Error>;

pub(crate) struct Case {
    pub name: &'static str,
    pub time: fn(&Trial) -> Result<Report, BenchError>,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Report {
    Grid(Timing),
    Scaling {
        climbs: Vec<Climb>,
    },
    /// Numbers, by name.
    Figures(Map<String, Value>),
}

impl Report {
    pub(super) fn of<N: Into<String>>(figures: impl IntoIterator<Item = (N, f64)>) -> Self {
        Self::Figures(
            figures.into_iter().map(|(name, value)| (name.into(), value.into())).collect(),
        )
    }
}

/// Of `count` runs, at least one: a grid case's run with the median time, or each figure's median.
pub(crate) fn median(
    count: u32,
    run: impl FnMut() -> Result<Report, BenchError>,
) -> Result<Report, BenchError> {
    let mut reports: Vec<Report> =
        std::iter::repeat_with(run).take(count.max(1) as usize).collect::<Result<_, _>>()?;
    let figure = |report: &Report, name: &str| match report {
        Report::Grid(timing) => timing.seconds,
        Report::Scaling { climbs } => {
            climbs.iter().filter_map(|it| it.sizes.first()).map(|it| it.seconds).sum()
        }
        Report::Figures(figures) => figures.get(name).and_then(Value::as_f64).unwrap_or(f64::NAN),
    };
    let middle = reports.len() / 2;
    let Report::Figures(first) = &reports[0] else {
        reports.sort_by(|a, b| figure(a, "").total_cmp(&figure(b, "")));
        return Ok(reports.swap_remove(middle));
    };
    Ok(Report::of(first.keys().map(|name| {
        let mut values = Vec::from_iter(reports.iter().map(|report| figure(report, name)));
        values.sort_by(f64::total_cmp);
        (name, values[middle])
    })))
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

#[derive(Serialize)]
pub(crate) struct Climb {
    pub scene: &'static str,
    pub sizes: Vec<Size>,
    /// Why there are no more.
    pub stopped_by: &'static str,
}

/// Times and iterations are means over the timed steps.
#[derive(Serialize)]
pub(crate) struct Size {
    pub resolution: u32,
    pub liquid_cells: u64,
    pub seconds: f64,
    pub host_seconds: f64,
    pub iterations: f64,
    pub memory_bytes: u64,
    pub predicted_bytes: u64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_figure_has_its_own_median() {
        let mut runs = [[3.0, 10.0], [1.0, 20.0], [2.0, 90.0]].into_iter();
        let report = median(3, || Ok(Report::of(["a", "b"].into_iter().zip(runs.next().unwrap()))));
        let expected = serde_json::json!({ "a": 2.0, "b": 20.0 });
        assert_eq!(serde_json::to_value(report.unwrap()).unwrap(), expected);
    }
}
