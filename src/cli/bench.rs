//! `viscid bench`.

use super::arguments::{AdapterArguments, borrowed};
use super::cases::{case_names, choose};
use super::messages::{Failure, note, say};
use crate::bench::{self, ALPHAS, Climb, Report, Timing};
use crate::scene::SceneError;
use crate::text::{figures, memory};
use crate::verify::{CaseError, Trial, needs_gpu};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The cases to run, or a method for all of its cases [default: all]
    #[arg(value_name = "CASE")]
    cases: Vec<String>,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Override a key in every case, as in solver.kind=jacobi
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Run each case this many times, and report the run with the median time
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1000))]
    repeat: u32,
    /// Give the grid method's time by kernel, in place of by phase
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    adapter: AdapterArguments,
}

#[derive(serde::Serialize)]
struct Entry {
    name: &'static str,
    #[serde(flatten)]
    report: Report,
}

pub(super) fn bench(arguments: &Arguments) -> Result<(), Failure> {
    let names = case_names(&arguments.cases, &arguments.set);
    let cases = choose(&names, bench::cases().map(|case| (case.name, case)).collect())?;
    let mut gpu = cases
        .iter()
        .any(|case| needs_gpu(case.name))
        .then(|| arguments.adapter.open())
        .transpose()?;
    gpu.iter_mut().for_each(|gpu| gpu.times_kernels = arguments.profile);
    let adapter = gpu.as_ref().map_or("the CPU", |gpu| &gpu.info().name);
    let trial = Trial { gpu: gpu.as_ref(), full: false, overrides: &borrowed(&arguments.set) };
    note(format_args!("Timing on {adapter}"));
    let mut entries = Vec::new();
    for &bench::Case { name, time } in cases {
        let report = bench::median(arguments.repeat, || time(&trial)).map_err(|error| {
            match error.is::<SceneError>()
                || matches!(error.downcast_ref(), Some(CaseError::Scene(_)))
            {
                true => Failure::input(error),
                false => Failure::run(format!("{name}: {error}")),
            }
        })?;
        match &report {
            _ if arguments.json => (),
            Report::Grid(timing) => say(describe(name, timing, arguments.profile))?,
            Report::Scaling { climbs } => climbs.iter().try_for_each(|it| say(tabulate(it)))?,
            Report::Figures(all) => {
                say(format_args!("{name}:"))?;
                for (name, value) in all {
                    say(format_args!(
                        "  {name:32}{}",
                        figures(value.as_f64().unwrap_or(f64::NAN), 3)
                    ))?;
                }
            }
        }
        entries.push(Entry { name, report });
    }
    if arguments.json {
        let all =
            serde_json::json!({ "adapter": adapter, "cold_alphas": ALPHAS, "cases": entries });
        say(format_args!("{all:#}"))?;
    }
    Ok(())
}

fn tabulate(Climb { scene, sizes, stopped_by }: &Climb) -> String {
    let mut text = format!(
        "scaling, {scene}:\n  resolution  cells of liquid  ms a step  host, ms  iterations     memory  predicted\n"
    );
    for size in sizes {
        let [step, host] =
            [size.seconds, size.host_seconds].map(|seconds| figures(1e3 * seconds, 3));
        let [used, predicted] = [size.memory_bytes, size.predicted_bytes].map(memory);
        text += &format!(
            "{:12}{:17}{step:>11}{host:>10}{:12.1}{used:>11}{predicted:>11}\n",
            size.resolution, size.liquid_cells, size.iterations
        );
    }
    format!("{text}  stopped by {stopped_by}")
}

fn describe(name: &str, timing: &Timing, by_kernel: bool) -> String {
    let Timing { liquid_cells, iterations, cold_iterations, dispatches, read_backs, .. } = timing;
    let milliseconds = |seconds: f64| figures(1e3 * seconds, 3);
    let mut parts = Vec::from_iter(&timing.phase_seconds);
    parts.sort_by(|a, b| b.1.total_cmp(a.1));
    let parts =
        Vec::from_iter(parts.iter().map(|(name, s)| format!("{name} {}", milliseconds(**s))));
    let (part, between) = if by_kernel { ("kernel", "\n               ") } else { ("phase", ", ") };
    format!(
        "{name}: {} ms a step, for {liquid_cells} cells of liquid\n  \
         ms by {part:7}{}\n  \
         host         {} ms a step\n  \
         each step    {iterations:.1} iterations, {dispatches:.0} dispatches, {read_backs:.1} read-backs (at most {})\n  \
         cold start   {cold_iterations:?} iterations at α = {ALPHAS:?}\n  \
         memory       {} ({} predicted)\n  \
         traffic      {} GB/s, {:.0}% of the copy rate",
        milliseconds(timing.seconds),
        parts.join(between),
        milliseconds(timing.host_seconds),
        timing.most_read_backs,
        memory(timing.memory_bytes),
        memory(timing.predicted_bytes),
        figures(timing.bytes_per_second / 1e9, 3),
        100.0 * timing.bytes_per_second / timing.copy_bytes_per_second,
    )
}
