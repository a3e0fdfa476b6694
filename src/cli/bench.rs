//! `viscid bench`.

use super::{AdapterArguments, Failure, borrowed, choose, note, say};
use crate::bench::{ALPHAS, CASES, Timing};
use crate::text::{figures, memory};
use crate::verify::CaseError;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The cases to run [default: all]
    #[arg(value_name = "CASE")]
    cases: Vec<String>,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Override a key in every case, as in solver.kind=jacobi
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    adapter: AdapterArguments,
}

pub(super) fn bench(arguments: &Arguments) -> Result<(), Failure> {
    let cases = choose(&arguments.cases, CASES.iter().map(|case| (case.name, case)).collect())?;
    let gpu = arguments.adapter.open()?;
    note(format_args!("Timing on {}", gpu.info().name));
    let mut timings = Vec::new();
    for case in cases {
        let timing = case.time(&gpu, &borrowed(&arguments.set)).map_err(|error| match error {
            CaseError::Scene(error) => Failure::input(error),
            error => Failure::run(format!("{}: {error}", case.name)),
        })?;
        if !arguments.json {
            say(describe(&timing))?;
        }
        timings.push(timing);
    }
    if arguments.json {
        say(format_args!(
            "{:#}",
            serde_json::json!({ "adapter": gpu.info().name, "cold_alphas": ALPHAS, "cases": timings })
        ))?;
    }
    Ok(())
}

fn describe(timing: &Timing) -> String {
    let Timing { name, liquid_cells, iterations, cold_iterations, dispatches, read_backs, .. } =
        timing;
    let milliseconds = |seconds: f64| figures(1e3 * seconds, 3);
    let phases: Vec<String> = timing
        .phase_seconds
        .iter()
        .map(|(name, &s)| format!("{name} {}", milliseconds(s)))
        .collect();
    format!(
        "{name}: {} ms a step, for {liquid_cells} cells of liquid\n  \
         ms by phase  {}\n  \
         each step    {iterations:.1} iterations, {dispatches:.0} dispatches, {read_backs:.1} read-backs (at most {})\n  \
         cold start   {cold_iterations:?} iterations at α = {ALPHAS:?}\n  \
         memory       {} ({} predicted)\n  \
         traffic      {} GB/s, {:.0}% of the copy rate",
        milliseconds(timing.seconds),
        phases.join(", "),
        timing.most_read_backs,
        memory(timing.memory_bytes),
        memory(timing.predicted_bytes),
        figures(timing.bytes_per_second / 1e9, 3),
        100.0 * timing.bytes_per_second / timing.copy_bytes_per_second,
    )
}
