//! `viscid check`.

use std::path::PathBuf;

use super::arguments::{AdapterArguments, SceneArguments};
use super::messages::{Failure, note, say};
use crate::gpu::Adapter;
use crate::output::write_png;
use crate::render::preview;
use crate::slips;
use crate::solver::{MISFIT, outline};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scene: SceneArguments,
    /// Draw the set-up as the run's camera will see it
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
    #[command(flatten)]
    adapter: AdapterArguments,
}

pub(super) fn check(
    Arguments { scene: source, picture, adapter }: &Arguments,
) -> Result<(), Failure> {
    let is_png =
        |path: &&PathBuf| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("png"));
    if let Some(path) = picture.as_ref().filter(|path| !is_png(path)) {
        return Err(Failure::input(format!("--picture {} must end in .png", path.display())));
    }
    let scene = source.load()?;
    // A scene may be checked on a machine that could not run it.
    let adapter = match scene.needs_gpu().then(|| Adapter::find(adapter.adapter.as_deref())) {
        Some(Err(error)) if adapter.adapter.is_some() => return Err(Failure::input(error)),
        found => found.and_then(Result::ok),
    };
    let mut lines = outline(&scene, adapter.as_ref()).map_err(Failure::input)?;
    lines
        .extract_if(.., |line| line.0 == MISFIT)
        .for_each(|(_, why)| note(format_args!("warning: {why}")));
    if let Some(path) = picture {
        write_png(path, &preview(&scene, &slips::warnings(&scene)))?;
        lines.push(("picture", path.display().to_string()));
    }
    say(format_args!("{} is valid", source.scene.display()))?;
    lines.iter().try_for_each(|(topic, line)| say(format_args!("{topic:10}{line}")))
}
