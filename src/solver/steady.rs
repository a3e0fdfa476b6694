//! The steady method, behind the common interface. Its steps are solutions along a path, and each is a frame.

use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::branch_chart::{self, Waypoint};
use super::error::{Cause, SolverError};
use super::method::{Frame, Later, Method, Outline, Report, Status};
use crate::row::{Entry, Row};
use crate::scene::{AXES, SteadyScene};
use crate::snapshot::{AnySnapshot, Contents};
use crate::steady::{Continuation, SavedState, Step, Threshold, describe};
use crate::text::{self, figures};

/// How long the movie shows each step, in seconds.
const DWELL: f64 = 0.25;
/// What a node takes in the cache, over the shipped scenes.
const CACHED_BYTES: u64 = 50;

pub(super) struct Steady {
    scene: Arc<SteadyScene>,
    continuation: Continuation,
    path: Vec<Waypoint>,
    results: Map<String, Value>,
    /// Unless it was restored from a checkpoint.
    last: Option<Step>,
    seconds: f64,
}

#[derive(Deserialize, Serialize)]
struct Saved {
    results: Map<String, Value>,
    path: Vec<Waypoint>,
    state: SavedState,
}

impl Steady {
    pub fn new(scene: &Arc<SteadyScene>) -> Self {
        Self {
            scene: scene.clone(),
            continuation: Continuation::new(scene.clone()),
            path: Vec::new(),
            results: Map::new(),
            last: None,
            seconds: 0.0,
        }
    }

    /// The last step's number.
    fn number(&self) -> usize {
        self.path.len().saturating_sub(1)
    }

    /// Each continued parameter's name, with its value.
    fn parameters(&self, values: &[f64]) -> impl Iterator<Item = (String, f64)> {
        self.scene.stages.iter().map(|stage| stage.parameter.clone()).zip(values.iter().copied())
    }

    fn results(&self, step: &Step) -> Map<String, Value> {
        let entry = |(name, value): (String, f64)| (name, json!(value));
        let parameters =
            |values: &[f64]| Value::Object(self.parameters(values).map(entry).collect());
        let folds =
            self.path.iter().filter(|point| point.is_fold).map(|point| parameters(&point.values));
        let mut results: Map<_, _> = step.solution.figures().cloned().map(entry).collect();
        results.extend([
            ("parameters".into(), parameters(&step.values)),
            ("unknowns".into(), step.unknowns.into()),
            ("folds".into(), folds.collect()),
        ]);
        let threshold = |it: &Threshold| json!({ "parameters": parameters(&it.values), "is_lost": it.is_lost, "frequency": it.frequency });
        if self.scene.modes > 0 {
            results.insert("thresholds".into(), self.thresholds().map(threshold).collect());
        }
        results
    }

    fn thresholds(&self) -> impl Iterator<Item = &Threshold> {
        self.path.iter().filter_map(|point| point.threshold.as_ref())
    }

    /// A line for each threshold, or else one for the whole path.
    fn verdicts(&self) -> Vec<String> {
        let line = |it: &Threshold| {
            let way = match it.frequency {
                0.0 => "does not oscillate".into(),
                frequency => format!("oscillates at {} rad/s", figures(frequency, 4)),
            };
            let (change, place) =
                (if it.is_lost { "lost" } else { "regained" }, describe(&self.scene, &it.values));
            format!("Stability is {change} at {place}, by a mode that {way}")
        };
        let mut lines = Vec::from_iter(self.thresholds().map(line));
        let growth_rate =
            self.results.get("growth_rate").and_then(Value::as_f64).filter(|_| lines.is_empty());
        let (what, state) =
            (if self.number() > 0 { "Every step" } else { "It" }, growth_rate.map(|it| it > 0.0));
        lines.extend(
            state.map(|grows| format!("{what} is {}", if grows { "unstable" } else { "stable" })),
        );
        lines
    }

    fn surface_table(&self, step: &Step) -> String {
        let dimension = self.scene.mesh.dimension;
        let line =
            |point: &glam::DVec3| point.to_array().map(|x| format!("{x:?}"))[..dimension].join(",");
        let lines =
            [AXES[..dimension].join(",")].into_iter().chain(step.solution.surface.iter().map(line));
        lines.map(|line| line + "\n").collect()
    }
}

impl Method for Steady {
    fn is_finished(&self) -> bool {
        self.continuation.is_finished()
    }

    fn step(&mut self) -> Result<Row, SolverError> {
        let (started, step) = (Instant::now(), self.continuation.step());
        self.seconds += started.elapsed().as_secs_f64();
        let step = step.map_err(SolverError::new)?;
        self.path.push(Waypoint::of(&step));
        self.results = self.results(&step);
        let row = row(&self.scene, self.number(), &step);
        self.last = Some(step);
        Ok(row)
    }

    fn frame(&self) -> Option<Frame> {
        let number = self.number() as u32;
        self.last.as_ref().map(|_| Frame { number, time: DWELL * f64::from(number) })
    }

    fn begin_snapshot(&self) -> Result<Later<AnySnapshot, SolverError>, SolverError> {
        let solution = &self.last.as_ref().ok_or(SolverError::new(Cause::NoSolution))?.solution;
        Ok(Later::ready(AnySnapshot(Contents::Elements {
            fields: solution.fields.clone(),
            is_still: self.scene.is_at_rest,
        })))
    }

