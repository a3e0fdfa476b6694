//! A run through time.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use super::checkpoint::refusal;
use super::frames::Frame;
use super::record::{Destination, Record, Summary, heed, keep};
use super::{RunError, Solver};
use crate::measurements::Measurements;
use crate::output::history_row;
use crate::scene::Scene;

#[derive(Default, Deserialize, Serialize)]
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
    let mut summary = Summary::new(S::METHOD, adapter);
    if let Some(checkpoint) = &to.checkpoint {
        let state;
        (summary.results, state) = checkpoint.state(to.path)?;
        solver.restore(state).map_err(|error| refusal(to.path, &error.to_string()))?;
    }
    let is_resumed = to.checkpoint.is_some();
    keep(to, (&scene.output, scene.time.fps), S::medium(scene), summary, |mut record, summary| {
        let (results, mut watch) = (&mut summary.results, watch);
        let mut advance = || {
            if !is_resumed {
                add(scene, &solver, &mut record, results)?;
            }
            loop {
                let (time, flow) = (solver.measurements().time, watch(solver.measurements()));
                if solver.is_finished() || flow.is_break() || record.checkpoint_is_due() {
                    record.add_checkpoint(
                        time,
                        &(&*results, solver.save().map_err(failure(time))?),
                    )?;
                }
                if solver.is_finished() {
                    return Ok(());
                }
                heed(flow)?;
                solver.step().map_err(failure(time))?;
                add(scene, &solver, &mut record, results)?;
            }
        };
        let outcome = advance();
        (summary.steps, summary.seconds) = (solver.measurements().step, solver.seconds());
        outcome
    })
}

fn failure<E: ToString>(time: f64) -> impl Fn(E) -> RunError {
    move |cause| RunError::Step { time, cause: cause.to_string() }
}

/// Records where the solver now is.
fn add<S: Solver>(
    scene: &Scene,
    solver: &S,
    record: &mut Record<S::Snapshot>,
    results: &mut Results,
) -> Result<(), RunError> {
    let now @ &Measurements { time, volume, volume_expected, .. } = solver.measurements();
    record.history.append(history_row(scene, now))?;
    *results = Results {
        time,
        volume,
        volume_expected,
        volume_error: now.volume_error(),
        iterations: results.iterations + u64::from(now.iterations),
        memory_bytes: results.memory_bytes.max(solver.memory()),
    };
    match solver.frame().filter(|_| !scene.output.formats.is_empty()) {
        Some(number) => record.add_frame(Frame {
            number,
            time,
            snapshot: solver.snapshot().map_err(failure(time))?,
        }),
        None => Ok(()),
    }
}
