//! What every run does: it takes a folder, writes frames beside its steps, and sums up.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Instant;

use serde::Serialize;

use super::RunError;
use super::checkpoint::{Checkpoint, Identity};
use super::frames::{self, Frame, Medium, Reel, Task};
use crate::output::{Folder, Opening, OutputError, Table, video, write_whole};
use crate::scene::{Format, Output};

pub(crate) struct Destination<'a> {
    pub path: &'a Path,
    pub scene: Identity,
    /// Whether an earlier run there may be replaced.
    pub force: bool,
    /// Of an earlier run there, to go on from.
    pub checkpoint: Option<Checkpoint>,
}

impl Destination<'_> {
    pub fn opening(&self) -> Opening {
        match &self.checkpoint {
            Some(checkpoint) => Opening::Resume(checkpoint.reel.next_frame),
            None if self.force => Opening::Replace,
            None => Opening::Refuse,
        }
    }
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
    tasks: SyncSender<Task<S>>,
    scene: &'a Identity,
    /// The seconds between checkpoints, when the last was, and the wall time that the run had taken by then.
    interval: f64,
    saved: Instant,
    wall_seconds: f64,
}

impl<S> Record<'_, S> {
    fn send(&self, task: Task<S>) -> Result<(), RunError> {
        // If the writer has stopped, it has an error of its own to report.
        self.tasks.send(task).map_err(|_| RunError::Interrupted)
    }

    pub fn add_frame(&self, frame: Frame<S>) -> Result<(), RunError> {
        self.send(Task::Frame(frame))
    }

    pub fn checkpoint_is_due(&self) -> bool {
        self.saved.elapsed().as_secs_f64() >= self.interval
    }

    pub fn add_checkpoint(&mut self, time: f64, state: &impl Serialize) -> Result<(), RunError> {
        self.wall_seconds +=
            std::mem::replace(&mut self.saved, Instant::now()).elapsed().as_secs_f64();
        self.send(Task::Checkpoint(Box::new(Checkpoint {
            scene: self.scene.clone(),
            time,
            wall_seconds: self.wall_seconds,
            history: self.history.settle()?,
            reel: Reel::default(),
            state: postcard::to_stdvec(state)
                .map_err(|error| RunError::Step { time, cause: error.to_string() })?,
        })))
    }
}

pub(super) fn heed(flow: ControlFlow<()>) -> Result<(), RunError> {
    flow.continue_value().ok_or(RunError::Interrupted)
}

/// Lets `work` fill the folder, and keeps what it wrote however it ends.
pub(super) fn keep<R: Serialize + Default, M: Medium>(
    to: Destination,
    (output, fps): (&Output, f64),
    medium: M,
    mut summary: Summary<R>,
    work: impl FnOnce(Record<M::Snapshot>, &mut Summary<R>) -> Result<(), RunError>,
) -> Result<Summary<R>, RunError> {
    let started = Instant::now();
    let folder = &Folder::open(to.path, to.opening())?;
    let (rows, reel, wall_seconds) =
        to.checkpoint.map(|it| (it.history, it.reel, it.wall_seconds)).unwrap_or_default();
    summary.write(folder)?;
    write_whole(&folder.join("scene.toml"), |file| file.write_all(to.scene.text.as_bytes()))?;
    let history = Table::open(folder.join("history.csv"), rows)?;

    let ((tasks, receiver), interval) = (sync_channel(1), output.checkpoint_interval);
    let (worked, drawn) = std::thread::scope(|scope| {
        let drawing =
            scope.spawn(|| frames::write(medium, &output.formats, folder, reel, receiver));
        let record = Record {
            folder,
            history,
            tasks,
            scene: &to.scene,
            interval,
            saved: started,
            wall_seconds,
        };
        let worked = work(record, &mut summary);
        (worked, drawing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    let wants_video =
        output.formats.contains(&Format::Mp4) && folder.join("frames/000000.png").exists();
    let drawn = drawn.map(|seconds| summary.seconds.extend(seconds));
    let drawn = drawn.and_then(|()| if wants_video { video::encode(folder, fps) } else { Ok(()) });

    summary.wall_seconds = wall_seconds + started.elapsed().as_secs_f64();
    let outcome = drawn.map_err(RunError::from).and(worked);
    (summary.status, summary.error) = match &outcome {
        Ok(()) => ("done", None),
        Err(RunError::Interrupted) => ("interrupted", None),
        Err(error) => ("failed", Some(error.to_string())),
    };
    let recorded = summary.write(folder);
    outcome.and(recorded.map_err(RunError::from)).map(|()| summary)
}
