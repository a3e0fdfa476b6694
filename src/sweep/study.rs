//! A sweep that has been checked, and then takes its folder.

use std::path::{Path, PathBuf};

use super::error::SweepError;
use super::folder::{self, Start, case_name};
use super::ledger::Ledger;
use super::outcome::{Outcome, Status};
use super::plan::{self, Plan};
use super::slurm::Queue;
use super::survey::Survey;
use crate::output::{Folder, Opening, OutputError};
use crate::run::summary;

pub(crate) struct Study {
    plan: Plan,
    survey: Survey,
    /// Of its folder, absolute.
    path: PathBuf,
    /// Whether an earlier sweep there goes on.
    pub is_resumed: bool,
    /// Taken at once if an earlier sweep is there, so that what was seen of that stays true.
    folder: Option<Folder>,
}

impl Study {
    /// Checks every case, the folder, and this machine if the cases are to run on it. Changes nothing.
    /// `watch` is told how many cases have been checked.
    pub fn new(
        mut plan: Plan,
        path: &Path,
        start: Start,
        on_slurm: bool,
        watch: impl FnMut(usize),
    ) -> Result<Self, SweepError> {
        (plan.is_on_slurm, plan.clusters) = (on_slurm, Queue::chosen_clusters());
        let folder = Folder::is_a_sweeps(path).then(|| folder::open(path)).transpose()?;
        if folder.is_none() {
            folder::check_unused(path, &plan)?;
        }
        let earlier = match Plan::read(path) {
            Err(_) if start == Start::Force => None,
            outcome => outcome?,
        };
        if let Some(earlier) = &earlier {
            if start == Start::Resume && plan.clusters.is_none() {
                plan.clusters = earlier.clusters.clone();
            }
            check_succession([earlier, &plan], path, start, on_slurm)?;
        } else if start != Start::Force && folder::has_cases(path) {
            return Err(refusal(path, "it has cases, but has lost its sweep.json"));
        }
        let resumed = earlier.filter(|_| start == Start::Resume);
        if let Some(earlier) = resumed.as_ref().filter(|_| plan.measures.is_empty()) {
            plan.measures = earlier.measures.clone();
        }
        let survey = Survey::new(&plan, path, resumed.is_some(), watch)?;
        plan.checksums = survey.checksums.clone();
        let is_resumed = resumed.is_some();
        if let Some(earlier) = resumed {
            if earlier.checksums != plan.checksums {
                return Err(refusal(path, "a mesh file has changed"));
            }
            if earlier.is_at_home(path) {
                plan.id = earlier.id;
            }
            plan.adapter =
                plan.adapter.or(earlier.adapter.filter(|_| earlier.is_on_slurm == on_slurm));
        }
        survey.check_measures(&plan.measures)?;
        folder.iter().try_for_each(|it| it.check_room(&folder::products(&plan)))?;
        let path = std::path::absolute(path).map_err(OutputError::at(path))?;
        let study = Self { plan, survey, path, is_resumed, folder };
        let has_work = || (0..study.count()).any(|case| !study.is_done(case, &study.outcome(case)));
        if !on_slurm && has_work() {
            study.survey.check_machine(study.plan.adapter.as_deref())?;
        }
        Ok(study)
    }

    pub fn count(&self) -> usize {
        self.plan.recipe.count()
    }

    /// Where its jobs are, or will be.
    pub fn queue(&self) -> Queue {
        Queue::of(&self.plan)
    }

    pub fn needs_gpu(&self) -> bool {
        self.survey.needs_gpu
    }

    /// Those of the cases' scenes, each with the case that has it.
    pub fn warnings(&self) -> impl Iterator<Item = (String, &String)> {
        let cases = self.survey.warnings.iter().enumerate();
        cases.flat_map(move |(case, own)| {
            own.iter().map(move |it| (self.plan.recipe.describe(case), it))
        })
    }

    fn outcome(&self, case: usize) -> Outcome {
        let read = || Outcome::read(&self.path.join(case_name(case)));
        if self.is_resumed { read() } else { Outcome::default() }
    }

    fn is_done(&self, case: usize, outcome: &Outcome) -> bool {
        outcome.status == Status::Done && !self.survey.is_extended[case]
    }

    /// Takes the folder over. Every case that is not done is then pending.
    pub fn begin(mut self) -> Result<Ledger, OutputError> {
        let folder = self.folder.take().map_or_else(|| folder::open(&self.path), Ok)?;
        match self.is_resumed {
            true => folder.make_room(Opening::Resume(u32::MAX), &folder::products(&self.plan))?,
            false => folder::clear(&folder, &self.plan)?,
        }
        let mut outcomes = Vec::new();
        for case in 0..self.count() {
            let mut outcome = self.outcome(case);
            if !self.is_done(case, &outcome) {
                // An earlier ending must not be taken for that of the run to come.
                if matches!(outcome.status, Status::Done | Status::Failed) {
                    summary::reopen(&self.path.join(case_name(case)))?;
                }
                (outcome.status, outcome.error) = (Status::Pending, None);
            }
            outcomes.push(outcome);
        }
        self.plan.home = plan::home(&self.path);
        self.plan.write(&folder)?;
        Ok(Ledger::new(self.plan, (self.path, folder), self.survey.resolutions, outcomes))
    }
}

/// Whether `new` may follow `old` in the folder.
fn check_succession(
    [old, new]: [&Plan; 2],
    path: &Path,
    start: Start,
    on_slurm: bool,
) -> Result<(), SweepError> {
    let place = path.display();
    if start == Start::Fresh && folder::has_cases(path) {
        return Err(SweepError::Input(format!(
            "{place} holds an earlier sweep; add --resume to go on with it or --force to replace it, or choose another --out"
        )));
    } else if start == Start::Resume && old.recipe.axes != new.recipe.axes {
        let flags = old.recipe.axes.iter().map(|it| format!("{}={}", it.key, it.values.join(",")));
        let flags = Vec::from_iter(flags).join(" --vary ");
        return Err(refusal(path, &format!("it was begun with --vary {flags}")));
    }
    let is_same = start == Start::Resume
        && on_slurm
        && old.recipe == new.recipe
        && old.clusters == new.clusters;
    let may_have_jobs = old.is_on_slurm && old.is_at_home(path) && !is_same;
    let jobs = if may_have_jobs { Queue::of(old).active_arrays()? } else { Vec::new() };
    if jobs.is_empty() {
        return Ok(());
    }
    let clusters = old.clusters.as_ref().map_or(String::new(), |it| format!("--clusters={it} "));
    Err(SweepError::Input(format!(
        "{place} has jobs in Slurm's queue; wait for them with the same command and --resume, or cancel them with `scancel {clusters}{}`",
        jobs.join(" ")
    )))
}

fn refusal(path: &Path, why: &str) -> SweepError {
    SweepError::Input(format!(
        "cannot resume the sweep in {}: {why}. Nothing was changed; --force starts afresh",
        path.display()
    ))
}
