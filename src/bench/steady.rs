//! The steady method's timings.

use std::time::Instant;

use super::case::{Case, Report};
use crate::steady::Step;
use crate::verify::{CaseError, Trial, film_error};

pub(super) const CASES: &[Case] = &[Case { name: "steady/film", time: film }];

/// The whole path, from reading the scene to the last solution.
fn film(trial: &Trial) -> Result<Report, CaseError> {
    let started = Instant::now();
    let path = trial.path("steady/film", &[])?;
    let (seconds, last) = (started.elapsed().as_secs_f64(), &path[path.len() - 1]);
    Ok(Report::of([
        ("seconds", seconds),
        ("steps", (path.len() - 1) as f64),
        ("iterations", path.iter().map(Step::iterations).sum::<usize>() as f64),
        ("unknowns", last.unknowns as f64),
        ("surface_error", film_error(&last.solution, true)),
    ]))
}
