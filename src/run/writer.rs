//! The threads that write frames and checkpoints, beside the steps that follow them.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::{Scope, ScopedJoinHandle};

use super::checkpoint::{Checkpoint, Written};
use super::error::RunError;
use super::frames::{Encoder, Frames, Ready, Seconds};
use crate::output::Folder;
use crate::scene::AnyScene;
use crate::snapshot::AnySnapshot;
use crate::solver::Frame;

/// Two frames may be under way for each thread, within these bounds. A run that is stopped must still finish them.
const FRAMES: [usize; 2] = [3, 16];
/// A frame also waits while it and those would hold more than this.
const MOST_BYTES: u64 = 2 << 30;

/// A checkpoint waits its turn behind the frames that it counts as written.
enum Task<'scope> {
    Frame(ScopedJoinHandle<'scope, Result<Ready, RunError>>),
    Checkpoint(Box<Checkpoint>),
}

pub(super) struct Writer<'a> {
    pub scene: &'a AnyScene,
    pub folder: &'a Folder,
    pub frame_rate: f64,
    pub has_cache: bool,
    /// The frame with which the folder begins.
    pub first: u32,
    /// The next that will be written.
    pub next: &'a AtomicU32,
}

/// Takes a [`Writer`]'s tasks. Once that has stopped, with an error of its own to report, it says that the run is interrupted.
pub(super) struct Queue<'scope, 'env, 'a> {
    scope: &'scope Scope<'scope, 'env>,
    encoder: &'env Encoder<'a>,
    /// Each goes with a sender, which is dropped when it is done.
    tasks: Sender<(Task<'scope>, Sender<()>)>,
    /// The other end of each that may not be, and the bytes that it holds.
    under_way: VecDeque<(Receiver<()>, u64)>,
}

/// The frames that a folder has, and the seconds spent on them.
type Outcome = Result<(Range<u32>, Seconds), RunError>;

impl<'a> Writer<'a> {
    /// Does each task that `give` queues.
    pub fn work<T>(
        self,
        written: Written,
        give: impl FnOnce(Queue<'_, '_, 'a>) -> T,
    ) -> Result<(T, Outcome), RunError> {
        let so_far = self.first..written.next_frame.max(self.first);
        let encoder = &Encoder::new((self.scene, self.folder), so_far, self.has_cache)?;
        let frames = Frames::open(encoder, self.first, written)?;
        Ok(std::thread::scope(|scope| {
            let (tasks, receiver) = channel();
            let writing = scope.spawn(|| self.write(frames, receiver));
            let given = give(Queue { scope, encoder, tasks, under_way: VecDeque::new() });
            (given, joined(writing))
        }))
    }

    fn write(&self, mut frames: Frames, tasks: Receiver<(Task, Sender<()>)>) -> Outcome {
        let outcome = tasks.into_iter().try_for_each(|(task, _until_done)| match task {
            Task::Frame(encoding) => {
                frames.add(joined(encoding)?)?;
                self.next.store(frames.numbers.end, Ordering::Relaxed);
                Ok(())
            }
            Task::Checkpoint(mut checkpoint) => {
                checkpoint.written = frames.written()?;
                Ok::<_, RunError>(checkpoint.write(self.folder)?)
            }
        });
        let done = (frames.numbers.clone(), std::mem::take(&mut frames.seconds));
        outcome.and(frames.finish(self.frame_rate).map_err(RunError::from)).map(|()| done)
    }
}

fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl<'scope, 'a> Queue<'scope, '_, 'a> {
    /// The frame that `fetch` gives on another thread, where it takes about so many `bytes`.
    pub fn add_frame(
        &mut self,
        bytes: u64,
        fetch: impl FnOnce() -> Result<(Frame, AnySnapshot), RunError> + Send + 'a,
    ) -> Result<(), RunError> {
        self.make_room(bytes);
        let encoder = self.encoder;
        let encoding = self.scope.spawn(move || {
            let (frame, snapshot) = fetch()?;
            Ok(encoder.encode(frame, snapshot)?)
        });
        self.send(Task::Frame(encoding), bytes)
    }

    pub fn add_checkpoint(&mut self, checkpoint: Checkpoint) -> Result<(), RunError> {
        let bytes = checkpoint.state.len() as u64;
        self.make_room(bytes);
        self.send(Task::Checkpoint(checkpoint.into()), bytes)
    }

    fn make_room(&mut self, bytes: u64) {
        let most = (2 * self.encoder.thread_count()).clamp(FRAMES[0], FRAMES[1]);
        self.under_way.retain(|(done, _)| done.try_recv() == Err(TryRecvError::Empty));
        while self.under_way.len() >= most
            || self.under_way.iter().map(|it| it.1).sum::<u64>() + bytes > MOST_BYTES
        {
            let Some((done, _)) = self.under_way.pop_front() else { break };
            _ = done.recv();
        }
    }

    fn send(&mut self, task: Task<'scope>, bytes: u64) -> Result<(), RunError> {
        let (until_done, done) = channel();
        self.under_way.push_back((done, bytes));
        self.tasks.send((task, until_done)).map_err(|_| RunError::Interrupted)
    }
}
