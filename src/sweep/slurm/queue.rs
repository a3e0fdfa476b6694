//! Slurm's commands. A job's name holds its sweep and its cases, so the queue is the only record that is needed.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::sweep::error::SweepError;
use crate::sweep::plan::Plan;

/// An array's list of indices is one argument, which this keeps within what a system allows.
const LARGEST_ARRAY: usize = 10_000;
const CLUSTER_VARIABLES: [&str; 2] = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"];
/// A job in any other state may still run.
const ENDED: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

/// One job of an array.
#[derive(Debug, PartialEq)]
pub(super) struct Task {
    pub array: u64,
    pub case: usize,
    pub state: String,
}

impl Task {
    pub fn is_active(&self) -> bool {
        !ENDED.contains(&self.state.as_str())
    }

    /// From a line of `squeue`, if it is of the sweep `id`.
    fn parse(line: &str, id: &str) -> Option<Self> {
        let [array, index, state, name] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return None;
        };
        let offset: usize = name.strip_prefix(&name_start(id))?.parse().ok()?;
        let case = offset.checked_add(index.parse().ok()?)?;
        Some(Self { array: array.parse().ok()?, case, state: state.into() })
    }
}

/// An array's name is this, and then the case that its index 0 stands for.
fn name_start(id: &str) -> String {
    format!("viscid-{id}+")
}

/// What a cluster's configuration allows.
pub(super) struct Limits {
    /// The most jobs that an array may have. Its indices must also be less than this.
    pub array_size: usize,
    /// How long the controller remembers a job that has ended, unless that is for good.
    pub memory: Option<Duration>,
}

impl Limits {
    fn parse(configuration: &str) -> Option<Self> {
        let setting = |name: &str| {
            let mut pairs = configuration.lines().filter_map(|line| line.split_once('='));
            pairs.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim().to_lowercase())
        };
        let scheduler = setting("SchedulerParameters").unwrap_or_default();
        let tasks =
            scheduler.split(',').find_map(|it| it.strip_prefix("max_array_tasks=")?.parse().ok());
        let array_size = setting("MaxArraySize")?.parse::<usize>().ok()?;
        let seconds = setting("MinJobAge").and_then(|it| it.split(' ').next()?.parse().ok());
        Some(Self {
            array_size: array_size.min(tasks.unwrap_or(usize::MAX)).min(LARGEST_ARRAY),
            memory: seconds.filter(|&it| it > 0).map(Duration::from_secs),
        })
    }
}

/// One sweep's jobs.
pub(crate) struct Queue {
    id: String,
    clusters: Option<String>,
}

impl Queue {
    pub fn of(plan: &Plan) -> Self {
        Self { id: plan.id.clone(), clusters: plan.clusters.clone() }
    }

    /// Those that `sbatch` would send jobs to, if not the local one. The other commands heed only the second variable.
    pub fn chosen_clusters() -> Option<String> {
        let value = |name| std::env::var(name).ok().filter(|it| !it.is_empty());
        CLUSTER_VARIABLES.into_iter().find_map(value)
    }

    /// Of an array whose index 0 stands for the case `offset`.
    pub(super) fn name(&self, offset: usize) -> String {
        format!("{}{offset}", name_start(&self.id))
    }

    /// Those that the controller remembers.
    pub(super) fn tasks(&self) -> Result<Vec<Task>, SweepError> {
        let arguments =
            ["--me", "--all", "--array", "--states=all", "--noheader", "--format=%F %K %T %j"];
        let listing = call("squeue", self.clusters.as_deref(), arguments.map(OsString::from))?;
        Ok(listing.lines().filter_map(|line| Task::parse(line, &self.id)).collect())
    }

    /// The ids of the arrays that may still run. A machine without Slurm knows of none.
    pub fn active_arrays(&self) -> Result<Vec<String>, SweepError> {
        let tasks = match self.tasks() {
            Err(SweepError::NoSlurm(_)) => Vec::new(),
            outcome => outcome?,
        };
        let mut arrays =
            Vec::from_iter(tasks.iter().filter(|it| it.is_active()).map(|it| it.array));
        arrays.sort_unstable();
        arrays.dedup();
        Ok(arrays.iter().map(u64::to_string).collect())
    }

    /// Returns the array's id.
    pub(super) fn submit(&self, arguments: Vec<OsString>) -> Result<u64, SweepError> {
        let answer = call("sbatch", self.clusters.as_deref(), arguments)?;
        // A site's own filter may print lines first, and the id may be followed by a cluster's name.
        let id = answer.lines().rev().find_map(|line| line.split(';').next()?.trim().parse().ok());
        id.ok_or(SweepError::Launch(format!("sbatch gave no job id: {}", answer.trim())))
    }

    /// Of the first cluster, since `scontrol` takes only one.
    pub(super) fn limits(&self) -> Result<Limits, SweepError> {
        let first = self.clusters.as_deref().and_then(|all| all.split(',').next());
        let first = first.filter(|&it| it != "all");
        match Limits::parse(&call("scontrol", first, ["show", "config"].map(OsString::from))?) {
            Some(Limits { array_size: 0, .. }) => {
                Err(SweepError::Launch("this cluster allows no job arrays".into()))
            }
            Some(limits) => Ok(limits),
            None => Err(SweepError::Launch("`scontrol show config` gives no MaxArraySize".into())),
        }
    }
}

/// Returns what it printed.
fn call(
    program: &'static str,
    clusters: Option<&str>,
    arguments: impl IntoIterator<Item = OsString>,
) -> Result<String, SweepError> {
    let mut command = Command::new(program);
    // These would hide jobs from the listing, or keep sbatch from returning.
    let is_harmful = |name: &str| name.starts_with("SQUEUE_") || name == "SBATCH_WAIT";
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_harmful)) {
        command.env_remove(name);
    }
    for name in CLUSTER_VARIABLES {
        match clusters {
            Some(clusters) => command.env(name, clusters),
            None => command.env_remove(name),
        };
    }
    let output =
        command.args(arguments).stdin(Stdio::null()).output().map_err(|error| {
            match error.kind() {
                ErrorKind::NotFound => SweepError::NoSlurm(program),
                _ => SweepError::Launch(format!("cannot start {program}: {error}")),
            }
        })?;
    let [answer, complaint] =
        [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    match output.status.success() {
        true => Ok(answer.into()),
        false => Err(SweepError::Launch(format!("{program} failed: {}", complaint.trim()))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_is_known_by_its_name() {
        let task = Task::parse("41 7 PENDING viscid-ab+1000", "ab").unwrap();
        assert_eq!(task, Task { array: 41, case: 1007, state: "PENDING".into() });
        for line in
            ["41 7 RUNNING viscid-abc+0", "41 N/A RUNNING viscid-ab+0", "41 7 RUNNING my job"]
        {
            assert_eq!(Task::parse(line, "ab"), None);
        }
    }

    #[test]
    fn the_smaller_limit_on_an_array_holds() {
        let lines = "MaxArraySize     = 1001\nSchedulerParameters = defer,max_array_tasks=50\n";
        let size_in = |text| Limits::parse(text).map(|it| it.array_size);
        assert_eq!([lines, &lines[..23], ""].map(size_in), [Some(50), Some(1001), None]);
    }
}
