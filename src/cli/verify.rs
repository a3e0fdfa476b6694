//! `viscid verify`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use serde::Serialize;

use super::arguments::{AdapterArguments, borrowed};
use super::cases::{case_names, choose};
use super::messages::{Failure, note, say};
use crate::output::{stack, write_whole};
use crate::text::figures;
use crate::verify::{self, Case, CaseError, Check, Findings, Trial};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The cases to run, or a method for all of its cases [default: all]
    #[arg(value_name = "CASE")]
    cases: Vec<String>,
    /// Go on to finer grids and longer runs
    #[arg(long)]
    full: bool,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// The folder for the plots and the table
    #[arg(long, value_name = "DIR", default_value = "out/verify")]
    out: PathBuf,
    /// Override a key in every case, as in solver.kind=jacobi
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    adapter: AdapterArguments,
}

#[derive(Serialize)]
struct Report {
    name: &'static str,
    passed: bool,
    checks: Vec<Check>,
}

const HEADINGS: [&str; 7] =
    ["Case", "Quantity", "Measured", "Expected", "Source", "Order", "Result"];

pub(super) fn verify(arguments: &Arguments) -> Result<(), Failure> {
    let names = case_names(&arguments.cases, &arguments.set);
    let mut cases = choose(&names, verify::cases().map(|case| (case.name, case)).collect())?;
    let is_named = |case: &Case| names.iter().any(|name| name == case.name);
    cases.retain(|case| arguments.full || !verify::is_long(case) || is_named(case));
    if verify::asks_for_jacobi(&borrowed(&arguments.set)) {
        let stiff = cases.extract_if(.., |case| verify::needs_multigrid(case) && !is_named(case));
        let stiff = Vec::from_iter(stiff.map(|case| case.name)).join(", ");
        if !stiff.is_empty() {
            note(format_args!("Left out, as too thick and slender for Jacobi's solver: {stiff}"));
        }
    }
    let open = || {
        cases
            .iter()
            .any(|case| verify::needs_gpu(case.name))
            .then(|| arguments.adapter.open())
            .transpose()
    };
    let (gpus, overrides) = ([open()?, open()?], &borrowed(&arguments.set));
    let adapter = gpus[0].as_ref().map_or("the CPU", |gpu| &gpu.info().name);
    let trials =
        gpus.each_ref().map(|gpu| Trial { gpu: gpu.as_ref(), full: arguments.full, overrides });
    let save = |name: &str, text: &str| {
        write_whole(&arguments.out.join(name), |file| file.write_all(text.as_bytes()))
            .map_err(Failure::run)
    };
    let show = |cells: &[String; 7]| {
        let [case, quantity, measured, expected, source, order, result] = cells;
        let line = format!(
            "{case:22} {quantity:44} {measured:>10}  {expected:18} {source:22} {order:>5}  {result}"
        );
        if arguments.json { Ok(()) } else { say(line.trim_end()) }
    };
    note(format_args!("Verifying on {adapter}"));
    show(&HEADINGS.map(String::from))?;
    let mut table = format!("| {} |\n|{}\n", HEADINGS.join(" | "), "---|".repeat(HEADINGS.len()));
    let mut reports = Vec::new();
    let started = Instant::now();
    verify::run_all(&cases, &trials, |case, findings| {
        let Findings { checks, charts } = match findings {
            Err(CaseError::Scene(error)) => return Err(Failure::input(error)),
            findings => findings
                .unwrap_or_else(|error| Findings::from_iter([Check::failure(error.to_string())])),
        };
        if !charts.is_empty() {
            save(&format!("{}.svg", case.name), &stack(&charts))?;
        }
        for cells in checks.iter().map(|check| row(case.name, check)) {
            show(&cells)?;
            table += &format!("| {} |\n", cells.join(" | "));
        }
        reports.push(Report {
            name: case.name,
            passed: checks.iter().all(|check| check.passed),
            checks,
        });
        Ok(())
    })?;
    save("table.md", &table)?;

    let failed: Vec<&str> =
        reports.iter().filter(|report| !report.passed).map(|report| report.name).collect();
    if arguments.json {
        let all = serde_json::json!({ "adapter": adapter, "passed": failed.is_empty(), "cases": reports });
        say(format_args!("{all:#}"))?;
    }
    let (seconds, out) = (started.elapsed().as_secs_f64(), arguments.out.display());
    let passed = reports.len() - failed.len();
    note(format_args!(
        "{passed} of {} cases passed in {seconds:.0} s. The table and the plots are in {out}",
        reports.len()
    ));
    if failed.is_empty() {
        Ok(())
    } else {
        Err(Failure::run(format!("these cases failed: {}", failed.join(", "))))
    }
}

fn row(case: &str, check: &Check) -> [String; 7] {
    let expected = check.expected.map(|expected| match check.criterion.starts_with('≤') {
        true => format!("{} {}", check.criterion, figures(expected, 4)),
        false => format!("{} {}", figures(expected, 5), check.criterion),
    });
    let result = match (check.passed, check.expected) {
        (false, _) => "FAIL",
        (true, Some(_)) => "pass",
        (true, None) => "",
    };
    [
        case.into(),
        check.quantity.clone(),
        figures(check.measured, 5),
        expected.unwrap_or_default(),
        check.source.into(),
        check.order.map_or(String::new(), |order| format!("{order:.2}")),
        result.into(),
    ]
}
