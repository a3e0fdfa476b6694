//! `viscid run`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use super::arguments::{AdapterArguments, SceneArguments};
use super::messages::{Failure, note};
use super::progress::Progress;
use crate::output::{Folder, OutputError, video};
use crate::run::{self, Checkpoint, Destination, RunError};
use crate::scene::{AnyScene, Format};
use crate::solver::Solver;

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
    let tell = |line: std::fmt::Arguments| (!arguments.quiet).then(|| note(line));

    let gpu = scene.needs_gpu().then(|| arguments.adapter.open()).transpose()?;
    let adapter = gpu.as_ref().map(|gpu| gpu.info().name.as_str());
    if adapter.is_none() && arguments.adapter.adapter.is_some() {
        note("warning: this method runs on the CPU, so --adapter has no effect");
    }
    tell(format_args!(
        "Running {} on {}",
        arguments.scene.scene.display(),
        adapter.unwrap_or("the CPU")
    ));
    let Solver(mut method) = Solver::new(&scene, gpu.as_ref()).map_err(Failure::run)?;
    heed_interruption()?;

    let mut progress = Progress::new(arguments.quiet);
    let summary = run::run(&scene, &mut *method, adapter.unwrap_or("CPU"), to, move |method| {
        progress.show(method);
        go_on()
    })?;
    tell(format_args!(
        "Done: {} steps in {:.1} s{}",
        summary.steps, summary.wall_seconds, summary.headline
    ));
    match scene.output().formats.contains(&Format::Gif) {
        true => tell(format_args!("The movie is {}", out.join("movie.gif").display())),
        false => tell(format_args!("The results are in {}", out.display())),
    };
    Ok(())
}

/// Changes nothing yet.
fn destination<'a>(
    arguments: &Arguments,
    scene: &AnyScene,
    path: &'a Path,
) -> Result<Destination<'a>, OutputError> {
    if scene.output().formats.contains(&Format::Mp4) {
        video::check()?;
    }
    Folder::check_idle(path)?;
    let checkpoint = if arguments.resume { Checkpoint::load(path, scene)? } else { None };
    if arguments.resume && checkpoint.is_none() {
        note(format_args!(
            "warning: {} has no checkpoint yet, so the run starts from the beginning",
            path.display()
        ));
    }
    let to = Destination { path, force: arguments.force || arguments.resume, checkpoint };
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
