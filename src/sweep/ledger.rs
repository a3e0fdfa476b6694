//! A sweep under way: what each case has come to, and the files that say so.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::convergence::{Estimate, Level};
use super::folder::{CONVERGENCE, case_name};
use super::outcome::{Outcome, Status};
use super::page;
use super::plan::{Plan, Recipe};
use super::resolution::Resolution;
use super::table::{self, Finding};
use crate::output::{Folder, OutputError};
use crate::run::summary;

/// The files are written again after this long, or after this many times what writing them took, if that is
/// longer. So writing them never takes more than a fixed share of a sweep's time.
const INTERVAL: (Duration, u32) = (Duration::from_secs(1), 50);

/// What a sweep tells as it goes.
pub(crate) enum Event<'a> {
    /// Time has passed.
    Tick,
    Ended(usize),
    News(&'a str),
    Warning(&'a str),
}

/// Sees each event. It may stop the sweep at a tick.
pub(crate) type Watch<'a> = &'a mut dyn FnMut(&Ledger, Event) -> ControlFlow<()>;

pub(crate) struct Ledger {
    pub(super) plan: Plan,
    /// Of the folder, absolute.
    pub(super) path: PathBuf,
    pub(super) folder: Folder,
    resolutions: Vec<Resolution>,
    pub outcomes: Vec<Outcome>,
    /// The share that is done of each running case.
    running: BTreeMap<usize, f64>,
    ended: usize,
    /// When the files should next be written, and whether they are behind.
    due: Instant,
    is_stale: bool,
}

impl Ledger {
    pub(super) fn new(
        plan: Plan,
        (path, folder): (PathBuf, Folder),
        resolutions: Vec<Resolution>,
        outcomes: Vec<Outcome>,
    ) -> Self {
        let ended = outcomes.iter().filter(|it| it.status == Status::Done).count();
        let (running, due) = (BTreeMap::new(), Instant::now());
        Self { plan, path, folder, resolutions, outcomes, running, ended, due, is_stale: true }
    }

    pub fn recipe(&self) -> &Recipe {
        &self.plan.recipe
    }

    pub fn cases(&self, status: Status) -> impl Iterator<Item = usize> {
        (0..self.outcomes.len()).filter(move |&case| self.outcomes[case].status == status)
    }

    /// How many cases have ended, how many are running, and the share of the work that is done.
    pub fn progress(&self) -> (usize, usize, f64) {
        let done = self.ended as f64 + self.running.values().sum::<f64>();
        (self.ended, self.running.len(), done / self.outcomes.len() as f64)
    }

    pub fn case_folder(&self, case: usize) -> PathBuf {
        self.path.join(case_name(case))
    }

    /// `done` is the share of a running case, and `None` for one that waits.
    pub(super) fn set_progress(&mut self, case: usize, done: Option<f64>) {
        let (status, _) = match done {
            Some(done) => (Status::Running, self.running.insert(case, done)),
            None => (Status::Pending, self.running.remove(&case)),
        };
        self.is_stale |= std::mem::replace(&mut self.outcomes[case].status, status) != status;
    }

    /// Reads what a case has left. `failure` is the cause to record, if the case has not recorded its own end.
    pub fn end(&mut self, case: usize, failure: Option<String>) {
        let folder = self.case_folder(case);
        let mut outcome = Outcome::read(&folder);
        if !matches!(outcome.status, Status::Done | Status::Failed) {
            outcome.status = if failure.is_some() { Status::Failed } else { Status::Interrupted };
            // The table tells of the failure, even if the case's folder is what cannot be written.
            let _ = failure.as_ref().map(|cause| summary::fail(&folder, cause));
            outcome.error = failure;
        }
        self.running.remove(&case);
        (self.outcomes[case], self.is_stale) = (outcome, true);
        self.ended += 1;
    }

    /// Keeps the files up to date, and tells `watch`.
    pub(super) fn tick(&mut self, watch: Watch) -> Result<ControlFlow<()>, OutputError> {
        let started = Instant::now();
        if self.is_stale && started >= self.due {
            self.write(true)?;
            self.due = Instant::now() + INTERVAL.0.max(INTERVAL.1 * started.elapsed());
            self.is_stale = false;
        }
        Ok(watch(self, Event::Tick))
    }

    /// Writes the files for the last time. Returns a line for each estimate of an error.
    pub fn close(&self) -> Result<Vec<String>, OutputError> {
        let line = |it: &Finding| format!("{}: {}", it.subject(), it.estimate.sentence());
        Ok(self.write(false)?.iter().map(line).collect())
    }

    fn write(&self, is_live: bool) -> Result<Vec<Finding<'_>>, OutputError> {
        let findings = self.findings();
        table::write_cases(&self.folder, self.recipe(), &self.outcomes)?;
        if !findings.is_empty() {
            table::write_findings(&self.folder, self.recipe(), &findings)?;
        } else {
            // It may be there from other measures.
            self.folder.discard(CONVERGENCE)?;
        }
        page::write(&self.folder, &self.plan, &self.outcomes, &findings, is_live)?;
        Ok(findings)
    }

    /// For each measure, along each line of cases that differ in resolution.
    fn findings(&self) -> Vec<Finding<'_>> {
        let (recipe, mut findings) = (self.recipe(), Vec::new());
        let columns = table::columns(&self.outcomes);
        let measures = || self.plan.measures.iter().filter(|it| columns.contains(&it.as_str()));
        for axis in 0..recipe.axes.len() {
            for cases in recipe.lines(axis) {
                let resolutions = Vec::from_iter(cases.iter().map(|&case| self.resolutions[case]));
                let steps =
                    Vec::from_iter(cases.iter().map(|&case| self.outcomes[case].mean_step()));
                let Some(spacings) = Resolution::spacings(&resolutions, &steps) else { continue };
                findings.extend(measures().map(|measure| {
                    let levels = cases.iter().zip(&spacings).filter_map(|(&case, &spacing)| {
                        Some(Level { case, spacing, value: self.outcomes[case].measure(measure)? })
                    });
                    let estimate = Estimate::new(levels.collect(), resolutions[0]);
                    Finding { measure, axis, values: recipe.values(cases[0]).collect(), estimate }
                }));
            }
        }
        findings
    }
}
