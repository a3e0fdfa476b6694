//! Runs a case's scenes, each by its own method.

use super::rows::Run;
use crate::examples;
use crate::gpu::{Gpu, GpuError};
use crate::grid::{Simulation, SimulationError};
use crate::lagrangian::LagrangianError;
use crate::measurements::Measurements;
use crate::scene::{Scene, SceneError};
use crate::solver::{Solver, SolverError};
use crate::steady::{Continuation, Solution, SteadyError, Step};

#[derive(Debug, thiserror::Error)]
pub(crate) enum CaseError {
    #[error(transparent)]
    Scene(#[from] SceneError),
    #[error(transparent)]
    Solver(#[from] SolverError),
    #[error(transparent)]
    Simulation(#[from] SimulationError),
    #[error(transparent)]
    Steady(#[from] SteadyError),
    #[error(transparent)]
    Lagrangian(#[from] LagrangianError),
}

/// How the cases are to be run.
pub(crate) struct Trial<'a> {
    /// Opened only if a case needs it.
    pub gpu: Option<&'a Gpu>,
    /// Whether to go on to finer grids and longer runs.
    pub full: bool,
    /// Overrides for every scene.
    pub overrides: &'a [&'a str],
}

impl Trial<'_> {
    /// `scene` is an example's name, or else a scene's text.
    pub fn scene(&self, scene: &str, overrides: &[&str]) -> Result<Scene, SceneError> {
        examples::parse(scene, &[overrides, self.overrides].concat())?.transient("the case")
    }

    /// Without the overrides, which suit only one method.
    pub(super) fn bare(&self) -> Self {
        Self { overrides: &[], ..*self }
    }

    pub fn simulation(&self, scene: &Scene) -> Result<Simulation, SimulationError> {
        Simulation::new(scene, self.gpu.ok_or(GpuError::NoAdapter)?)
    }

    /// The rows of a whole run.
    pub(super) fn run(&self, scene: &str, overrides: &[&str]) -> Result<Run, CaseError> {
        let (scene, mut rows) = (self.scene(scene, overrides)?, Vec::new());
        self.follow(&scene, &mut rows).map(|()| Run(rows))
    }

    /// Adds a row for each step, by the scene's own method, until the end or an error.
    pub(super) fn follow(
        &self,
        scene: &Scene,
        rows: &mut Vec<Measurements>,
    ) -> Result<(), CaseError> {
        let mut solver = Solver::new(&scene.clone().into(), self.gpu)?;
        while solver.step()?.is_some() {
            rows.extend(solver.0.measurements().cloned());
        }
        Ok(())
    }

    /// Every step of a steady scene's path.
    pub fn path(&self, scene: &str, overrides: &[&str]) -> Result<Vec<Step>, CaseError> {
        let scene = examples::parse(scene, &[overrides, self.overrides].concat())?.steady(scene)?;
        let (mut continuation, mut steps) = (Continuation::new(scene), Vec::new());
        while !continuation.is_finished() {
            steps.push(continuation.step()?);
        }
        Ok(steps)
    }

    pub(super) fn solution(&self, scene: &str, overrides: &[&str]) -> Result<Solution, CaseError> {
        let mut steps = self.path(scene, overrides)?;
        Ok(steps.swap_remove(steps.len() - 1).solution)
    }
}
