//! Which cases a sweep has. It is kept as `sweep.json`, from which each case's process reads its scene.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, RandomState};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error::SweepError;
use crate::output::{Folder, OutputError};
use crate::scene::{AnyScene, Beside, Varied};

pub(super) const NAME: &str = "sweep.json";
/// A member that has a default can be added. Any other change needs a new number and a migration.
const FORMAT: u64 = 1;
/// Each case is a folder of files, and more than this is taken for a slip.
const MAX_CASES: u64 = 100_000;

/// What makes each case's scene.
#[derive(Clone, PartialEq, Deserialize, Serialize)]
pub(crate) struct Recipe {
    /// The scene file's, which may be edited while the sweep runs.
    text: String,
    /// Where that was, as an absolute path.
    path: PathBuf,
    /// Each `KEY=VALUE`.
    settings: Vec<String>,
    /// The last changes fastest.
    pub(super) axes: Vec<Axis>,
}

#[derive(Clone, PartialEq, Deserialize, Serialize)]
pub(super) struct Axis {
    pub key: String,
    pub values: Vec<String>,
}

#[derive(Deserialize, Serialize)]
pub(crate) struct Plan {
    format: u64,
    /// Names its jobs on a cluster.
    pub id: String,
    pub(super) recipe: Recipe,
    /// The columns to plot.
    pub(super) measures: Vec<String>,
    pub(super) adapter: Option<String>,
    /// Of all the cases' mesh files.
    pub(super) checksums: BTreeSet<u32>,
    /// Whether Slurm's queue may hold jobs of it.
    pub(super) is_on_slurm: bool,
    /// Which of several clusters those are on, if Slurm was told.
    #[serde(default)]
    pub(super) clusters: Option<String>,
    /// The folder that it was last begun in, as a canonical path. A copy elsewhere has none of its jobs.
    #[serde(default)]
    pub(super) home: Option<String>,
}

impl Recipe {
    /// `settings` and `varied` are as `--set` and `--vary` take them.
    pub fn new(scene: &Path, settings: &[String], varied: &[String]) -> Result<Self, SweepError> {
        let mut keys = Vec::new();
        for (index, text) in varied.iter().enumerate() {
            let fault = |why: String| SweepError::Input(format!("{why}\n  --> --vary {text}"));
            let own = Varied::parse(text).map_err(fault)?;
            let mut earlier = (settings.iter().map(|it| ("--set", it)))
                .chain(varied[..index].iter().map(|it| ("--vary", it)));
            if let Some((flag, other)) = earlier.find(|(_, other)| own.hides(other)) {
                return Err(fault(format!("{flag} {other} would have no effect; remove it")));
            }
            keys.push(own);
        }
        if keys.iter().map(Varied::count).fold(1, u64::saturating_mul) > MAX_CASES {
            let counts = Vec::from_iter(keys.iter().map(|it| it.count().to_string())).join(" × ");
            return Err(SweepError::Input(format!(
                "--vary makes {counts} cases, and a sweep may have at most {MAX_CASES}"
            )));
        }
        let text = AnyScene::text_of(scene).map_err(|it| SweepError::Input(it.to_string()))?;
        let axes = keys.into_iter().map(|it| Axis { values: it.values(), key: it.name }).collect();
        let path = std::path::absolute(scene).unwrap_or(scene.into());
        Ok(Self { text, path, settings: settings.into(), axes })
    }

