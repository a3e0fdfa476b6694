//! Drives a simulation from its start to its end, writing as it goes.

mod frames;

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Instant;

use serde::Serialize;

use crate::gpu::Gpu;
use crate::grid::{Simulation, SimulationError, Snapshot};
use crate::measurements::Measurements;
use crate::output::{Folder, History, OutputError, write_whole};
use crate::scene::Scene;
use crate::text::figures;

#[derive(Debug, thiserror::Error)]
pub(crate) enum RunError {
    #[error(transparent)]
    Start(SimulationError),
    #[error("at t = {} s, {source}\nThe frames up to then are kept.", figures(*time, 6))]
    Step { time: f64, source: SimulationError },
    #[error(transparent)]
    Output(#[from] OutputError),
    #[error("interrupted; the frames so far are kept")]
    Interrupted,
}

/// `summary.json`.
#[derive(Serialize)]
pub(crate) struct Summary {
    /// `running`, `done`, `failed` or `interrupted`.
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    version: &'static str,
    method: &'static str,
    adapter: String,
    pub steps: u64,
    pub wall_seconds: f64,
    /// By phase. Drawing and writing overlap the others.
    seconds: BTreeMap<&'static str, f64>,
    pub results: Results,
}

#[derive(Default, Serialize)]
pub(crate) struct Results {
    time: f64,
    volume: f64,
    volume_expected: f64,
    pub volume_error: f64,
    iterations: u64,
    memory_bytes: u64,
}

impl Summary {
    fn write(&self, folder: &Folder) -> Result<(), OutputError> {
        write_whole(&folder.join("summary.json"), |file| {
            serde_json::to_writer_pretty(&mut *file, self)?;
            writeln!(file)
        })
    }
}

/// Runs `scene` into the folder `out`. `watch` sees every step, and may stop the run.
pub(crate) fn run(
    scene: &Scene,
    gpu: &Gpu,
    out: &Path,
    force: bool,
    watch: impl FnMut(&Measurements) -> ControlFlow<()>,
) -> Result<Summary, RunError> {
    let started = Instant::now();
    // An earlier run is removed only once this one is known to start.
    let mut simulation = Simulation::new(scene, gpu).map_err(RunError::Start)?;
    let folder = Folder::open(out, force)?;
    let mut summary = Summary {
        status: "running",
        error: None,
        version: env!("CARGO_PKG_VERSION"),
        method: "grid",
        adapter: gpu.info().name.clone(),
        steps: 0,
        wall_seconds: 0.0,
        seconds: BTreeMap::new(),
        results: Results::default(),
    };
    summary.write(&folder)?;
    write_whole(&folder.join("scene.toml"), |file| file.write_all(scene.to_toml().as_bytes()))?;

    let (sender, receiver) = sync_channel(1);
    let (stepped, drawn) = std::thread::scope(|scope| {
        let drawing = scope.spawn(|| frames::write(scene, &folder, receiver));
        let stepped = advance(scene, &mut simulation, &folder, sender, &mut summary.results, watch);
        (stepped, drawing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });

    summary.steps = simulation.measurements().step;
    summary.wall_seconds = started.elapsed().as_secs_f64();
    summary.seconds = simulation.counters().seconds;
    let outcome =
        drawn.map(|seconds| summary.seconds.extend(seconds)).map_err(RunError::from).and(stepped);
    (summary.status, summary.error) = match &outcome {
        Ok(()) => ("done", None),
        Err(RunError::Interrupted) => ("interrupted", None),
        Err(error) => ("failed", Some(error.to_string())),
    };
    let recorded = summary.write(&folder);
    outcome.and(recorded.map_err(RunError::from)).map(|()| summary)
}

fn advance(
    scene: &Scene,
    simulation: &mut Simulation,
    folder: &Folder,
    frames: SyncSender<(u32, Snapshot)>,
    results: &mut Results,
    mut watch: impl FnMut(&Measurements) -> ControlFlow<()>,
) -> Result<(), RunError> {
    let mut history = History::create(folder.join("history.csv"), scene)?;
    loop {
        let now = simulation.measurements();
        let (time, flow) = (now.time, watch(now));
        history.append(now)?;
        *results = Results {
            time,
            volume: now.volume,
            volume_expected: now.volume_expected,
            volume_error: now.volume_error(),
            iterations: results.iterations + u64::from(now.iterations),
            memory_bytes: results.memory_bytes.max(simulation.memory()),
        };
        let failed = |source| RunError::Step { time, source };
        if let Some(frame) = simulation.frame().filter(|_| !scene.output.formats.is_empty()) {
            // If the writer has stopped, it has an error of its own to report.
            let sent = frames.send((frame, simulation.snapshot().map_err(failed)?));
            sent.map_err(|_| RunError::Interrupted)?;
        }
        if simulation.is_finished() {
            return Ok(());
        } else if flow.is_break() {
            return Err(RunError::Interrupted);
        }
        simulation.step().map_err(failed)?;
    }
}
