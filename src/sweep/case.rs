//! One case, in a process of its own, so that its crash spares the rest.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use super::error::SweepError;
use super::folder::case_name;
use super::plan::Plan;
use crate::gpu::Wanted;
use crate::output::{Folder, OutputError};
use crate::run::{Destination, RunError, Stage, launch, summary};
use crate::solver::Method;

/// The hidden subcommand that runs a case. Its arguments are the sweep's folder, the plan's id and the case.
pub(crate) const COMMAND: &str = "sweep-case";
/// Begins a line on which a case tells the share that it has done.
pub(crate) const PROGRESS: &str = "progress ";
/// Between looks at a folder that an earlier process is still leaving.
const BUSY_WAIT: Duration = Duration::from_millis(100);

pub(crate) struct Case<'a> {
    pub sweep: &'a Path,
    /// The plan's, so that a job which has outlived its sweep does not run another's case.
    pub id: &'a str,
    pub number: usize,
    /// Which of the machine's like GPUs to use, counted round and round.
    pub slot: usize,
}

impl Case<'_> {
    /// Runs it from wherever it had got to, and records any failure in its summary. `watch` sees each step, and
    /// each wait for the folder.
    pub fn run(
        &self,
        mut watch: impl FnMut(Option<&dyn Method>) -> ControlFlow<()>,
    ) -> Result<(), SweepError> {
        let plan = Plan::read(self.sweep)?;
        let Some(plan) = plan.filter(|it| it.id == self.id && self.number < it.recipe.count())
        else {
            let sweep = self.sweep.display();
            return Err(SweepError::Input(format!("{sweep} no longer holds this case's sweep")));
        };
        let folder = &self.sweep.join(case_name(self.number));
        while Folder::check_idle(folder).is_err() {
            watch(None).continue_value().ok_or(SweepError::Interrupted)?;
            std::thread::sleep(BUSY_WAIT);
        }
        self.solve(&plan, folder, watch).inspect_err(|error| match error {
            SweepError::Interrupted | SweepError::Run(RunError::Output(OutputError::Busy(_))) => (),
            error => drop(summary::fail(folder, &error.to_string())),
        })
    }

    fn solve(
        &self,
        plan: &Plan,
        folder: &Path,
        mut watch: impl FnMut(Option<&dyn Method>) -> ControlFlow<()>,
    ) -> Result<(), SweepError> {
        let fail = |error: &dyn std::fmt::Display| SweepError::Launch(error.to_string());
        let scene = &plan.recipe.scene(self.number)?;
        if !scene.checksums().iter().all(|it| plan.checksums.contains(it)) {
            return Err(fail(&"a mesh file has changed since the sweep began"));
        }
        let to = Destination::new(scene, folder, false, true).map_err(|error| match error {
            OutputError::Checkpoint { why, .. } => fail(&format_args!(
                "cannot resume from its checkpoint: {why}. Remove {} to run it afresh",
                folder.display()
            )),
            error => error.into(),
        })?;
        let wanted = Wanted { name: plan.adapter.as_deref(), slot: self.slot };
        // It takes a step before it stops, so that its folder shows why it ended.
        let outcome = launch(scene, to, wanted, |stage| match stage {
            Stage::Stepped(method) => watch(Some(method)),
            _ => ControlFlow::Continue(()),
        });
        match outcome {
            Err(RunError::Interrupted) => Err(SweepError::Interrupted),
            outcome => Ok(outcome.map(drop)?),
        }
    }
}
