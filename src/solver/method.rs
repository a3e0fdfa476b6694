//! What every method can do.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use super::error::SolverError;
use crate::measurements::Measurements;
use crate::row::Row;
use crate::snapshot::AnySnapshot;

pub(crate) trait Method: Send {
    /// Whether the last step has been taken.
    fn is_finished(&self) -> bool;

    /// The first call gives step 0, unless a state was restored. It must not be called once finished.
    fn step(&mut self) -> Result<Row, SolverError>;

    /// The last step, if it is a frame.
    fn frame(&self) -> Option<Frame>;

    fn begin_snapshot(&self) -> Result<Later<AnySnapshot, SolverError>, SolverError>;

    /// Enough to go on exactly as if there had been no break, as MessagePack with named members.
    fn save(&self) -> Result<Vec<u8>, SolverError>;

    /// `saved` must be from the same scene.
    fn restore(&mut self, saved: &[u8]) -> Result<(), SolverError>;

    /// Frames in a second of the movie.
    fn frame_rate(&self) -> f64;

    /// The seconds between checkpoints, by the wall clock.
    fn checkpoint_interval(&self) -> f64;

    fn status(&self) -> Status;

    fn report(&self) -> Report;

    /// What has gone wrong so far without stopping the run. The list only grows.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// Further files of results as they stand after the last step, by name.
    fn attachments(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// Of the last step, in a flow through time.
    fn measurements(&self) -> Option<&Measurements> {
        None
    }
}

/// What any thread can `finish` making, while the steps go on.
pub(crate) struct Later<T, E> {
    /// Roughly what it will hold.
    pub bytes: u64,
    pub finish: Box<dyn FnOnce() -> Result<T, E> + Send>,
}

impl<T: Send + 'static, E> Later<T, E> {
    /// It is small beside the solver that it comes from.
    pub(super) fn ready(value: T) -> Self {
        Self { bytes: 0, finish: Box::new(|| Ok(value)) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub number: u32,
    /// In the movie.
    pub time: f64,
}

/// How far a run has come, in words.
pub(crate) struct Status {
    /// The share that is done, if that can be known.
    pub done: Option<f64>,
    pub place: String,
    pub detail: String,
}

/// What a run has found so far.
pub(crate) struct Report {
    pub steps: u64,
    /// By phase.
    pub seconds: BTreeMap<&'static str, f64>,
    pub results: Map<String, Value>,
    /// The chief of those, to end the line that says that the run is done.
    pub headline: String,
}

/// What `viscid check` says of a scene: topics, each with a line of text.
pub(crate) type Outline = Vec<(&'static str, String)>;
/// The topic of a line that says that it will not fit.
pub(crate) const MISFIT: &str = "warning";
