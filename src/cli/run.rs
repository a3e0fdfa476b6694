//! `viscid run`.

use std::path::{Path, PathBuf};

use super::arguments::{AdapterArguments, SceneArguments};
use super::messages::{Failure, note};
use super::progress::Progress;
use super::signals;
use crate::gpu::Wanted;
use crate::run::{Destination, Stage, launch};
use crate::scene::{AnyScene, Format};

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
    let to = Destination::new(&scene, &out, arguments.force, arguments.resume)?;
    if arguments.resume && to.checkpoint.is_none() {
        note(format_args!(
            "warning: {} has no checkpoint yet, so the run starts from the beginning",
            out.display()
        ));
    }
    signals::listen();
    let tell = |line: std::fmt::Arguments| (!arguments.quiet).then(|| note(line));

    let wanted = Wanted::named(arguments.adapter.adapter.as_deref());
    if !scene.needs_gpu() && wanted.name.is_some() {
        note("warning: this method runs on the CPU, so --adapter has no effect");
    }
    let mut progress = None;
    let outcome = launch(&scene, to, wanted, |stage| {
        match stage {
            Stage::Opened(adapter) => {
                let scene = arguments.scene.scene.display();
                tell(format_args!("Running {scene} on {}", adapter.unwrap_or("the CPU")));
            }
            Stage::Ready => progress = Some(Progress::new(arguments.quiet)),
            Stage::Stepped(method) => progress.iter_mut().for_each(|it| it.show(method)),
        }
        signals::go_on()
    });
    drop(progress);
    let summary = outcome?;
    tell(format_args!(
        "Done: {} steps in {:.1} s{}",
        summary.steps, summary.wall_seconds, summary.headline
    ));
    tell(format_args!("{}", whereabouts(&scene, &out)));
    Ok(())
}

/// Where to look at what has been written to `out`.
pub(super) fn whereabouts(scene: &AnyScene, out: &Path) -> String {
    let [movie, report] = ["movie.gif", "report.html"].map(|name| out.join(name));
    match &scene.output().formats[..] {
        [] => format!("The results are in {}", out.display()),
        formats if formats.contains(&Format::Gif) => {
            format!("The report is {}\nThe movie is {}", report.display(), movie.display())
        }
        _ => format!("The report is {}\nThe results are in {}", report.display(), out.display()),
    }
}
