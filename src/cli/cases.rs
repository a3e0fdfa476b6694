//! Which cases `verify` and `bench` are asked to run.

use super::messages::{Failure, note};

/// The cases that `names` asks for, or all of them if it is empty. A name may be a method's, for
/// all its cases, or a case's without its method.
pub(super) fn choose<T: Copy>(names: &[String], all: Vec<(&str, T)>) -> Result<Vec<T>, Failure> {
    let mut chosen = Vec::new();
    for name in names {
        let is_exact = all.iter().any(|(known, _)| known == name);
        let count = chosen.len();
        for &(known, case) in &all {
            let (method, stem) = known.split_once('/').unwrap_or(("grid", known));
            if known == name || method == name || (stem == name && !is_exact) {
                chosen.push(case);
            }
        }
        if chosen.len() == count {
            let known = all.iter().map(|&(known, _)| known).collect::<Vec<_>>().join(", ");
            return Err(Failure::input(format!(
                "there is no case `{name}`; the cases are {known}"
            )));
        }
    }
    Ok(if names.is_empty() { all.into_iter().map(|(_, case)| case).collect() } else { chosen })
}

/// The cases to run. Each method has its own keys, so overrides go to the grid's unless others are named.
pub(super) fn case_names(names: &[String], overrides: &[String]) -> Vec<String> {
    if names.is_empty() && !overrides.is_empty() {
        note("With --set and no CASE, only the grid method's cases are run");
        return vec!["grid".into()];
    }
    names.to_vec()
}
