//! `summary.json`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::time::SystemTime;

use serde::Serialize;
use serde_json::{Map, Value};

use super::error::RunError;
use crate::output::{Folder, Opening, OutputError, Products};
use crate::scene::AnyScene;
use crate::slips;
use crate::solver::{Method, Report};

const NAME: &str = "summary.json";
const RUNNING: &str = "running";

#[derive(Clone, Default, Serialize)]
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
    /// By phase. Caching, drawing and writing overlap the others.
    pub seconds: BTreeMap<&'static str, f64>,
    results: Map<String, Value>,
    /// The scene's, and then the run's.
    warnings: Vec<String>,
    #[serde(skip)]
    scene_warnings: usize,
    /// See [`Report::headline`].
    #[serde(skip)]
    pub headline: String,
}

impl Summary {
    /// Of a run that is about to begin.
    pub(super) fn new(scene: &AnyScene, adapter: &str) -> Self {
        let warnings = slips::warnings(scene);
        Self {
            status: RUNNING,
            version: env!("CARGO_PKG_VERSION"),
            method: scene.method(),
            adapter: adapter.into(),
            scene_warnings: warnings.len(),
            warnings,
            ..Self::default()
        }
    }

    pub(super) fn update(&mut self, method: &dyn Method, wall_seconds: f64) -> &Self {
        Report {
            steps: self.steps,
            seconds: self.seconds,
            results: self.results,
            headline: self.headline,
        } = method.report();
        self.warnings.splice(self.scene_warnings.., method.warnings());
        self.wall_seconds = wall_seconds;
        self
    }

    pub(super) fn is_running(&self) -> bool {
        self.status == RUNNING
    }

    pub(super) fn end_with(&mut self, outcome: &Result<(), RunError>) {
        (self.status, self.error) = match outcome {
            Ok(()) => ("done", None),
            Err(RunError::Interrupted) => ("interrupted", None),
            Err(error) => ("failed", Some(error.to_string())),
        };
    }

    pub(super) fn write(&self, folder: &Folder) -> Result<(), OutputError> {
        write(folder, self)
    }
}

fn write(folder: &Folder, summary: &impl Serialize) -> Result<(), OutputError> {
    folder.write_with(NAME, |file| {
        serde_json::to_writer_pretty(&mut *file, summary)?;
        writeln!(file)
    })
}

/// That of the run in `folder`. It is empty if there is none to read.
pub(crate) fn read(folder: &Path) -> Map<String, Value> {
    let bytes = std::fs::read(folder.join(NAME)).unwrap_or_default();
    serde_json::from_slice(&bytes).unwrap_or_default()
}

/// When that was written, if there is one.
pub(crate) fn written_at(folder: &Path) -> Option<SystemTime> {
    folder.join(NAME).metadata().and_then(|it| it.modified()).ok()
}

/// Records the failure of a run that could not do so itself, or that never began.
pub(crate) fn fail(folder: &Path, cause: &str) -> Result<(), OutputError> {
    amend(folder, "failed", Some(cause))
}

/// Takes back the ending of a run that is to go on.
pub(crate) fn reopen(folder: &Path) -> Result<(), OutputError> {
    amend(folder, RUNNING, None)
}

fn amend(path: &Path, status: &str, error: Option<&str>) -> Result<(), OutputError> {
    let folder = Folder::open(path, Opening::Resume(u32::MAX), &Products::named([NAME]))?;
    let mut summary = read(path);
    summary.insert("status".into(), status.into());
    match error {
        Some(error) => summary.insert("error".into(), error.into()),
        None => summary.shift_remove("error"),
    };
    write(&folder, &summary)
}
