//! Submits the pending cases, and follows their jobs to the end.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::{Duration, Instant, SystemTime};

use super::cluster::Cluster;
use super::queue::Task;
use super::quota::Quota;
use crate::run::{Checkpoint, summary};
use crate::sweep::error::SweepError;
use crate::sweep::folder::log_name;
use crate::sweep::ledger::{Event, Ledger, Watch};
use crate::sweep::outcome::{Outcome, Status};
use crate::text::counted;

/// The queue is listed again after this share of the time waited so far, but within these bounds, since each
/// listing loads the controller.
const POLL: (f64, [Duration; 2]) = (0.03, [Duration::from_secs(1), Duration::from_secs(30)]);
const TICK: Duration = Duration::from_millis(100);
/// How long the controller may stay silent, as it is while it restarts.
const PATIENCE: Duration = Duration::from_secs(600);
/// How long a network file system may take to show what a job wrote. This is NFS's default.
const FILE_DELAY: Duration = Duration::from_secs(60);
/// A case fails when it has been stopped this many times in a row with no new checkpoint.
const MOST_STALLS: u32 = 2;

/// A case that Slurm has.
struct Job {
    array: u64,
    /// When its checkpoint and its summary were written, as they stood before the job.
    checkpoint: Option<SystemTime>,
    summary: Option<SystemTime>,
    /// Whether it has been seen running.
    has_run: bool,
    /// When it was first seen to be complete with nothing to show.
    completed: Option<Instant>,
}

#[derive(PartialEq)]
enum Sending {
    /// There is no more to send, or no room.
    Done,
    Refused,
}

struct Dispatcher<'a> {
    cluster: &'a Cluster,
    ledger: &'a mut Ledger,
    watch: Watch<'a>,
    unsubmitted: BTreeSet<usize>,
    jobs: BTreeMap<usize, Job>,
    stalls: HashMap<usize, u32>,
    quota: Quota,
    /// The last from sbatch, and whether one has been told of.
    refusal: Option<SweepError>,
    has_warned: bool,
}

/// Runs every pending case, but submits none that the queue has already.
pub(crate) fn run(ledger: &mut Ledger, cluster: &Cluster, watch: Watch) -> Result<(), SweepError> {
    cluster.prepare(ledger)?;
    let unsubmitted = ledger.cases(Status::Pending).collect();
    let (jobs, stalls) = Default::default();
    let mut own = Dispatcher {
        cluster,
        ledger,
        watch,
        unsubmitted,
        jobs,
        stalls,
        quota: Quota::new(),
        refusal: None,
        has_warned: false,
    };
    let (started, mut silent_since) = (Instant::now(), None);
    // A job's end must be seen before the controller forgets how it came.
    let longest =
        cluster.limits.memory.map_or(POLL.1[1], |it| (it / 2).clamp(POLL.1[0], POLL.1[1]));
    loop {
        match cluster.queue.tasks() {
            Ok(tasks) => {
                silent_since = None;
                own.follow(&tasks);
                // An array may have got in though sbatch failed, so the queue is listed before the next try.
                if own.submit()? == Sending::Refused {
                    continue;
                }
            }
            Err(error) => own.bear_with(error, &mut silent_since)?,
        }
        if own.jobs.is_empty() && own.unsubmitted.is_empty() {
            return Ok(());
        }
        own.pause(started.elapsed().mul_f64(POLL.0).clamp(POLL.1[0], longest))?;
    }
}

