//! What the methods that step through time share: their frames, their history and their results.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::error::{Cause, SolverError};
use super::method::{Frame, Later, Method, Report, Status};
use crate::measurements::Measurements;
use crate::orbit::{Orbit, Track};
use crate::output::history_row;
use crate::row::Row;
use crate::scene::Scene;
use crate::snapshot::{AnySnapshot, Contents};
use crate::text::figures;

/// A run that ends with a greater error in its volume gets a warning.
const VOLUME_WARNING: f64 = 0.01;
/// Unless the error is under this many cells of each jet's length, as when one has barely left its mouth.
const MOUTH_DOUBT: f64 = 0.25;

pub(super) trait TimeStepper: Send {
    type SavedState: Serialize + DeserializeOwned;

    fn measurements(&self) -> &Measurements;
    /// Takes one step, which never passes a frame time.
    fn step(&mut self) -> Result<(), Cause>;
    fn begin_snapshot(&self, scene: &Arc<Scene>) -> Result<Later<Contents, Cause>, Cause>;
    fn save(&self) -> Result<Self::SavedState, Cause>;
    fn restore(&mut self, saved: Self::SavedState) -> Result<(), Cause>;
    /// In bytes.
    fn memory(&self) -> u64;
    /// By phase.
    fn seconds(&self) -> BTreeMap<&'static str, f64>;

    /// Whatever it has done other than as the scene asked.
    fn departure(&self) -> Option<Departure> {
        None
    }
}

pub(super) struct Departure {
    pub warning: String,
    /// For the results, with its key.
    pub result: (&'static str, Value),
}

/// Over the steps so far.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
struct Totals {
    iterations: u64,
    /// The most.
    memory_bytes: u64,
}

#[derive(Deserialize, Serialize)]
struct Saved<S> {
    totals: Totals,
    #[serde(default)]
    tracks: BTreeMap<String, Track>,
    state: S,
}

pub(super) struct Transient<S> {
    scene: Arc<Scene>,
    stepper: S,
    /// On the adapter that it runs on.
    warning: Option<String>,
    /// `None` until step 0 has been returned.
    totals: Option<Totals>,
    /// Of the probes that have an `orbit_from`, by name.
    tracks: BTreeMap<String, Track>,
}

impl<S: TimeStepper> Transient<S> {
    pub fn new(scene: &Arc<Scene>, stepper: S, warning: Option<String>) -> Self {
        Self { scene: scene.clone(), stepper, warning, totals: None, tracks: BTreeMap::new() }
    }

    fn time(&self) -> f64 {
        self.stepper.measurements().time
    }

    /// Each probe that asks for one, with its orbit round the line of gravity, if it has made one.
    fn orbits(&self) -> impl Iterator<Item = (&str, Option<Orbit>)> {
        let axis = self.scene.gravity.at(self.time()).normalize_or(DVec3::Y);
        let names = self
            .scene
            .probes
            .iter()
            .filter(|it| it.orbit_from.is_some())
            .map(|it| it.name.as_str());
        names.map(move |name| (name, self.tracks.get(name).and_then(|track| track.orbit(axis))))
    }

    fn volume_percent(&self) -> f64 {
        100.0 * self.stepper.measurements().volume_error()
    }
}

impl<S: TimeStepper> Method for Transient<S> {
    fn is_finished(&self) -> bool {
        self.scene.time.is_over(self.time())
    }

    fn step(&mut self) -> Result<Row, SolverError> {
        if self.totals.is_some() {
            self.stepper.step().map_err(SolverError::at(self.time()))?;
        }
        let (now, totals) = (self.stepper.measurements(), self.totals.get_or_insert_default());
        totals.iterations += u64::from(now.iterations);
        totals.memory_bytes = totals.memory_bytes.max(self.stepper.memory());
        for (probe, reading) in self.scene.probes.iter().zip(&now.probes) {
            if probe.orbit_from.is_some_and(|from| now.time >= from) {
                self.tracks.entry(probe.name.clone()).or_default().add(now.time, reading);
            }
        }
        Ok(history_row(&self.scene, now))
    }

    fn frame(&self) -> Option<Frame> {
        self.scene.time.frame_at(self.time()).map(|number| Frame { number, time: self.time() })
    }

    fn begin_snapshot(&self) -> Result<Later<AnySnapshot, SolverError>, SolverError> {
        let time = self.time();
        let Later { bytes, finish } =
            self.stepper.begin_snapshot(&self.scene).map_err(SolverError::at(time))?;
        Ok(Later {
            bytes,
            finish: Box::new(move || finish().map(AnySnapshot).map_err(SolverError::at(time))),
        })
    }

    fn save(&self) -> Result<Vec<u8>, SolverError> {
        let state = self.stepper.save().map_err(SolverError::at(self.time()))?;
        let saved =
            Saved { totals: self.totals.unwrap_or_default(), tracks: self.tracks.clone(), state };
        rmp_serde::to_vec_named(&saved).map_err(SolverError::at(self.time()))
    }

