//! A case, and what it finds.

use super::check::Check;
use super::trial::{CaseError, Trial};
use crate::output::Chart;

pub(crate) struct Case {
    pub name: &'static str,
    pub run: fn(&Trial) -> Result<Findings, CaseError>,
}

/// The name of any case that is not the grid method's begins with its method and a slash. One that
/// is compared with the grid method goes on with `grid-`.
pub(crate) fn needs_gpu(case: &str) -> bool {
    !case.contains('/') || case.contains("/grid-")
}

#[derive(Default)]
pub(crate) struct Findings {
    pub checks: Vec<Check>,
    pub charts: Vec<Chart>,
}

impl FromIterator<Check> for Findings {
    fn from_iter<I: IntoIterator<Item = Check>>(checks: I) -> Self {
        Self { checks: checks.into_iter().collect(), charts: Vec::new() }
    }
}
