//! `sweep.csv` and `convergence.csv`.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::convergence::{Estimate, Verdict};
use super::folder::{CONVERGENCE, TABLE};
use super::outcome::Outcome;
use super::plan::Recipe;
use crate::output::{Folder, OutputError};
use crate::scene::Varied;

const ADAPTER: &str = "adapter";

/// How a measure converges along one line of cases.
pub(super) struct Finding<'a> {
    pub measure: &'a str,
    /// Which of the varied keys is the resolution.
    pub axis: usize,
    /// Each varied key, with its value in the line's first case.
    pub values: Vec<(&'a str, &'a str)>,
    pub estimate: Estimate,
}

impl Finding<'_> {
    pub fn subject(&self) -> String {
        let others = self.values.iter().enumerate().filter(|(axis, _)| *axis != self.axis);
        let others = String::from_iter(others.map(|(_, (key, value))| format!(", {key}={value}")));
        format!("{} over {}{others}", self.measure, self.values[self.axis].0)
    }
}

/// All that any case has, in the order in which they first appear.
pub(super) fn columns(outcomes: &[Outcome]) -> Vec<&str> {
    let mut seen = HashSet::new();
    let names = outcomes.iter().flat_map(|it| &it.row).map(|(name, _)| name.as_str());
    names.filter(|name| seen.insert(*name)).collect()
}

pub(super) fn write_cases(
    folder: &Folder,
    recipe: &Recipe,
    outcomes: &[Outcome],
) -> Result<(), OutputError> {
    let keys = recipe.axes.iter().map(|axis| axis.key.as_str());
    let own = Vec::from_iter(["case"].into_iter().chain(keys).chain(["status"]));
    let columns = columns(outcomes);
    let unique = |name: &&str| match own.contains(name) || *name == ADAPTER {
        true => format!("history.{name}"),
        false => name.to_string(),
    };
    let header = own
        .iter()
        .map(|it| it.to_string())
        .chain(columns.iter().map(unique))
        .chain([ADAPTER.into()])
        .collect();
    let row = |(case, outcome): (usize, &Outcome)| {
        let cells: HashMap<&str, &String> = outcome.row.iter().map(|it| (&*it.0, &it.1)).collect();
        let mut row = vec![case.to_string()];
        row.extend(recipe.values(case).map(|(_, value)| Varied::label(value)));
        row.push(outcome.status.name().into());
        row.extend(columns.iter().map(|it| cells.get(it).map_or(String::new(), |&it| it.clone())));
        row.push(outcome.adapter.clone().unwrap_or_default());
        row
    };
    write(folder, TABLE, [header].into_iter().chain(outcomes.iter().enumerate().map(row)))
}

pub(super) fn write_findings(
    folder: &Folder,
    recipe: &Recipe,
    findings: &[Finding],
) -> Result<(), OutputError> {
    let keys = recipe.axes.iter().map(|axis| axis.key.as_str());
    let results = ["cases", "verdict", "finest", "band", "order", "extrapolated"];
    let header = ["measure", "over"].into_iter().chain(keys).chain(results).map(String::from);
    let row = |Finding { measure, axis, values, estimate }: &Finding| {
        let mut row = vec![measure.to_string(), values[*axis].0.into()];
        row.extend(values.iter().map(|(_, value)| Varied::label(value)));
        row[2 + axis].clear();
        row.push(Vec::from_iter(estimate.levels.iter().map(|it| it.case.to_string())).join(" "));
        row.push(estimate.word().into());
        let figures = match estimate.verdict {
            Verdict::Converges { order, extrapolated, band } => {
                [band, order, extrapolated].map(Some)
            }
            _ => [None; 3],
        };
        let figures = [estimate.levels.first().map(|it| it.value)].into_iter().chain(figures);
        row.extend(figures.map(|it| it.map_or(String::new(), |it| format!("{it:?}"))));
        row
    };
    write(folder, CONVERGENCE, [header.collect()].into_iter().chain(findings.iter().map(row)))
}

fn write(
    folder: &Folder,
    name: &str,
    rows: impl Iterator<Item = Vec<String>>,
) -> Result<(), OutputError> {
    folder.write_with(name, |file| {
        let mut table = csv::Writer::from_writer(file);
        for row in rows {
            table.write_record(row.iter().map(|cell| as_text(cell).into_owned()))?;
        }
        table.flush()
    })
}

/// What a spreadsheet would take for a formula is put in quotes, as a scene would have it.
fn as_text(cell: &str) -> Cow<'_, str> {
    let is_number = || cell.parse::<f64>().is_ok() || Varied::number(cell).is_some();
    if cell.trim_start().starts_with(['=', '+', '-', '@']) && !is_number() {
        serde_json::Value::from(cell).to_string().into()
    } else {
        cell.into()
    }
}
