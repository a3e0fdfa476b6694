//! How cases become an array for `sbatch`.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;

use super::queue::{Limits, Queue};
use crate::output::OutputError;
use crate::sweep::error::SweepError;
use crate::sweep::folder::{JOB_SCRIPT, LOGS, log_name};
use crate::sweep::ledger::Ledger;

/// The options of `sbatch` that a site's arguments may not have, each with its letter and the reason.
const RESERVED: [(&str, Option<&str>, &str); 8] = [
    (
        "--array",
        Some("-a"),
        "the sweep numbers its own jobs, and --jobs limits how many run at once",
    ),
    ("--job-name", Some("-J"), "the sweep finds its jobs by their name"),
    ("--chdir", Some("-D"), "the jobs run in the sweep's folder"),
    ("--clusters", Some("-M"), "squeue must look there too, so set SBATCH_CLUSTERS instead"),
    ("--wait", Some("-W"), "the sweep does the waiting"),
    ("--quiet", Some("-Q"), "the sweep needs the job's id"),
    ("--wrap", None, "the sweep has a script of its own"),
    ("--test-only", None, "nothing would run"),
];

/// A Slurm that answers, and what to tell it.
pub(crate) struct Cluster {
    /// The site's own, for `sbatch`.
    arguments: Vec<String>,
    /// The most cases that may run at once.
    pub(super) jobs: Option<NonZero<usize>>,
    pub(super) queue: Queue,
    pub(super) limits: Limits,
    /// This one, which the nodes must see at the same place.
    program: PathBuf,
}

impl Cluster {
    pub fn new(
        queue: Queue,
        arguments: &[String],
        jobs: Option<NonZero<usize>>,
    ) -> Result<Self, SweepError> {
        for argument in arguments {
            let is_given = |(long, short, _): &&(&str, Option<&str>, &str)| {
                argument.split(['=', ' ']).next() == Some(long)
                    || short.is_some_and(|short| argument.starts_with(short))
            };
            if let Some((_, _, why)) = RESERVED.iter().find(is_given) {
                return Err(SweepError::Input(format!(
                    "--sbatch {argument} cannot be used: {why}"
                )));
            }
        }
        let program = std::env::current_exe()
            .map_err(|error| SweepError::Launch(format!("cannot find this program: {error}")))?;
        Ok(Self { arguments: arguments.into(), jobs, limits: queue.limits()?, queue, program })
    }

    /// Writes what every job needs.
    pub(super) fn prepare(&self, ledger: &Ledger) -> Result<(), OutputError> {
        let path = ledger.folder.join(LOGS);
        std::fs::create_dir_all(&path).map_err(OutputError::at(path))?;
        (0..ledger.outcomes.len())
            .try_for_each(|case| ledger.folder.claim(&log_name(case)).map(drop))?;
        ledger.folder.write(JOB_SCRIPT, include_str!("job.sh"))
    }

    /// The first of `cases`, which are in order, that fit in one array.
    pub(super) fn one_array(&self, cases: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut cases = cases.peekable();
        let end = cases.peek().map_or(0, |first| first + self.limits.array_size);
        cases.take_while(|&case| case < end).collect()
    }

    /// `cases` are from [`Self::one_array`], and not none. Returns the array's id.
    pub(super) fn submit(&self, ledger: &Ledger, cases: &[usize]) -> Result<u64, SweepError> {
        // Where they can be, the indices are the cases' own numbers.
        let offset = if cases[cases.len() - 1] < self.limits.array_size { 0 } else { cases[0] };
        let limit = self.jobs.map_or(String::new(), |jobs| format!("%{jobs}"));
        // Slurm gives these two signs a meaning anywhere in the path of a job's output.
        let output = match ledger.path.to_string_lossy().contains(['%', '\\']) {
            true => "--output=/dev/null".into(),
            false => format!("--output={LOGS}/%A.slurm"),
        };
        let (id, folder) = (&ledger.plan.id, &ledger.path);
        let defaults = ["--open-mode=append".into(), output];
        let own = [
            "--parsable".into(),
            format!("--job-name={}", self.queue.name(offset)),
            format!("--array={}{limit}", indices(cases, offset)),
            "--chdir".into(),
        ];
        let options = defaults.iter().chain(&self.arguments).chain(&own).map(OsString::from);
        let paths = [folder, &folder.join(JOB_SCRIPT), &self.program, folder].map(OsString::from);
        let arguments = options.chain(paths).chain([id.into(), offset.to_string().into()]);
        let array = self.queue.submit(arguments.collect())?;
        ledger.folder.enter(&format!("{LOGS}/{array}.slurm"))?;
        Ok(array)
    }
}

/// As in `0-3,7`.
fn indices(cases: &[usize], offset: usize) -> String {
    let range = |run: &[usize]| match [run[0], run[run.len() - 1]].map(|case| case - offset) {
        [first, last] if first == last => first.to_string(),
        [first, last] => format!("{first}-{last}"),
    };
    Vec::from_iter(cases.chunk_by(|a, b| a + 1 == *b).map(range)).join(",")
}

#[cfg(test)]
mod tests {
    #[test]
    fn indices_are_ranges_from_the_offset() {
        assert_eq!(super::indices(&[10, 11, 12, 14, 17, 18], 10), "0-2,4,7-8");
    }
}
