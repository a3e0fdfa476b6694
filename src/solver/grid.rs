//! The grid method, behind the common interface.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::error::{Cause, SolverError};
use super::method::{Later, MISFIT, Outline};
use super::transient::{self, TimeStepper};
use crate::gpu::Adapter;
use crate::grid::{Layout, Prediction, SavedState, Simulation, SimulationError, predict};
use crate::measurements::Measurements;
use crate::scene::Scene;
use crate::snapshot::Contents;
use crate::text::{self, figures};

/// Of the free solids, in an outline.
const MOST_LISTED: usize = 8;
/// What a stored cell takes in the cache, over the shipped scenes.
const CACHED_BYTES: u64 = 21;

impl TimeStepper for Simulation {
    type SavedState = SavedState;

    fn measurements(&self) -> &Measurements {
        self.measurements()
    }

    fn step(&mut self) -> Result<(), Cause> {
        Ok(self.step().map(drop)?)
    }

    fn begin_snapshot(&self, scene: &Arc<Scene>) -> Result<Later<Contents, Cause>, Cause> {
        let (packed, scene) = (self.begin_snapshot()?, scene.clone());
        let bytes = packed.bytes();
        let unpack = || packed.unpack().map_err(SimulationError::from);
        Ok(Later { bytes, finish: Box::new(move || Ok(Contents::Cells(scene, unpack()?.into()))) })
    }

    fn save(&self) -> Result<SavedState, Cause> {
        Ok(self.save()?)
    }

    fn restore(&mut self, saved: SavedState) -> Result<(), Cause> {
        Ok(self.restore(saved)?)
    }

    fn memory(&self) -> u64 {
        self.memory()
    }

    fn seconds(&self) -> BTreeMap<&'static str, f64> {
        self.counters().seconds
    }
}

/// With the bytes of a frame in the cache.
pub(super) fn outline(
    scene: &Scene,
    adapter: Option<&Adapter>,
) -> Result<(Outline, u64), SolverError> {
    let prediction = predict(scene).map_err(SolverError::new)?;
    let Prediction { memory: [at_start, at_end], stored_cells, .. } = prediction;
    let cells = Layout::of(&scene.domain).cells.to_array().map(|count| count.to_string());
    let growth = if at_end > at_start {
        format!(", and roughly {} at the end", text::memory(at_end))
    } else {
        String::new()
    };
    let (cells, cell) = (cells[..scene.dimension()].join(" × "), figures(scene.domain.cell, 4));
    let mut lines = vec![
        ("grid", format!("{cells} cells of {cell} m")),
        ("memory", format!("{} on the GPU at the start{growth}", text::memory(at_start))),
    ];
    lines.extend(adapter.map(|Adapter { info, capacity }| {
        let lack = |when: usize, words: &str| Some((words.to_owned(), prediction.lack(when, capacity)?));
        match lack(0, "will not fit").or_else(|| lack(1, "is likely to outgrow its room")) {
            Some((words, why)) => (MISFIT, format!("the scene {words} on {}: {why}; lower domain.resolution, or choose another --adapter", info.name)),
            None if capacity.free_bytes().is_some() => ("adapter", format!("it fits on {}", info.name)),
            None => ("adapter", format!("{} does not say how much memory it has", info.name)),
        }
    }));
    lines.extend(transient::outline(scene));
    let unit = if scene.dimension() == 2 { "kg/m" } else { "kg" };
    lines.extend(scene.free_solids().take(MOST_LISTED).map(|(index, free)| {
        let [mass, density] = [free.mass, free.mass / free.volume].map(|it| figures(it, 4));
        let centre = text::near(free.centre, scene.dimension());
        (
            "free",
            format!(
                "solid.{index} has {mass} {unit}, at {density} kg/m³, with its centre {centre}"
            ),
        )
    }));
    Ok((lines, CACHED_BYTES * stored_cells))
}