    fn restore(&mut self, saved: &[u8]) -> Result<(), SolverError> {
        let Saved { totals, tracks, state } =
            rmp_serde::from_slice(saved).map_err(SolverError::new)?;
        (self.totals, self.tracks) = (Some(totals), tracks);
        self.stepper.restore(state).map_err(SolverError::new)
    }

    fn frame_rate(&self) -> f64 {
        self.scene.time.fps
    }

    fn checkpoint_interval(&self) -> f64 {
        self.scene.output.checkpoint_interval
    }

    fn status(&self) -> Status {
        let (now, end) = (self.stepper.measurements(), self.scene.end_time());
        Status {
            done: Some(now.time / end),
            place: format!("t = {} of {} s", figures(now.time, 3), figures(end, 3)),
            detail: format!("{} iterations, volume {:+.3}%", now.iterations, self.volume_percent()),
        }
    }

    fn report(&self) -> Report {
        let (now, totals) = (self.stepper.measurements(), self.totals.unwrap_or_default());
        let results = [
            ("time", now.time.into()),
            ("volume", now.volume.into()),
            ("volume_expected", now.volume_expected.into()),
            ("volume_error", now.volume_error().into()),
            ("iterations", totals.iterations.into()),
            ("memory_bytes", totals.memory_bytes.into()),
        ];
        let orbits = Map::from_iter(self.orbits().map(|(name, orbit)| (name.into(), json!(orbit))));
        let orbits = (!orbits.is_empty()).then(|| ("orbits", orbits.into()));
        let results =
            results.into_iter().chain(orbits).chain(self.stepper.departure().map(|it| it.result));
        let line = |(name, orbit): (&str, Option<Orbit>)| {
            let Orbit { frequency, radius, turns } = orbit?;
            let [frequency, radius] = [frequency, radius].map(|it| figures(it, 4));
            Some(format!(
                "\n  {name}: {frequency} rad/s over {turns:.1} turns, at a radius of {radius} m"
            ))
        };
        Report {
            steps: now.step,
            seconds: self.stepper.seconds(),
            results: Map::from_iter(results.map(|(name, value)| (name.into(), value))),
            headline: format!(
                ", volume {:+.3}%{}",
                self.volume_percent(),
                String::from_iter(self.orbits().filter_map(line))
            ),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let (percent, now, scene) =
            (self.volume_percent(), self.stepper.measurements(), &self.scene);
        let mouths: f64 = scene.inflows.iter().map(|it| it.section(scene.dimension())).sum();
        let is_off = percent.abs() > 100.0 * VOLUME_WARNING
            && (now.volume - now.volume_expected).abs() > MOUTH_DOUBT * scene.domain.cell * mouths;
        let volume = (self.is_finished() && is_off)
            .then(|| format!("the volume is off by {percent:+.1}%; raise domain.resolution"));
        let orbits = self.is_finished().then(|| self.orbits()).into_iter().flatten();
        let orbits = orbits.filter(|(_, orbit)| orbit.is_none()).map(|(name, _)| {
            format!("the probe `{name}` has not gone round once since its `orbit_from`; run for longer, or put it where the thread circles")
        });
        let departure = self.stepper.departure().map(|it| it.warning);
        self.warning.clone().into_iter().chain(departure).chain(volume).chain(orbits).collect()
    }

    fn measurements(&self) -> Option<&Measurements> {
        Some(self.stepper.measurements())
    }
}

pub(super) fn outline(scene: &Scene) -> impl Iterator<Item = (&'static str, String)> {
    let (end, frames) = (figures(scene.time.end, 6), scene.time.last_frame() + 1);
    let time = ("time", format!("{end} s, in {frames} frames"));
    [time].into_iter().chain(reynolds_numbers(scene).map(|line| ("Reynolds", line)))
}

fn reynolds_numbers(scene: &Scene) -> impl Iterator<Item = String> {
    let number = |material: usize, speed: f64, length: f64| {
        let [kinematic, _] = scene.materials[material]
            .range(&scene.domain, |density, viscosity| viscosity / density);
        if kinematic > 0.0 { figures(speed * length / kinematic, 3) } else { "infinite".into() }
    };
    let jets = scene.inflows.iter().enumerate().map(move |(index, inflow)| {
        let (diameter, name) = (2.0 * inflow.radius, &scene.materials[inflow.material].name);
        let width = figures(diameter / scene.domain.cell, 3);
        format!(
            "{} for inflow.{index} ({name}), which is {width} cells wide",
            number(inflow.material, inflow.speed, diameter)
        )
    });
    let bodies = scene.liquids.iter().enumerate().map(move |(index, liquid)| {
        let height = liquid.shape.bounds().intersection(scene.domain.bounds).size().y;
        let (speed, name) = (
            (scene.gravity.at(0.0).length() * height).sqrt(),
            &scene.materials[liquid.material].name,
        );
        format!(
            "{} for liquid.{index} ({name}), from its height H and the speed √(g H)",
            number(liquid.material, speed, height)
        )
    });
    jets.chain(bodies)
}
