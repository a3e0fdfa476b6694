//! `viscid run`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::{AdapterArguments, Failure, SceneArguments, note};
use crate::measurements::Measurements;
use crate::output::{Folder, OutputError};
use crate::run::RunError;
use crate::scene::Format;
use crate::text::figures;

/// Steps of the progress bar.
const TICKS: u64 = 1000;
/// How often progress is logged when there is no terminal to draw a bar on.
const LOG_INTERVAL: Duration = Duration::from_secs(10);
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
    /// Continue from a checkpoint
    #[arg(long, hide = true)]
    resume: bool,
    /// Replace an earlier run in the output folder
    #[arg(long)]
    force: bool,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.resume {
        return Err(Failure::input(
            "this version writes no checkpoints, so it cannot --resume; use --force to start again",
        ));
    }
    let scene = arguments.scene.load()?;
    let stem = arguments.scene.scene.file_stem().unwrap_or_default();
    let out = arguments.out.clone().unwrap_or_else(|| Path::new("out").join(stem));
    Folder::check(&out, arguments.force).map_err(Failure::input)?;
    let gpu = arguments.adapter.open()?;
    // A second signal does not wait for the step to end. Without a handler the first one kills the run.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });

    let mut progress = (!arguments.quiet).then(|| {
        note(format_args!("Running {} on {}", arguments.scene.scene.display(), gpu.info().name));
        Progress::new(scene.end_time())
    });
    let outcome = crate::run::run(&scene, &gpu, &out, arguments.force, |now| {
        progress.iter_mut().for_each(|progress| progress.show(now));
        if INTERRUPTED.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    progress.iter().for_each(|progress| progress.bar.finish_and_clear());
    let summary = outcome.map_err(|error| match error {
        RunError::Interrupted => Failure { status: 130, message: error.to_string() },
        RunError::Output(OutputError::EarlierRun(_) | OutputError::Foreign(_)) => {
            Failure::input(error)
        }
        _ => Failure::run(error),
    })?;

    let error = summary.results.volume_error;
    if error.abs() > VOLUME_WARNING {
        let percent = 100.0 * error;
        note(format_args!(
            "warning: the volume is off by {percent:+.1}%, as when drops or sheets are thinner than a cell; raise domain.resolution"
        ));
    }
    if !arguments.quiet {
        note(format_args!(
            "Done: {} steps in {:.1} s, volume {:+.3}%",
            summary.steps,
            summary.wall_seconds,
            100.0 * error
        ));
        match scene.output.formats.contains(&Format::Gif) {
            true => note(format_args!("The movie is {}", out.join("movie.gif").display())),
            false => note(format_args!("The results are in {}", out.display())),
        }
    }
    Ok(())
}

struct Progress {
    bar: ProgressBar,
    end: f64,
    started: Instant,
    logged: Instant,
}

impl Progress {
    fn new(end: f64) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self {
            bar: ProgressBar::new(TICKS).with_style(style),
            end,
            started: Instant::now(),
            logged: Instant::now(),
        }
    }

    fn show(&mut self, now: &Measurements) {
        let done = now.time / self.end;
        let left =
            Duration::try_from_secs_f64(self.started.elapsed().as_secs_f64() * (1.0 - done) / done);
        let message = format!(
            "t = {} of {} s, {} left, {} iterations, volume {:+.3}%",
            figures(now.time, 3),
            figures(self.end, 3),
            left.map_or("?".into(), |left| HumanDuration(left).to_string()),
            now.iterations,
            100.0 * now.volume_error()
        );
        if self.bar.is_hidden() && self.logged.elapsed() > LOG_INTERVAL {
            self.logged = Instant::now();
            note(&message);
        }
        self.bar.set_position((done * TICKS as f64) as u64);
        self.bar.set_message(message);
    }
}