    pub fn count(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// Of lists such as `1,2,3 mm`.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.axes.iter().filter_map(|Axis { key, values }| {
            let is_bare = |value: &str| value.parse::<f64>().is_ok();
            let with_unit = values.iter().find(|it| !is_bare(it) && Varied::number(it).is_some())?;
            let bare = values.iter().find(|it| is_bare(it) && Varied::number(it) != Some(0.0))?;
            Some(format!("in --vary {key}, `{with_unit}` has a unit and `{bare}` has none, so it is in SI units"))
        })
    }

    /// From a case to the one that has the next value of `axis`.
    fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..].iter().map(|axis| axis.values.len()).product()
    }

    /// Each varied key, with its value in `case`.
    pub(super) fn values(&self, case: usize) -> impl Iterator<Item = (&str, &str)> {
        self.axes.iter().enumerate().map(move |(index, Axis { key, values })| {
            (key.as_str(), values[case / self.stride(index) % values.len()].as_str())
        })
    }

    /// Those as `KEY=VALUE`.
    pub(super) fn assignments(&self, case: usize) -> Vec<String> {
        self.values(case).map(|(key, value)| format!("{key}={value}")).collect()
    }

    /// For a message.
    pub fn describe(&self, case: usize) -> String {
        format!("case {case} ({})", self.assignments(case).join(", "))
    }

    /// The sets of cases that differ only in `axis`.
    pub(super) fn lines(&self, axis: usize) -> impl Iterator<Item = Vec<usize>> {
        let (stride, length) = (self.stride(axis), self.axes[axis].values.len());
        let firsts = (0..self.count()).filter(move |case| (case / stride).is_multiple_of(length));
        firsts.map(move |first| (0..length).map(|step| first + step * stride).collect())
    }

    pub(super) fn scene(&self, case: usize) -> Result<AnyScene, SweepError> {
        let varied = self.assignments(case);
        let overrides = Vec::from_iter(self.settings.iter().chain(&varied).map(String::as_str));
        let beside = Beside::Folder(self.path.parent().unwrap_or(&self.path));
        let name = self.path.display().to_string();
        AnyScene::read(&name, &self.text, &overrides, beside).map_err(|error| {
            let blame = |message: String, own: &String| {
                message.replace(&format!("--> --set {own}"), &format!("--> --vary {own}"))
            };
            self.fault(case, varied.iter().fold(error.to_string(), blame))
        })
    }

    pub(super) fn fault(&self, case: usize, why: impl std::fmt::Display) -> SweepError {
        SweepError::Input(format!("in {}, {why}", self.describe(case)))
    }
}

/// As [`Plan::home`] has it.
pub(super) fn home(folder: &Path) -> Option<String> {
    folder.canonicalize().ok().map(|path| path.to_string_lossy().into())
}

impl Plan {
    pub fn new(recipe: Recipe, measures: Vec<String>, adapter: Option<String>) -> Self {
        let id =
            format!("{:012x}", RandomState::new().hash_one(std::time::SystemTime::now()) >> 16);
        Self {
            format: FORMAT,
            id,
            recipe,
            measures,
            adapter,
            checksums: BTreeSet::new(),
            is_on_slurm: false,
            clusters: None,
            home: None,
        }
    }

    /// Whether it was begun in that folder, so that the jobs which bear its id write there.
    pub(super) fn is_at_home(&self, folder: &Path) -> bool {
        self.home.is_none() || self.home == home(folder)
    }

    /// The one in `folder`, if it has one.
    pub(super) fn read(folder: &Path) -> Result<Option<Self>, SweepError> {
        let path = folder.join(NAME);
        let refuse = |why: String| {
            SweepError::Input(format!(
                "cannot read {}: {why}. Nothing was changed; --force starts afresh",
                path.display()
            ))
        };
        let bytes = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            outcome => outcome.map_err(|error| refuse(error.to_string()))?,
        };
        let damaged = |error: serde_json::Error| refuse(format!("it is damaged ({error})"));
        let value: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
        match value["format"].as_u64() {
            Some(format) if format > FORMAT => {
                Err(refuse(format!("it has format {format}, from a later version of viscid")))
            }
            _ => serde_json::from_value(value).map(Some).map_err(damaged),
        }
    }

    pub(super) fn write(&self, folder: &Folder) -> Result<(), OutputError> {
        folder.write_with(NAME, |file| {
            serde_json::to_writer_pretty(&mut *file, self)?;
            writeln!(file)
        })
    }
}
