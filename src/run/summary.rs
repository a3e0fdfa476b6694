//! `summary.json`.

use std::collections::BTreeMap;
use std::io::Write;

use serde::Serialize;
use serde_json::{Map, Value};

use super::error::RunError;
use crate::output::{Folder, OutputError, write_whole};
use crate::scene::AnyScene;
use crate::slips;
use crate::solver::{Method, Report};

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
    pub(super) seconds: BTreeMap<&'static str, f64>,
    results: Map<String, Value>,
    /// The scene's, and then the run's.
    warnings: Vec<String>,
    /// See [`Report::headline`].
    #[serde(skip)]
    pub headline: String,
}

impl Summary {
    /// Of a run that is under way.
    pub(super) fn new(
        scene: &AnyScene,
        method: &dyn Method,
        adapter: &str,
        wall_seconds: f64,
    ) -> Self {
        let Report { steps, seconds, results, headline } = method.report();
        Self {
            status: "running",
            error: None,
            version: env!("CARGO_PKG_VERSION"),
            method: scene.method(),
            adapter: adapter.into(),
            steps,
            wall_seconds,
            seconds,
            results,
            warnings: [slips::warnings(scene), method.warnings()].concat(),
            headline,
        }
    }

    pub(super) fn end_with(&mut self, outcome: &Result<(), RunError>) {
        (self.status, self.error) = match outcome {
            Ok(()) => ("done", None),
            Err(RunError::Interrupted) => ("interrupted", None),
            Err(error) => ("failed", Some(error.to_string())),
        };
    }

    pub(super) fn write(&self, folder: &Folder) -> Result<(), OutputError> {
        write_whole(&folder.join("summary.json"), |file| {
            serde_json::to_writer_pretty(&mut *file, self)?;
            writeln!(file)
        })
    }
}
