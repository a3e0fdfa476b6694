//! A whole run: it takes a folder, writes frames beside its steps, and sums up.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::AtomicU32;
use std::time::Instant;

use super::checkpoint::{Checkpoint, Identity, Written};
use super::error::RunError;
use super::reporter::Reporter;
use super::summary::Summary;
use super::writer::{Queue, Writer};
use crate::output::{Folder, Opening, OutputError, Products, Table, cache, video};
use crate::scene::{AnyScene, Format};
use crate::solver::{Later, Method};

pub(crate) struct Destination<'a> {
    pub path: &'a Path,
    /// Whether an earlier run there may be replaced.
    pub force: bool,
    /// Of an earlier run there, to go on from.
    pub checkpoint: Option<Checkpoint>,
}

impl<'a> Destination<'a> {
    /// Checks that `scene` can be run into `path`, as with those flags. Changes nothing.
    pub fn new(
        scene: &AnyScene,
        path: &'a Path,
        force: bool,
        resume: bool,
    ) -> Result<Self, OutputError> {
        if scene.output().wants(Format::Mp4) {
            video::check()?;
        }
        Folder::check_idle(path)?;
        let checkpoint = if resume { Checkpoint::load(path, scene)? } else { None };
        let own = Self { path, force: force || resume, checkpoint };
        Folder::check(path, own.opening(), &Products::of_run(scene)).map(|()| own)
    }

    fn opening(&self) -> Opening {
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
    let folder = &Folder::open(to.path, to.opening(), &Products::of_run(scene))?;
    let (rows, written, earlier_seconds) =
        to.checkpoint.map(|it| (it.history, it.written, it.wall_seconds)).unwrap_or_default();
    let wall_seconds = || earlier_seconds + started.elapsed().as_secs_f64();
    let summary = &mut Summary::new(scene, adapter);
    summary.update(method, earlier_seconds).write(folder)?;
    folder.write_scene(scene.to_toml())?;
    let history = Table::open(folder, rows)?;
    let count = &AtomicU32::new(written.next_frame);
    let mut reporter = Reporter::new(scene, folder, count);

    let (frame_rate, has_cache) = (method.frame_rate(), scene.output().has_cache);
    let writer = Writer { scene, folder, frame_rate, has_cache, first: 0, next: count };
    let begun = if has_cache { cache::write_scene(folder, scene, frame_rate) } else { Ok(()) };
    let worked = begun.map_err(RunError::from).and_then(|()| {
        writer.work(written, |queue| {
            let reporter = reporter.as_mut();
            Recorder { scene, folder, history, summary, reporter }.follow(
                method,
                queue,
                wall_seconds,
                watch,
            )
        })
    });
    summary.update(method, wall_seconds());
    let outcome = worked.and_then(|(stepped, drawn)| {
        drawn.map(|(_, seconds)| summary.seconds.extend(seconds.0)).and(stepped)
    });
    summary.end_with(&outcome);
    let reported = reporter.map_or(Ok(()), |mut reporter| reporter.write(summary));
    let recorded = summary.write(folder).and(reported);
    outcome.and(recorded.map_err(RunError::from)).map(|()| summary.clone())
}

/// Where a run puts what it finds.
struct Recorder<'a, 'b> {
    scene: &'a AnyScene,
    folder: &'a Folder,
    history: Table<'a>,
    summary: &'b mut Summary,
    reporter: Option<&'b mut Reporter<'a>>,
}

impl Recorder<'_, '_> {
    fn follow(
        mut self,
        method: &mut dyn Method,
        mut queue: Queue,
        wall_seconds: impl Fn() -> f64,
        mut watch: impl FnMut(&dyn Method) -> ControlFlow<()>,
    ) -> Result<(), RunError> {
        let mut saved_at = wall_seconds();
        while !method.is_finished() {
            self.add_step(method, &mut queue)?;
            if let Some(reporter) = self.reporter.as_mut().filter(|it| it.is_due()) {
                reporter.write(self.summary.update(method, wall_seconds()))?;
            }
            let is_stopped = watch(method).is_break();
            if method.is_finished()
                || is_stopped
                || wall_seconds() - saved_at >= method.checkpoint_interval()
            {
                saved_at = wall_seconds();
                queue.add_checkpoint(self.checkpoint(method, saved_at)?)?;
            }
            if is_stopped && !method.is_finished() {
                return Err(RunError::Interrupted);
            }
        }
        Ok(())
    }

    fn add_step(&mut self, method: &mut dyn Method, queue: &mut Queue) -> Result<(), RunError> {
        let (row, output) = (method.step()?, self.scene.output());
        self.reporter.iter_mut().for_each(|reporter| reporter.history.add(row.iter()));
        self.history.append(row)?;
        for (name, text) in method.attachments() {
            self.folder.write(name, &text)?;
        }
        let wanted = method.frame().filter(|_| output.has_cache || !output.formats.is_empty());
        let Some(frame) = wanted else { return Ok(()) };
        let Later { bytes, finish } = method.begin_snapshot()?;
        queue.add_frame(bytes, move || Ok((frame, finish()?)))
    }

    fn checkpoint(&self, method: &dyn Method, wall_seconds: f64) -> Result<Checkpoint, RunError> {
        Ok(Checkpoint {
            scene: Identity::of(self.scene),
            time: method.measurements().map_or(0.0, |now| now.time),
            wall_seconds,
            history: self.history.settle()?,
            written: Written::default(),
            state: method.save()?.into(),
        })
    }
}
