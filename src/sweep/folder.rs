//! A sweep's output folder, and the places in it.

use std::fs;
use std::path::{Path, PathBuf};

use super::plan::{self, Plan};
use crate::output::{Folder, Opening, OutputError, Products};

const CASES: &str = "cases";
pub(super) const LOGS: &str = "logs";
pub(super) const TABLE: &str = "sweep.csv";
pub(super) const CONVERGENCE: &str = "convergence.csv";
pub(super) const JOB_SCRIPT: &str = "job.sh";
const REPORT: &str = "report.html";

/// What becomes of an earlier sweep in the folder.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    Fresh,
    Force,
    Resume,
}

/// From the sweep's folder.
pub(super) fn case_name(case: usize) -> String {
    format!("{CASES}/{case:04}")
}

pub(super) fn log_name(case: usize) -> String {
    format!("{LOGS}/{case:04}.log")
}

/// What a sweep writes beside its cases.
pub(super) fn products(plan: &Plan) -> Products {
    let mut names = Vec::from([plan::NAME, TABLE, REPORT].map(String::from));
    names.extend((!plan.measures.is_empty()).then(|| CONVERGENCE.into()));
    if plan.is_on_slurm {
        names.push(JOB_SCRIPT.into());
        names.extend((0..plan.recipe.count()).map(log_name));
    }
    Products::named(names)
}

/// Takes the folder as it is.
pub(super) fn open(path: &Path) -> Result<Folder, OutputError> {
    Folder::open_sweep(path, unlisted)
}

/// What viscid wrote in a sweep's folder whose mark is empty, as version 0.1 left it. Each file is known by its text.
fn unlisted(path: &Path) -> Vec<String> {
    let signs = [
        (plan::NAME, ""),
        (TABLE, "case,"),
        (CONVERGENCE, "measure,over,"),
        (REPORT, "<title>viscid</title>"),
        (JOB_SCRIPT, "# One case of a viscid sweep."),
    ];
    let shows = |&(name, sign): &(&str, &str)| {
        fs::read(path.join(name)).is_ok_and(|it| String::from_utf8_lossy(&it).contains(sign))
    };
    let mut names = Vec::from_iter(signs.into_iter().filter(shows).map(|it| it.0.to_owned()));
    if names.iter().any(|name| name == JOB_SCRIPT) {
        let logs = [".log", ".slurm"].into_iter().flat_map(|it| numbered(&path.join(LOGS), it));
        names.extend(logs.filter_map(|it| Some(format!("{LOGS}/{}", it.file_name()?.to_str()?))));
    }
    names
}

/// Whether a sweep could use `path`, which holds none yet. Changes nothing.
pub(super) fn check_unused(path: &Path, plan: &Plan) -> Result<(), OutputError> {
    Folder::check(path, Opening::Refuse, &products(plan)).map_err(|error| match error {
        OutputError::EarlierRun(path) => OutputError::OtherKind { path, kind: "run" },
        error => error,
    })?;
    let cases = path.join(CASES);
    if has_cases(path) { Err(OutputError::Foreign(vec![cases])) } else { Ok(()) }
}

/// Whether any case there has begun.
pub(super) fn has_cases(path: &Path) -> bool {
    !numbered(&path.join(CASES), "").is_empty()
}

/// Removes what an earlier sweep wrote, and leaves whatever the user has put there.
pub(super) fn clear(folder: &Folder, plan: &Plan) -> Result<(), OutputError> {
    let mut cases = numbered(&folder.join(CASES), "");
    cases.retain(|case| Folder::is_a_runs(case));
    cases.iter().try_for_each(|case| Folder::check_idle(case))?;
    folder.make_room(Opening::Replace, &products(plan))?;
    cases.iter().try_for_each(|case| Folder::remove(case))?;
    // This fails, as it should, when the user keeps files there.
    let _ = fs::remove_dir(folder.join(CASES));
    Ok(())
}

/// The entries of `folder` that are named by a number and `suffix`.
fn numbered(folder: &Path, suffix: &str) -> Vec<PathBuf> {
    let is_numbered = |name: &str| name.strip_suffix(suffix)?.parse::<u64>().ok();
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let own = entries.filter(|it| it.file_name().to_str().and_then(is_numbered).is_some());
    own.map(|entry| entry.path()).collect()
}
