//! A run through time.

use std::ops::ControlFlow;

use serde::Serialize;

use super::frames::Frame;
use super::record::{Destination, Record, Summary, heed, keep};
use super::{RunError, Solver};
use crate::measurements::Measurements;
use crate::output::history_row;
use crate::scene::Scene;

#[derive(Default, Serialize)]
pub(crate) struct Results {
    time: f64,
    volume: f64,
    volume_expected: f64,
    pub volume_error: f64,
    iterations: u64,
    memory_bytes: u64,
}

/// `watch` sees every step, and may stop the run.
pub(crate) fn transient<S: Solver>(
    scene: &Scene,
    mut solver: S,
    adapter: &str,
    to: Destination,
    watch: impl FnMut(&Measurements) -> ControlFlow<()>,
) -> Result<Summary<Results>, RunError> {
    let summary = Summary::new(S::METHOD, adapter);
    keep(to, (scene.to_toml(), &scene.output), S::medium(scene), summary, |record, summary| {
        let outcome = advance(scene, &mut solver, record, &mut summary.results, watch);
        (summary.steps, summary.seconds) = (solver.measurements().step, solver.seconds());
        outcome
    })
}

fn advance<S: Solver>(
    scene: &Scene,
    solver: &mut S,
    mut record: Record<S::Snapshot>,
    results: &mut Results,
    mut watch: impl FnMut(&Measurements) -> ControlFlow<()>,
) -> Result<(), RunError> {
    loop {
        let now = solver.measurements();
        let (time, flow) = (now.time, watch(now));
        record.history.append(history_row(scene, now))?;
        *results = Results {
            time,
            volume: now.volume,
            volume_expected: now.volume_expected,
            volume_error: now.volume_error(),
            iterations: results.iterations + u64::from(now.iterations),
            memory_bytes: results.memory_bytes.max(solver.memory()),
        };
        let failed = |cause: S::Error| RunError::Step { time, cause: cause.to_string() };
        if let Some(number) = solver.frame().filter(|_| !scene.output.formats.is_empty()) {
            record.add_frame(Frame {
                number,
                time,
                snapshot: solver.snapshot().map_err(failed)?,
            })?;
        }
        if solver.is_finished() {
            return Ok(());
        }
        heed(flow)?;
        solver.step().map_err(failed)?;
    }
}
