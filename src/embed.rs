//! What the Python package needs beyond the public library. It is no part of that library, and may change.

use std::ops::ControlFlow;
use std::path::Path;

use crate::gpu::Wanted;
pub use crate::output::arrays::{Array, Values};
use crate::output::cache::Cache;
use crate::output::{OutputError, arrays};
use crate::run::{Blame, Destination, RunError, gpu_for, launch};
use crate::scene::{AnyScene, SceneError};
use crate::slips;
use crate::solver::{Solver, SolverError};

/// The command's message, by the status that it would exit with.
pub enum Error {
    /// Status 2.
    Input(String),
    /// Status 1.
    Run(String),
    /// Status 130.
    Interrupted,
}

impl From<SceneError> for Error {
    fn from(error: SceneError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<SolverError> for Error {
    fn from(error: SolverError) -> Self {
        Self::Run(error.to_string())
    }
}

impl From<OutputError> for Error {
    fn from(error: OutputError) -> Self {
        RunError::from(error).into()
    }
}

impl From<RunError> for Error {
    fn from(error: RunError) -> Self {
        match error.blame() {
            Blame::Input => Self::Input(error.to_string()),
            Blame::Run => Self::Run(error.to_string()),
            Blame::Interruption => Self::Interrupted,
        }
    }
}

/// All that the command would print before it runs `scene`.
pub fn warnings(scene: &AnyScene) -> Vec<String> {
    slips::warnings(scene)
}

/// `adapter` is as `--adapter` takes it.
pub fn solver(scene: &AnyScene, adapter: Option<&str>) -> Result<Solver, Error> {
    let gpu = gpu_for(scene, Wanted::named(adapter)).map_err(RunError::from)?;
    Ok(Solver::new(scene, gpu.as_ref())?)
}

/// As `viscid run` with those flags. `watch` is asked before the folder is touched, and after each step.
pub fn run(
    scene: &AnyScene,
    (out, force, resume): (&Path, bool, bool),
    adapter: Option<&str>,
    mut watch: impl FnMut() -> ControlFlow<()>,
) -> Result<(), Error> {
    let to = Destination::new(scene, out, force, resume)?;
    Ok(launch(scene, to, Wanted::named(adapter), |_| watch()).map(drop)?)
}

/// The fields after the last step.
pub fn fields(solver: &Solver) -> Result<Vec<Array>, Error> {
    Ok(arrays::arrays(&solver.snapshot()?))
}

/// Those of a frame in the cache of `run`. A negative number counts back from the end.
pub fn cached_fields(run: &Path, frame: i64) -> Result<Vec<Array>, Error> {
    let cache = Cache::open(run)?;
    let count = cache.frames.last().map_or(0, |&last| i64::from(last) + 1);
    let number = if frame < 0 { count + frame } else { frame };
    let number = u32::try_from(number).ok().filter(|it| cache.frames.contains(it));
    let missing =
        || format!("{} has no frame {frame} among the {count} in its cache", run.display());
    let number = number.ok_or_else(|| Error::Input(missing()))?;
    Ok(arrays::arrays(&cache.frame(number, &cache.scene(&[])?)?.1))
}
