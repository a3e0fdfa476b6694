//! What every run does: it takes a folder, writes frames beside its steps, and sums up.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Instant;

use serde::Serialize;

use super::RunError;
use super::frames::{self, Frame, Medium};
use crate::output::{Folder, OutputError, Table, write_whole};
use crate::scene::Output;

#[derive(Clone, Copy)]
pub(crate) struct Destination<'a> {
    pub path: &'a Path,
    /// Whether an earlier run there may be replaced.
    pub force: bool,
}

/// `summary.json`.
#[derive(Serialize)]
pub(crate) struct Summary<R> {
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
    pub(super) seconds: BTreeMap<&'static str, f64>,
    pub results: R,
}

impl<R: Serialize + Default> Summary<R> {
    pub(super) fn new(method: &'static str, adapter: &str) -> Self {
        Self {
            status: "running",
            error: None,
            version: env!("CARGO_PKG_VERSION"),
            method,
            adapter: adapter.into(),
            steps: 0,
            wall_seconds: 0.0,
            seconds: BTreeMap::new(),
            results: R::default(),
        }
    }

    fn write(&self, folder: &Folder) -> Result<(), OutputError> {
        write_whole(&folder.join("summary.json"), |file| {
            serde_json::to_writer_pretty(&mut *file, self)?;
            writeln!(file)
        })
    }
}

/// Where a run puts what it finds.
pub(super) struct Record<'a, S> {
    pub folder: &'a Folder,
    pub history: Table,
    frames: SyncSender<Frame<S>>,
}

impl<S> Record<'_, S> {
    pub fn add_frame(&self, frame: Frame<S>) -> Result<(), RunError> {
        // If the writer has stopped, it has an error of its own to report.
        self.frames.send(frame).map_err(|_| RunError::Interrupted)
    }
}

pub(super) fn heed(flow: ControlFlow<()>) -> Result<(), RunError> {
    flow.continue_value().ok_or(RunError::Interrupted)
}

/// Lets `work` fill the folder, and keeps what it wrote however it ends.
pub(super) fn keep<R: Serialize + Default, M: Medium>(
    to: Destination,
    (scene, output): (&str, &Output),
    medium: M,
    mut summary: Summary<R>,
    work: impl FnOnce(Record<M::Snapshot>, &mut Summary<R>) -> Result<(), RunError>,
) -> Result<Summary<R>, RunError> {
    let started = Instant::now();
    let folder = &Folder::open(to.path, to.force)?;
    summary.write(folder)?;
    write_whole(&folder.join("scene.toml"), |file| file.write_all(scene.as_bytes()))?;
    let history = Table::create(folder.join("history.csv"))?;

    let (frames, receiver) = sync_channel(1);
    let (worked, drawn) = std::thread::scope(|scope| {
        let drawing = scope.spawn(|| frames::write(medium, &output.formats, folder, receiver));
        let worked = work(Record { folder, history, frames }, &mut summary);
        (worked, drawing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });

    summary.wall_seconds = started.elapsed().as_secs_f64();
    let outcome =
        drawn.map(|seconds| summary.seconds.extend(seconds)).map_err(RunError::from).and(worked);
    (summary.status, summary.error) = match &outcome {
        Ok(()) => ("done", None),
        Err(RunError::Interrupted) => ("interrupted", None),
        Err(error) => ("failed", Some(error.to_string())),
    };
    let recorded = summary.write(folder);
    outcome.and(recorded.map_err(RunError::from)).map(|()| summary)
}
