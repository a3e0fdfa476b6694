//! Picks a scene's method.

use super::error::SolverError;
use super::method::{Method, Outline};
use super::steady::Steady;
use super::transient::Transient;
use super::{grid, lagrangian, steady};
use crate::gpu::{Adapter, Gpu};
use crate::grid::Simulation;
use crate::lagrangian::Flow;
use crate::output::blank_row;
use crate::row::Row;
use crate::scene::{AnyScene, ByMethod};
use crate::snapshot::AnySnapshot;
use crate::text;

/// A scene of any method, being solved: a flow through time, or a path of steady solutions.
pub struct Solver(pub(crate) Box<dyn Method>);

impl Solver {
    /// A scene that [needs a GPU](AnyScene::needs_gpu) runs on `gpu`, or else on the preferred one.
    /// The others open none.
    pub fn new(scene: &AnyScene, gpu: Option<&Gpu>) -> Result<Self, SolverError> {
        Ok(Self(match &scene.0 {
            ByMethod::Grid(scene) => {
                let gpu =
                    gpu.cloned().map_or_else(|| Gpu::open(None), Ok).map_err(SolverError::new)?;
                let simulation = Simulation::new(scene, &gpu).map_err(SolverError::new)?;
                Box::new(Transient::new(scene, simulation, gpu.warning))
            }
            ByMethod::Lagrangian(scene, settings) => Box::new(Transient::new(
                scene,
                Flow::new(scene.clone(), settings).map_err(SolverError::new)?,
                None,
            )),
            ByMethod::Steady(scene) => Box::new(Steady::new(scene)),
        }))
    }

    /// Takes a step and returns its figures, or `None` past the end. The first call gives step 0: the
    /// liquid at the start, or the first steady solution.
    pub fn step(&mut self) -> Result<Option<Row>, SolverError> {
        (!self.0.is_finished()).then(|| self.0.step()).transpose()
    }

    /// The number of the frame that the last step is, if it is one.
    pub fn frame(&self) -> Option<u32> {
        self.0.frame().map(|frame| frame.number)
    }

    /// The fields after the last step.
    pub fn snapshot(&self) -> Result<AnySnapshot, SolverError> {
        (self.0.begin_snapshot()?.finish)()
    }

    /// What has gone wrong so far without stopping the run.
    pub fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }
}

/// Those that each row of its history will have.
pub(crate) fn columns(scene: &AnyScene) -> Vec<String> {
    let row = match &scene.0 {
        ByMethod::Grid(scene) | ByMethod::Lagrangian(scene, _) => blank_row(scene),
        ByMethod::Steady(scene) => steady::blank_row(scene),
    };
    row.0.into_iter().map(|(name, _)| name).collect()
}

/// A scene's size, memory and cache, without running it, and whether it fits an `adapter`.
pub(crate) fn outline(scene: &AnyScene, adapter: Option<&Adapter>) -> Result<Outline, SolverError> {
    let (mut lines, frame_bytes) = match &scene.0 {
        ByMethod::Grid(scene) => grid::outline(scene, adapter)?,
        ByMethod::Lagrangian(scene, _) => lagrangian::outline(scene)?,
        ByMethod::Steady(scene) => steady::outline(scene),
    };
    let size = match scene.last_frame() {
        Some(last) => format!("{} on disk", text::memory(frame_bytes * (u64::from(last) + 1))),
        None => format!("{} on disk for each step", text::memory(frame_bytes)),
    };
    let cache = match scene.output().has_cache {
        true => format!("roughly {size}, for `viscid render`; output.cache = false turns it off"),
        false => "off".into(),
    };
    lines.push(("cache", cache));
    Ok(lines)
}
