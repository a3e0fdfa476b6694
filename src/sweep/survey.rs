//! Checks every case before any runs.

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;

use super::error::SweepError;
use super::folder::case_name;
use super::outcome::orbit_columns;
use super::plan::Plan;
use super::resolution::Resolution;
use crate::gpu::Gpu;
use crate::output::{Folder, Opening, Products, video};
use crate::run::{Checkpoint, RunError};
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
    /// Only if there is a measure to check, since a steady scene's take a pass over its mesh.
    columns: BTreeSet<String>,
}

impl Survey {
    /// `sweep` is its folder. `watch` is told how many cases have been checked.
    pub fn new(
        plan: &Plan,
        sweep: &Path,
        is_resumed: bool,
        mut watch: impl FnMut(usize),
    ) -> Result<Self, SweepError> {
        let (mut survey, recipe) = (Self::default(), &plan.recipe);
        for first in (0..recipe.count()).step_by(BATCH) {
            let cases = (first..recipe.count().min(first + BATCH)).into_par_iter();
            let batch: Vec<_> =
                cases.map(|case| Self::of_one(plan, case, sweep, is_resumed)).collect();
            batch.into_iter().try_for_each(|own| own.map(|own| survey.add(own)))?;
            watch(survey.warnings.len());
        }
        Ok(survey)
    }

    fn of_one(
        Plan { recipe, measures, .. }: &Plan,
        case: usize,
        sweep: &Path,
        is_resumed: bool,
    ) -> Result<Self, SweepError> {
        let scene = &recipe.scene(case)?;
        solver::outline(scene, None).map_err(|error| recipe.fault(case, error))?;
        let (mut warnings, mut is_extended) = (slips::warnings(scene), false);
        let folder = &sweep.join(case_name(case));
        if !is_resumed {
            Folder::check(folder, Opening::Replace, &Products::of_run(scene))?;
        } else if let Ok(earlier) = std::fs::read_to_string(folder.join("scene.toml"))
            && earlier != scene.to_toml()
        {
            Checkpoint::load(folder, scene).map_err(|error| recipe.fault(case, error))?;
            is_extended = end(&earlier) != end(scene.to_toml());
            warnings.extend((!is_extended).then(|| {
                "what has run already keeps its earlier settings; --force runs it again".into()
            }));
        }
        Ok(Self {
            resolutions: vec![Resolution::of(scene)],
            warnings: vec![warnings],
            is_extended: vec![is_extended],
            checksums: scene.checksums().iter().copied().collect(),
            needs_gpu: scene.needs_gpu(),
            needs_ffmpeg: scene.output().wants(Format::Mp4),
            columns: if measures.is_empty() { BTreeSet::new() } else { columns(scene) },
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
    }

    pub fn check_measures(&self, measures: &[String]) -> Result<(), SweepError> {
        let columns = Vec::from_iter(self.columns.iter().map(String::as_str));
        let is_unknown = |it: &&String| !self.columns.contains(*it);
        let Some(measure) = measures.iter().find(is_unknown) else { return Ok(()) };
        let hint = match did_you_mean(measure, columns.iter().copied()) {
            hint if hint.is_empty() => format!("; use one of: {}", columns.join(", ")),
            hint => hint,
        };
        Err(SweepError::Input(format!("--measure {measure} is not a column of the history{hint}")))
    }

    /// Whether this machine has what the cases need.
    pub fn check_machine(&self, adapter: Option<&str>) -> Result<(), SweepError> {
        if self.needs_ffmpeg {
            video::check()?;
        }
        self.needs_gpu.then(|| Gpu::open(adapter)).transpose().map_err(RunError::from)?;
        Ok(())
    }
}

/// `time.end`, as a scene's text has it.
fn end(scene: &str) -> Option<toml::Value> {
    scene.parse::<toml::Table>().ok()?.get("time")?.get("end").cloned()
}

/// Those that its row of `sweep.csv` will have.
fn columns(scene: &AnyScene) -> BTreeSet<String> {
    let mut columns = BTreeSet::from_iter(solver::columns(scene));
    if let ByMethod::Grid(scene) | ByMethod::Lagrangian(scene, _) = &scene.0 {
        let orbiting = scene.probes.iter().filter(|probe| probe.orbit_from.is_some());
        columns.extend(orbiting.flat_map(|probe| orbit_columns(&probe.name)).map(|(name, _)| name));
    }
    columns
}
