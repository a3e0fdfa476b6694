//! From a scene to a finished run, as the command, a sweep's case and the Python package all go.

use std::ops::ControlFlow;

use super::drive::{Destination, run};
use super::error::RunError;
use super::summary::Summary;
use crate::gpu::{Gpu, GpuError, Wanted};
use crate::scene::AnyScene;
use crate::solver::{Method, Solver};

/// How far a run has come.
pub(crate) enum Stage<'a> {
    /// With the name of the adapter, if it needs one. The folder has not been touched.
    Opened(Option<&'a str>),
    /// The solver has been made, and the folder is about to be taken.
    Ready,
    Stepped(&'a dyn Method),
}

/// `None` if `scene` needs none.
pub(crate) fn gpu_for(scene: &AnyScene, wanted: Wanted) -> Result<Option<Gpu>, GpuError> {
    scene.needs_gpu().then(|| Gpu::open_wanted(wanted)).transpose()
}

/// `watch` sees each stage, and may stop the run there.
pub(crate) fn launch(
    scene: &AnyScene,
    to: Destination,
    wanted: Wanted,
    mut watch: impl FnMut(Stage) -> ControlFlow<()>,
) -> Result<Summary, RunError> {
    let gpu = gpu_for(scene, wanted)?;
    let adapter = gpu.as_ref().map(|gpu| gpu.info().title());
    watch(Stage::Opened(adapter.as_deref())).continue_value().ok_or(RunError::NotBegun)?;
    let Solver(mut method) = Solver::new(scene, gpu.as_ref())?;
    watch(Stage::Ready).continue_value().ok_or(RunError::NotBegun)?;
    run(scene, &mut *method, adapter.as_deref().unwrap_or("CPU"), to, |it| {
        watch(Stage::Stepped(it))
    })
}