impl Dispatcher<'_> {
    fn tell(&mut self, event: Event) {
        let _ = (self.watch)(self.ledger, event);
    }

    fn pause(&mut self, length: Duration) -> Result<(), SweepError> {
        let until = Instant::now() + length;
        while Instant::now() < until {
            self.ledger.tick(self.watch)?.continue_value().ok_or(SweepError::Detached)?;
            std::thread::sleep(TICK);
        }
        Ok(())
    }

    fn bear_with(
        &mut self,
        error: SweepError,
        since: &mut Option<Instant>,
    ) -> Result<(), SweepError> {
        // Ctrl-C also ends the listing.
        self.pause(TICK)?;
        if self.jobs.is_empty() || since.is_some_and(|it| it.elapsed() > PATIENCE) {
            return Err(SweepError::Launch(format!(
                "{error}\n--resume finds any jobs that go on."
            )));
        } else if since.is_none() {
            *since = Some(Instant::now());
            self.tell(Event::Warning(&format!("{error}; trying again")));
        }
        Ok(())
    }

    fn take_on(&mut self, case: usize, array: u64) {
        let folder = &self.ledger.case_folder(case);
        let (checkpoint, summary) = (Checkpoint::written_at(folder), summary::written_at(folder));
        self.jobs.insert(case, Job { array, checkpoint, summary, has_run: false, completed: None });
    }

    fn follow(&mut self, tasks: &[Task]) {
        let found = tasks.iter().filter(|it| it.is_active() && self.unsubmitted.remove(&it.case));
        let found = Vec::from_iter(found);
        found.iter().for_each(|task| self.take_on(task.case, task.array));
        if !found.is_empty() {
            self.tell(Event::News(&format!("Slurm has {} of the cases already", found.len())));
        }
        // A job may have ended between the reading of its folder and the listing.
        let is_done =
            |&case: &usize| Outcome::read(&self.ledger.case_folder(case)).status == Status::Done;
        let listed = tasks.iter().map(|task| task.case).filter(|it| self.unsubmitted.contains(it));
        for case in BTreeSet::from_iter(listed.filter(is_done)) {
            self.unsubmitted.remove(&case);
            self.end(case, None);
        }
        let tasks: HashMap<_, _> = tasks.iter().map(|it| ((it.case, it.array), it)).collect();
        let before = self.jobs.len();
        for (case, mut job) in std::mem::take(&mut self.jobs) {
            match tasks.get(&(case, job.array)) {
                Some(task) if task.is_active() => {
                    let is_running = matches!(task.state.as_str(), "RUNNING" | "COMPLETING");
                    self.ledger.set_progress(case, is_running.then_some(0.0));
                    job.has_run |= is_running;
                    self.jobs.insert(case, job);
                }
                task => self.settle(case, job, task.map(|it| it.state.as_str())),
            }
        }
        if self.jobs.len() < before {
            self.quota.relax();
        }
    }

    /// For a job that has ended as `state`, which is `None` if Slurm has forgotten it.
    fn settle(&mut self, case: usize, mut job: Job, state: Option<&str>) {
        let folder = self.ledger.case_folder(case);
        let (outcome, has_written) =
            (Outcome::read(&folder), summary::written_at(&folder) != job.summary);
        match (outcome.status, state) {
            (Status::Done | Status::Failed, _) | (_, Some("CANCELLED")) => self.end(case, None),
            (_, Some("COMPLETED")) if job.completed.is_none_or(|it| it.elapsed() < FILE_DELAY) => {
                job.completed.get_or_insert_with(Instant::now);
                self.jobs.insert(case, job);
            }
            (_, Some(state @ ("TIMEOUT" | "PREEMPTED" | "NODE_FAIL"))) => {
                self.resend(case, &job, &format!("as {state}"))
            }
            // Slurm counts the status of a case that stopped at its checkpoint as a failure.
            (_, Some("FAILED")) if outcome.has_stopped && has_written => {
                self.resend(case, &job, "by a signal")
            }
            (_, None) if job.has_run || has_written => {
                self.resend(case, &job, "and has forgotten how")
            }
            // Slurm forgets at once a job that is cancelled before it starts.
            (_, None) => self.end(case, None),
            (_, Some(state)) => {
                let log = self.ledger.path.join(log_name(case));
                self.end(case, Some(format!("Slurm ended it as {state}; see {}", log.display())));
            }
        }
    }

    /// `how` its job was ended goes into the messages.
    fn resend(&mut self, case: usize, job: &Job, how: &str) {
        let is_stalled = Checkpoint::written_at(&self.ledger.case_folder(case)) == job.checkpoint;
        let stalls = self.stalls.entry(case).or_default();
        *stalls = if is_stalled { *stalls + 1 } else { 0 };
        if *stalls >= MOST_STALLS {
            let why = "before it could get any further; allow it more time with --sbatch";
            return self.end(case, Some(format!("Slurm kept ending it {how} {why}")));
        }
        self.unsubmitted.insert(case);
        self.ledger.set_progress(case, None);
        let case = self.ledger.recipe().describe(case);
        self.tell(Event::News(&format!("Slurm ended {case} {how}, so it goes on in a new job")));
    }

    fn end(&mut self, case: usize, failure: Option<String>) {
        self.ledger.end(case, failure);
        self.tell(Event::Ended(case));
    }

    fn submit(&mut self) -> Result<Sending, SweepError> {
        // Slurm limits each array by itself, so under a limit there is one at a time.
        while self.jobs.is_empty() || self.cluster.jobs.is_none() {
            let queued = self.jobs.len();
            let room = self.quota.room(queued).max(usize::from(queued == 0));
            let cases = self.cluster.one_array(self.unsubmitted.iter().copied().take(room));
            if cases.is_empty() {
                break;
            }
            (self.watch)(self.ledger, Event::Tick).continue_value().ok_or(SweepError::Detached)?;
            match self.cluster.submit(self.ledger, &cases) {
                Ok(array) => self.accept(&cases, array),
                Err(error @ SweepError::Launch(_)) if queued + cases.len() > 1 => {
                    self.quota.refuse(queued + cases.len());
                    self.refusal = Some(error);
                    return Ok(Sending::Refused);
                }
                Err(error) => return Err(error),
            }
        }
        // It is told only now that it has proved to be no more than a limit.
        if let Some(error) =
            self.refusal.take().filter(|_| !std::mem::replace(&mut self.has_warned, true))
        {
            self.tell(Event::Warning(&format!("{error}; so cases are sent as there is room")));
        }
        Ok(Sending::Done)
    }

    fn accept(&mut self, cases: &[usize], array: u64) {
        for &case in cases {
            self.unsubmitted.remove(&case);
            self.take_on(case, array);
        }
        self.quota.accept(self.jobs.len());
        let count = counted(cases.len(), "case");
        self.tell(Event::News(&format!("Submitted {count} as job {array}")));
    }
}
