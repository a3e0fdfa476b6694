//! `viscid run`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::arguments::{AdapterArguments, SceneArguments};
use super::messages::{Failure, note};
use super::progress::Progress;
use crate::grid::Simulation;
use crate::lagrangian::Flow;
use crate::output::{Folder, OutputError, video};
use crate::run::{self, Checkpoint, Destination, Identity, RunError, Solver};
use crate::scene::{AnyScene, Format, Output, Scene, SteadyScene};
use crate::steady::{Step, describe};
use crate::text::figures;

/// A run that ends with a greater error in its volume gets a warning.
const VOLUME_WARNING: f64 = 0.01;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scene: SceneArguments,
    /// The output folder [default: out/<the scene's name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    adapter: AdapterArguments,
    /// Go on from the checkpoint in the output folder
    #[arg(long, conflicts_with = "force")]
    resume: bool,
    /// Replace an earlier run in the output folder
    #[arg(long)]
    force: bool,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let scene = arguments.scene.load()?;
    let stem = arguments.scene.scene.file_stem().unwrap_or_default();
    let out = arguments.out.clone().unwrap_or_else(|| Path::new("out").join(stem));
    let to = destination(arguments, &scene, &out).map_err(RunError::from)?;
    // A second signal does not wait for the step to end. Without a handler the first one kills the run.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
    let job = Job { arguments, out: &out };
    match &scene {
        AnyScene::Steady(scene) => job.steady(scene, to),
        AnyScene::Transient(scene) => match &scene.lagrangian {
            Some(settings) => {
                job.announce_cpu();
                let flow = Flow::new(Arc::clone(scene), settings).map_err(Failure::run)?;
                job.transient(scene, flow, "CPU", to)
            }
            None => {
                let gpu = arguments.adapter.open()?;
                job.announce(&gpu.info().name);
                let simulation = Simulation::new(scene, &gpu).map_err(Failure::run)?;
                job.transient(scene, simulation, &gpu.info().name, to)
            }
        },
    }
}

/// Changes nothing yet.
fn destination<'a>(
    arguments: &Arguments,
    scene: &AnyScene,
    path: &'a Path,
) -> Result<Destination<'a>, OutputError> {
    let (text, checksums, output, end) = match scene {
        AnyScene::Transient(it) => (it.to_toml(), it.checksums.clone(), &it.output, it.end_time()),
        AnyScene::Steady(it) => (it.text.as_str(), vec![it.checksum], &it.output, f64::INFINITY),
    };
    let has_video = output.formats.contains(&Format::Mp4);
    if has_video {
        video::check()?;
    }
    Folder::check_idle(path)?;
    let scene = Identity { text: text.into(), checksums };
    let checkpoint =
        if arguments.resume { Checkpoint::load(path, &scene, end, has_video)? } else { None };
    if arguments.resume && checkpoint.is_none() {
        note(format_args!(
            "warning: {} has no checkpoint yet, so the run starts from the beginning",
            path.display()
        ));
    }
    let to = Destination { path, scene, force: arguments.force || arguments.resume, checkpoint };
    Folder::check(path, to.opening()).map(|()| to)
}

fn go_on() -> ControlFlow<()> {
    if INTERRUPTED.load(Ordering::Relaxed) {
        ControlFlow::Break(())
    } else {
        ControlFlow::Continue(())
    }
}

/// Before the folder is touched, so that an earlier run there is spared.
fn heed_interruption() -> Result<(), Failure> {
    go_on()
        .continue_value()
        .ok_or(Failure { status: 130, message: "interrupted; nothing was changed".into() })
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Interrupted => Self { status: 130, message: error.to_string() },
            RunError::Output(
                OutputError::NoFfmpeg
                | OutputError::EarlierRun(_)
                | OutputError::Foreign(_)
                | OutputError::Checkpoint { .. },
            ) => Self::input(error),
            _ => Self::run(error),
        }
    }
}

struct Job<'a> {
    arguments: &'a Arguments,
    out: &'a Path,
}

impl Job<'_> {
    fn tell(&self, line: impl std::fmt::Display) {
        if !self.arguments.quiet {
            note(line);
        }
    }

    fn announce(&self, adapter: &str) {
        self.tell(format_args!("Running {} on {adapter}", self.arguments.scene.scene.display()));
    }

    fn announce_cpu(&self) {
        if self.arguments.adapter.adapter.is_some() {
            note("warning: this method runs on the CPU, so --adapter has no effect");
        }
        self.announce("the CPU");
    }

    fn sign_off(&self, output: &Output) {
        match output.formats.contains(&Format::Gif) {
            true => {
                self.tell(format_args!("The movie is {}", self.out.join("movie.gif").display()))
            }
            false => self.tell(format_args!("The results are in {}", self.out.display())),
        }
    }

    fn transient(
        &self,
        scene: &Scene,
        solver: impl Solver,
        adapter: &str,
        to: Destination,
    ) -> Result<(), Failure> {
        heed_interruption()?;
        let mut progress = (!self.arguments.quiet).then(|| Progress::new(scene.end_time()));
        let summary = run::transient(scene, solver, adapter, to, move |now| {
            progress.iter_mut().for_each(|progress| progress.show(now));
            go_on()
        })?;
        let percent = 100.0 * summary.results.volume_error;
        if percent.abs() > 100.0 * VOLUME_WARNING {
            note(format_args!(
                "warning: the volume is off by {percent:+.1}%, as when drops or sheets are thinner than a cell; raise domain.resolution"
            ));
        }
        let (steps, seconds) = (summary.steps, summary.wall_seconds);
        self.tell(format_args!("Done: {steps} steps in {seconds:.1} s, volume {percent:+.3}%"));
        self.sign_off(&scene.output);
        Ok(())
    }

    fn steady(&self, scene: &Arc<SteadyScene>, to: Destination) -> Result<(), Failure> {
        self.announce_cpu();
        heed_interruption()?;
        let mut results = Vec::new();
        let summary = run::steady(scene, to, |step: &Step| {
            let place = if scene.stages.is_empty() {
                "solved".into()
            } else {
                describe(scene, &step.values)
            };
            let fold = if step.is_fold { ", at a fold" } else { "" };
            self.tell(format_args!("{place}: {} iterations{fold}", step.iterations()));
            results.clone_from(&step.solution.results);
            go_on()
        })?;
        self.tell(format_args!("Done: {} steps in {:.1} s", summary.steps, summary.wall_seconds));
        results
            .iter()
            .for_each(|(name, value)| self.tell(format_args!("  {name:28}{}", figures(*value, 9))));
        self.sign_off(&scene.output);
        Ok(())
    }
}
