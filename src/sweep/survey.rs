//! Checks every case before any runs.

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;

use super::error::SweepError;
use super::folder::case_name;
use super::outcome::orbit_columns;
use super::plan::Recipe;
use super::resolution::Resolution;
use crate::output::{history_columns, video};
use crate::run::Checkpoint;
use crate::scene::{AnyScene, ByMethod, Format};
use crate::text::did_you_mean;
use crate::{slips, solver};

/// Cases are checked this many at a time, so that an early mistake is told at once.
const BATCH: usize = 64;

/// What is known of the cases from their scenes.
#[derive(Default)]
pub(super) struct Survey {
    pub resolutions: Vec<Resolution>,
    /// Each case's.
    pub warnings: Vec<Vec<String>>,
    /// Whether each case has run to another end, from which it can go on.
    pub is_extended: Vec<bool>,
    pub checksums: BTreeSet<u32>,
    pub needs_gpu: bool,
    pub needs_ffmpeg: bool,
    columns: BTreeSet<String>,
    /// Whether a case's columns are known only once it is solved.
    has_steady_case: bool,
}

impl Survey {
    /// `resumed` is the folder of a sweep to go on with. `watch` is told how many cases have been checked.
    pub fn new(
        recipe: &Recipe,
        resumed: Option<&Path>,
        mut watch: impl FnMut(usize),
    ) -> Result<Self, SweepError> {
        let mut survey = Self::default();
        for first in (0..recipe.count()).step_by(BATCH) {
            let cases = (first..recipe.count().min(first + BATCH)).into_par_iter();
            let batch: Vec<_> = cases.map(|case| Self::of_one(recipe, case, resumed)).collect();
            batch.into_iter().try_for_each(|own| own.map(|own| survey.add(own)))?;
            watch(survey.warnings.len());
        }
        Ok(survey)
    }

    fn of_one(recipe: &Recipe, case: usize, resumed: Option<&Path>) -> Result<Self, SweepError> {
        let scene = &recipe.scene(case)?;
        solver::outline(scene, None).map_err(|error| recipe.fault(case, error))?;
        let (mut warnings, mut is_extended) = (slips::warnings(scene), false);
        if let Some(folder) = &resumed.map(|sweep| sweep.join(case_name(case)))
            && let Ok(earlier) = std::fs::read_to_string(folder.join("scene.toml"))
            && earlier != scene.to_toml()
        {
            Checkpoint::load(folder, scene).map_err(|error| recipe.fault(case, error))?;
            is_extended = end(&earlier) != end(scene.to_toml());
            warnings.extend((!is_extended).then(|| {
                "what has run already keeps its earlier settings; --force runs it again".into()
            }));
        }
        let columns = columns(scene);
        Ok(Self {
            resolutions: vec![Resolution::of(scene)],
            warnings: vec![warnings],
            is_extended: vec![is_extended],
            checksums: scene.checksums().iter().copied().collect(),
            needs_gpu: scene.needs_gpu(),
            needs_ffmpeg: scene.output().wants(Format::Mp4),
            has_steady_case: columns.is_none(),
            columns: columns.unwrap_or_default(),
        })
    }

    fn add(&mut self, other: Self) {
        self.resolutions.extend(other.resolutions);
        self.warnings.extend(other.warnings);
        self.is_extended.extend(other.is_extended);
        self.checksums.extend(other.checksums);
        self.columns.extend(other.columns);
        self.needs_gpu |= other.needs_gpu;
        self.needs_ffmpeg |= other.needs_ffmpeg;
        self.has_steady_case |= other.has_steady_case;
    }

    pub fn check_measures(&self, measures: &[String]) -> Result<(), SweepError> {
        let columns = Vec::from_iter(self.columns.iter().map(String::as_str));
        match unknown_measure(measures, &columns) {
            Some(message) if !self.has_steady_case => Err(SweepError::Input(message)),
            _ => Ok(()),
        }
    }

    /// Whether this machine has what the cases need.
    pub fn check_machine(&self, adapter: Option<&str>) -> Result<(), SweepError> {
        if self.needs_ffmpeg {
            video::check()?;
        }
        match self.needs_gpu.then(|| crate::Gpu::open(adapter)) {
            Some(Err(error)) if error.is_bad_input() => Err(SweepError::Input(error.to_string())),
            Some(Err(error)) => Err(SweepError::Launch(error.to_string())),
            _ => Ok(()),
        }
    }
}

/// `time.end`, as a scene's text has it.
fn end(scene: &str) -> Option<toml::Value> {
    scene.parse::<toml::Table>().ok()?.get("time")?.get("end").cloned()
}

/// Those that its row will have, if they can be known beforehand.
fn columns(scene: &AnyScene) -> Option<BTreeSet<String>> {
    let (ByMethod::Grid(scene) | ByMethod::Lagrangian(scene, _)) = &scene.0 else { return None };
    let orbiting = scene.probes.iter().filter(|probe| probe.orbit_from.is_some());
    let orbits = orbiting.flat_map(|probe| orbit_columns(&probe.name)).map(|(name, _)| name);
    Some(history_columns(scene).into_iter().chain(orbits).collect())
}

/// A message on the first of `measures` that is not one of `columns`.
pub(super) fn unknown_measure(measures: &[String], columns: &[&str]) -> Option<String> {
    let measure = measures.iter().find(|it| !columns.contains(&it.as_str()))?;
    let hint = match did_you_mean(measure, columns.iter().copied()) {
        hint if hint.is_empty() => format!("; use one of: {}", columns.join(", ")),
        hint => hint,
    };
    Some(format!("--measure {measure} is not a column of the history{hint}"))
}
