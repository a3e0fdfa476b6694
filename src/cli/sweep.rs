//! `viscid sweep`.

use std::collections::HashSet;
use std::num::NonZero;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::arguments::{AdapterArguments, SceneArguments};
use super::messages::{Failure, note};
use super::progress::Progress;
use super::signals;
use crate::sweep::slurm::{self, Cluster};
use crate::sweep::{Event, Ledger, Plan, Recipe, Start, Status, Study, local};
use crate::text::counted;

/// Of warnings, of failures and of estimates, only this many are printed. The report has the rest.
const MOST_LINES: usize = 20;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scene: SceneArguments,
    /// A key and its values, as in domain.resolution=32,64 or inflow.0.wobble=0..0.1/5. The last changes fastest
    #[arg(long, value_name = "KEY=A,B,C", required = true)]
    vary: Vec<String>,
    /// The output folder [default: out/<the scene's name>-sweep]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many cases run at once [default: 1, or as many as Slurm allows]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Plot a column of the history against what was varied, and find how it converges
    #[arg(long, value_name = "COLUMN")]
    measure: Vec<String>,
    #[command(flatten)]
    adapter: AdapterArguments,
    /// Run the cases as a job array on Slurm, and wait for them
    #[arg(long)]
    slurm: bool,
    /// Pass one argument to sbatch, as in --sbatch --time=2:00:00
    #[arg(long, value_name = "ARG", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Finish the sweep in the output folder, each case from its checkpoint
    #[arg(long, conflicts_with = "force")]
    resume: bool,
    /// Replace an earlier sweep in the output folder
    #[arg(long)]
    force: bool,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
}

impl Arguments {
    fn out(&self) -> PathBuf {
        let mut name = self.scene.scene.file_stem().unwrap_or_default().to_owned();
        name.push("-sweep");
        self.out.clone().unwrap_or_else(|| Path::new("out").join(name))
    }

    fn start(&self) -> Start {
        match (self.resume, self.force) {
            (true, _) => Start::Resume,
            (_, true) => Start::Force,
            _ => Start::Fresh,
        }
    }
}

pub(super) fn sweep(arguments: &Arguments) -> Result<(), Failure> {
    let (out, started) = (&arguments.out(), Instant::now());
    let recipe = Recipe::new(&arguments.scene.scene, &arguments.scene.set, &arguments.vary)?;
    recipe.warnings().for_each(|warning| note(format_args!("warning: {warning}")));
    let (total, mut checking) = (recipe.count(), Progress::new(arguments.quiet));
    let watch = move |count: usize| {
        if count < total {
            checking.draw(
                count as f64 / total as f64,
                &format!("{count} of {total} cases"),
                "checking",
            );
        }
    };
    let plan = Plan::new(recipe, arguments.measure.clone(), arguments.adapter.adapter.clone());
    let study = Study::new(plan, out, arguments.start(), arguments.slurm, watch)?;
    let cluster =
        arguments.slurm.then(|| Cluster::new(study.queue(), &arguments.sbatch, arguments.jobs));
    let cluster = cluster.transpose()?;
    let mut narrator = Narrator::new(arguments.quiet);
    study.warnings().for_each(|(case, warning)| narrator.warn(&case, warning));
    if arguments.resume && !study.is_resumed {
        note(format_args!("warning: {} has no sweep yet, so all cases start anew", out.display()));
    }
    if !study.needs_gpu() && arguments.adapter.adapter.is_some() {
        note("warning: this method runs on the CPU, so --adapter has no effect");
    }
    signals::listen();
    let (count, mut ledger) = (counted(study.count(), "case"), study.begin()?);
    let left = ledger.cases(Status::Pending).count();
    narrator.tell(&format!("Sweeping {}: {count}, {left} to run", arguments.scene.scene.display()));

    let watch = &mut |ledger: &Ledger, event: Event| narrator.watch(ledger, event);
    let outcome = match &cluster {
        Some(cluster) => slurm::run(&mut ledger, cluster, watch),
        None => local::run(&mut ledger, arguments.jobs.unwrap_or(NonZero::<usize>::MIN), watch),
    };
    let estimates = ledger.close();
    outcome?;
    let (done, seconds) = (ledger.cases(Status::Done).count(), started.elapsed().as_secs_f64());
    let mut lines = vec![format!("Done: {done} of {count} in {seconds:.1} s")];
    lines.extend(estimates?.iter().take(MOST_LINES).map(|line| format!("  {line}")));
    lines.push(format!("The report is {}", out.join("report.html").display()));
    lines.push(format!("The table is {}", out.join("sweep.csv").display()));
    drop(narrator);
    lines.iter().filter(|_| !arguments.quiet).for_each(note);
    verdict(&ledger)
}

fn verdict(ledger: &Ledger) -> Result<(), Failure> {
    let part = |(status, what): (Status, &str)| match ledger.cases(status).count() {
        0 => None,
        count => Some(format!("{} {what}", counted(count, "case"))),
    };
    let parts = [(Status::Failed, "failed"), (Status::Interrupted, "stopped short")];
    let parts = Vec::from_iter(parts.into_iter().filter_map(part)).join(" and ");
    if parts.is_empty() {
        Ok(())
    } else {
        Err(Failure::run(format!("{parts}; --resume tries again")))
    }
}

/// Prints what happens.
struct Narrator {
    is_quiet: bool,
    progress: Progress,
    /// Each is printed once, for the first case that has it.
    warnings: HashSet<String>,
    failures: usize,
}

impl Narrator {
    fn new(is_quiet: bool) -> Self {
        Self { is_quiet, progress: Progress::new(is_quiet), warnings: HashSet::new(), failures: 0 }
    }

    fn tell(&self, line: &str) {
        if !self.is_quiet {
            self.progress.note(line);
        }
    }

    fn warn(&mut self, case: &str, warning: &str) {
        if self.warnings.len() <= MOST_LINES && self.warnings.insert(warning.into()) {
            self.progress.note(&match self.warnings.len() {
                ..=MOST_LINES => format!("warning: in {case}, {warning}"),
                _ => "warning: there are more warnings, which the report will show".into(),
            });
        }
    }

    fn watch(&mut self, ledger: &Ledger, event: Event) -> ControlFlow<()> {
        match event {
            Event::Tick => {
                let (ended, running, done) = ledger.progress();
                let place = format!("{ended} of {} cases", ledger.outcomes.len());
                self.progress.draw(done, &place, &format!("{running} running"));
            }
            Event::Ended(case) => {
                let (name, outcome) = (ledger.recipe().describe(case), &ledger.outcomes[case]);
                outcome.warnings.iter().for_each(|warning| self.warn(&name, warning));
                self.failures += usize::from(outcome.error.is_some());
                match &outcome.error {
                    Some(error) if self.failures <= MOST_LINES => {
                        self.progress.note(&format!("error: {name} failed: {error}"));
                    }
                    _ => self.tell(&format!("{name}: {}", outcome.status.name())),
                }
            }
            Event::News(line) => self.tell(line),
            Event::Warning(line) => self.progress.note(&format!("warning: {line}")),
        }
        signals::go_on()
    }
}