    fn save(&self) -> Result<Vec<u8>, SolverError> {
        let state = self.continuation.save().ok_or(SolverError::new(Cause::NoSolution))?;
        let saved = Saved { results: self.results.clone(), path: self.path.clone(), state };
        rmp_serde::to_vec_named(&saved).map_err(SolverError::new)
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), SolverError> {
        let Saved { results, path, state } =
            rmp_serde::from_slice(saved).map_err(SolverError::new)?;
        (self.results, self.path) = (results, path);
        self.continuation.restore(state).map_err(SolverError::new)
    }

    fn frame_rate(&self) -> f64 {
        DWELL.recip()
    }

    /// A step costs far more than its checkpoint.
    fn checkpoint_interval(&self) -> f64 {
        0.0
    }

    fn status(&self) -> Status {
        let (place, detail) = self.last.as_ref().map_or_else(Default::default, |step| {
            let place = if self.scene.stages.is_empty() {
                "solved".into()
            } else {
                describe(&self.scene, &step.values)
            };
            let fold = if step.is_fold { ", at a fold" } else { "" };
            (place, format!("{} iterations{fold}", step.iterations()))
        });
        Status { done: None, place, detail }
    }

    fn report(&self) -> Report {
        let results = self.last.iter().flat_map(|step| step.solution.figures());
        let width = results.clone().map(|(name, _)| name.chars().count() + 2).fold(28, usize::max);
        let figure = |(name, value): &(String, f64)| {
            format!(
                "{name:width$}{}",
                if value.is_nan() { "none".into() } else { figures(*value, 9) }
            )
        };
        Report {
            steps: self.number() as u64,
            seconds: [("solve", self.seconds)].into(),
            results: self.results.clone(),
            headline: results
                .map(figure)
                .chain(self.verdicts())
                .map(|line| format!("\n  {line}"))
                .collect(),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let is_dry = |name: &&String| {
            self.results.get(&format!("{name}.pressure")).is_some_and(Value::is_null)
        };
        let names =
            self.scene.setup.probes.iter().map(|(name, _)| name).filter(|_| self.is_finished());
        names
            .filter(is_dry)
            .map(|name| {
                format!("the probe `{name}` is outside the liquid, so its columns are empty")
            })
            .collect()
    }

    fn attachments(&self) -> Vec<(&'static str, String)> {
        let surface = self.last.as_ref().map(|step| ("surface.csv", self.surface_table(step)));
        let branch =
            (self.number() > 0).then(|| ("branch.svg", branch_chart::svg(&self.scene, &self.path)));
        surface.into_iter().chain(branch).collect()
    }
}

fn row(scene: &SteadyScene, number: usize, step: &Step) -> Row {
    let parameters = scene.stages.iter().map(|stage| format!("parameters.{}", stage.parameter));
    let figures = parameters.zip(step.values.iter().copied()).chain(step.solution.results.clone());
    let mut row = vec![("step".into(), Entry::Count(number as u64))];
    row.extend(figures.map(|(name, value)| (name, Entry::Real(value))));
    row.extend([
        ("iterations".into(), Entry::Count(step.iterations() as u64)),
        ("residual".into(), Entry::rounded(step.corrections.last().copied(), 3)),
        ("fold".into(), Entry::Count(step.is_fold.into())),
    ]);
    let entry = |value: f64| if value.is_nan() { Entry::Empty } else { Entry::Real(value) };
    row.extend(step.solution.readings.iter().map(|(name, value)| (name.clone(), entry(*value))));
    Row(row)
}

/// With the columns that each row will have.
pub(super) fn blank_row(scene: &SteadyScene) -> Row {
    row(scene, 0, &Step::blank(scene))
}

/// With the bytes of a frame in the cache.
pub(super) fn outline(scene: &SteadyScene) -> (Outline, u64) {
    let (mesh, unknowns) = (&scene.mesh, crate::steady::size(scene));
    let space = if mesh.is_axisymmetric {
        "an axisymmetric section".into()
    } else {
        format!("{}D", mesh.dimension)
    };
    let size = mesh.bounds().size().to_array();
    let mut lines = vec![
        ("mesh", format!("{} cells in {space}, {unknowns} unknowns", mesh.cells.len())),
        ("size", format!("{} m", size.map(|it| figures(it, 4))[..mesh.dimension].join(" × "))),
        ("memory", format!("roughly {}", text::memory(crate::steady::memory(scene, unknowns)))),
    ];
    for (name, mapping) in mesh.regions.iter().zip(&scene.bodies.mappings) {
        lines
            .push(("region", format!("{name}: {}", format!("{mapping:?} mapping").to_lowercase())));
    }
    if scene.is_at_rest && scene.setup.liquids().next().is_some() {
        lines.push(("flow", "none, since nothing drives one".into()));
    }
    for stage in &scene.stages {
        let [from, to] = [stage.from, stage.to].map(|value| figures(value, 6));
        lines.push(("path", format!("{} from {from} to {to}", stage.parameter)));
    }
    (lines, CACHED_BYTES * mesh.points.len() as u64)
}
