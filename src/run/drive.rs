//! A whole run: it takes a folder, writes frames beside its steps, and sums up.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::time::Instant;

use super::checkpoint::{Checkpoint, Identity, Written};
use super::error::RunError;
use super::frames::{self, Task};
use super::summary::Summary;
use crate::output::{Folder, Opening, Table, video, write_whole};
use crate::scene::{AnyScene, Format};
use crate::solver::Method;

pub(crate) struct Destination<'a> {
    pub path: &'a Path,
    /// Whether an earlier run there may be replaced.
    pub force: bool,
    /// Of an earlier run there, to go on from.
    pub checkpoint: Option<Checkpoint>,
}

impl Destination<'_> {
    pub fn opening(&self) -> Opening {
        match &self.checkpoint {
            Some(checkpoint) => Opening::Resume(checkpoint.written.next_frame),
            None if self.force => Opening::Replace,
            None => Opening::Refuse,
        }
    }
}

/// Keeps what it wrote however it ends. `watch` sees every step, and may stop the run.
pub(crate) fn run(
    scene: &AnyScene,
    method: &mut dyn Method,
    adapter: &str,
    to: Destination,
    watch: impl FnMut(&dyn Method) -> ControlFlow<()>,
) -> Result<Summary, RunError> {
    to.checkpoint.iter().try_for_each(|checkpoint| checkpoint.restore(method, to.path))?;
    let started = Instant::now();
    let folder = &Folder::open(to.path, to.opening())?;
    let (rows, written, earlier_seconds) =
        to.checkpoint.map(|it| (it.history, it.written, it.wall_seconds)).unwrap_or_default();
    let wall_seconds = || earlier_seconds + started.elapsed().as_secs_f64();
    Summary::new(scene, method, adapter, earlier_seconds).write(folder)?;
    write_text(folder, "scene.toml", scene.to_toml())?;
    let history = Table::open(folder.join("history.csv"), rows)?;

    let (tasks, receiver) = sync_channel(1);
    let (stepped, drawn) = std::thread::scope(|scope| {
        let drawing = scope.spawn(|| frames::write(scene, folder, written, receiver));
        let stepped =
            Recorder { scene, folder, history, tasks }.follow(method, wall_seconds, watch);
        (stepped, drawing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    let mut summary = Summary::new(scene, method, adapter, earlier_seconds);
    let wants_video =
        scene.output().formats.contains(&Format::Mp4) && folder.join("frames/000000.png").exists();
    let drawn = drawn.map(|seconds| summary.seconds.extend(seconds));
    let drawn = drawn.and_then(|()| {
        if wants_video { video::encode(folder, method.frame_rate()) } else { Ok(()) }
    });

    let outcome = drawn.map_err(RunError::from).and(stepped);
    summary.wall_seconds = wall_seconds();
    summary.end_with(&outcome);
    let recorded = summary.write(folder);
    outcome.and(recorded.map_err(RunError::from)).map(|()| summary)
}

fn write_text(folder: &Folder, name: &str, text: &str) -> Result<(), RunError> {
    Ok(write_whole(&folder.join(name), |file| file.write_all(text.as_bytes()))?)
}

/// Where a run puts what it finds.
struct Recorder<'a> {
    scene: &'a AnyScene,
    folder: &'a Folder,
    history: Table,
    tasks: SyncSender<Task>,
}

impl Recorder<'_> {
    fn follow(
        mut self,
        method: &mut dyn Method,
        wall_seconds: impl Fn() -> f64,
        mut watch: impl FnMut(&dyn Method) -> ControlFlow<()>,
    ) -> Result<(), RunError> {
        let mut saved_at = wall_seconds();
        while !method.is_finished() {
            self.add_step(method)?;
            let is_stopped = watch(method).is_break();
            if method.is_finished()
                || is_stopped
                || wall_seconds() - saved_at >= method.checkpoint_interval()
            {
                saved_at = wall_seconds();
                self.add_checkpoint(method, saved_at)?;
            }
            if is_stopped && !method.is_finished() {
                return Err(RunError::Interrupted);
            }
        }
        Ok(())
    }

    fn add_step(&mut self, method: &mut dyn Method) -> Result<(), RunError> {
        self.history.append(method.step()?.0)?;
        for (name, text) in method.attachments() {
            write_text(self.folder, name, &text)?;
        }
        match method.frame().filter(|_| !self.scene.output().formats.is_empty()) {
            Some(frame) => self.send(Task::Frame(frame, method.snapshot()?)),
            None => Ok(()),
        }
    }

    fn add_checkpoint(&self, method: &dyn Method, wall_seconds: f64) -> Result<(), RunError> {
        self.send(Task::Checkpoint(Box::new(Checkpoint {
            scene: Identity::of(self.scene),
            time: method.measurements().map_or(0.0, |now| now.time),
            wall_seconds,
            history: self.history.settle()?,
            written: Written::default(),
            state: method.save()?.into(),
        })))
    }

    fn send(&self, task: Task) -> Result<(), RunError> {
        // If the writer has stopped, it has an error of its own to report.
        self.tasks.send(task).map_err(|_| RunError::Interrupted)
    }
}
