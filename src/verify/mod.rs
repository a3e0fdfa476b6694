//! Cases with known answers. They run the same scenes and kernels as `viscid run`.

mod check;
mod exact;
mod flows;
mod inflows;
mod invariants;
mod lagrangian;
mod one_step;
mod ranges;
mod rheology;
mod solids;
mod steady;
mod volume;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::channel;

pub(crate) use check::Check;
pub(crate) use steady::film_error;

use crate::examples;
use crate::gpu::{Gpu, GpuError};
use crate::grid::{Simulation, SimulationError};
use crate::lagrangian::{Flow, LagrangianError};
use crate::measurements::Measurements;
use crate::output::Chart;
use crate::run::Solver;
use crate::scene::{Scene, SceneError};
use crate::steady::SteadyError;

pub(crate) struct Case {
    pub name: &'static str,
    pub run: fn(&Trial) -> Result<Findings, CaseError>,
}

/// The name of any case that is not the grid method's begins with its method and a slash. One that
/// is compared with the grid method goes on with `grid-`.
pub(crate) fn needs_gpu(case: &str) -> bool {
    !case.contains('/') || case.contains("/grid-")
}

#[derive(Default)]
pub(crate) struct Findings {
    pub checks: Vec<Check>,
    pub charts: Vec<Chart>,
}

impl FromIterator<Check> for Findings {
    fn from_iter<I: IntoIterator<Item = Check>>(checks: I) -> Self {
        Self { checks: checks.into_iter().collect(), charts: Vec::new() }
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum CaseError {
    #[error(transparent)]
    Scene(#[from] SceneError),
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
    fn bare(&self) -> Self {
        Self { overrides: &[], ..*self }
    }

    pub fn simulation(&self, scene: &Scene) -> Result<Simulation, SimulationError> {
        Simulation::new(scene, self.gpu.ok_or(GpuError::NoAdapter)?)
    }

    /// The rows of a whole run.
    fn run(&self, scene: &str, overrides: &[&str]) -> Result<Run, CaseError> {
        let (scene, mut rows) = (self.scene(scene, overrides)?, Vec::new());
        self.follow(&scene, &mut rows).map(|()| Run(rows))
    }

    /// Adds a row for each step, by the scene's own method, until the end or an error.
    fn follow(&self, scene: &Scene, rows: &mut Vec<Measurements>) -> Result<(), CaseError> {
        fn each_step<S: Solver>(
            mut solver: S,
            rows: &mut Vec<Measurements>,
        ) -> Result<(), S::Error> {
            rows.push(solver.measurements().clone());
            while !solver.is_finished() {
                solver.step()?;
                rows.push(solver.measurements().clone());
            }
            Ok(())
        }
        match &scene.lagrangian {
            Some(settings) => Ok(each_step(Flow::new(Arc::new(scene.clone()), settings)?, rows)?),
            None => Ok(each_step(self.simulation(scene)?, rows)?),
        }
    }
}

struct Run(Vec<Measurements>);

impl Run {
    fn first(&self) -> &Measurements {
        &self.0[0]
    }

    fn last(&self) -> &Measurements {
        &self.0[self.0.len() - 1]
    }

    /// `value` at `time`, between the rows on either side.
    fn at(&self, time: f64, value: impl Fn(&Measurements) -> f64) -> f64 {
        let after = self.0.partition_point(|row| row.time < time).clamp(1, self.0.len() - 1);
        let [a, b] = [&self.0[after - 1], &self.0[after]];
        value(a) + (value(b) - value(a)) * (time - a.time) / (b.time - a.time)
    }

    /// The greatest of `value` over the rows, or NaN if any is.
    fn greatest(&self, value: impl Fn(&Measurements) -> f64) -> f64 {
        greatest(self.0.iter().map(value))
    }
}

fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::MIN, |a, b| if a.is_nan() || a > b { a } else { b })
}

/// A component of something that is missing when there is no liquid. NaN fails every check.
fn component(vector: Option<[f64; 3]>, axis: usize) -> f64 {
    vector.map_or(f64::NAN, |vector| vector[axis])
}

pub(crate) fn cases() -> impl Iterator<Item = &'static Case> {
    [
        one_step::CASES,
        flows::CASES,
        invariants::CASES,
        volume::CASES,
        inflows::CASES,
        ranges::CASES,
        rheology::CASES,
        solids::CASES,
        steady::CASES,
        lagrangian::CASES,
    ]
    .into_iter()
    .flatten()
}

/// Runs `cases`, one at a time on each of `trials`, and reports them in order. The grids are small,
/// so a single device would spend much of its time waiting for the host.
pub(crate) fn run_all<E>(
    cases: &[&Case],
    trials: &[Trial],
    mut report: impl FnMut(&Case, Result<Findings, CaseError>) -> Result<(), E>,
) -> Result<(), E> {
    let taken = &AtomicUsize::new(0);
    std::thread::scope(|scope| {
        let (sender, receiver) = channel();
        for (trial, sender) in trials.iter().zip(std::iter::repeat_n(sender, trials.len())) {
            let indices = std::iter::repeat_with(|| taken.fetch_add(1, Ordering::Relaxed));
            let mut indices = indices.take_while(|&index| index < cases.len());
            // Sending fails once a report has, and that ends the work.
            scope.spawn(move || {
                indices.all(|index| sender.send((index, (cases[index].run)(trial))).is_ok())
            });
        }
        let (mut waiting, mut next) = (BTreeMap::new(), 0);
        for (index, findings) in receiver {
            waiting.insert(index, findings);
            while let Some(findings) = waiting.remove(&next) {
                report(cases[next], findings)?;
                next += 1;
            }
        }
        Ok(())
    })
}
