//! `viscid render`.

use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::time::Instant;

use super::arguments::borrowed;
use super::messages::{Failure, note};
use super::progress::Progress;
use super::run::whereabouts;
use super::signals;
use crate::output::cache::Cache;
use crate::output::{Folder, Opening, OutputError, video};
use crate::run::{LOOKS, Replay, RunError, physical_change, summary};
use crate::scene::{AnyScene, Format};
use crate::slips;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A run's output folder
    run: PathBuf,
    /// Change how it looks, as in output.camera.fov=20 or "output.formats=['usd']"
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Only these frames, as in 24, 24..48 or 24..
    #[arg(long, value_name = "FIRST..LAST", value_parser = frame_range)]
    frames: Option<RangeInclusive<u32>>,
    /// The output folder [default: RUN/render]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace an earlier render in the output folder
    #[arg(long)]
    force: bool,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
}

fn frame_range(text: &str) -> Result<RangeInclusive<u32>, &'static str> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let number = |text: &str, open: u32| if text.is_empty() { Ok(open) } else { text.parse() };
    match (number(first, 0), number(last, u32::MAX)) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("give a frame's number, or the first and the last, as in 24..48"),
    }
}

pub(super) fn render(arguments: &Arguments) -> Result<(), Failure> {
    let (run, started) = (&arguments.run, Instant::now());
    let cache = &Cache::open(run)?;
    let scene = &scene(cache, &borrowed(&arguments.set))?;
    let replay = Replay { run, cache, scene, frames: frames(arguments, cache, scene)? };
    if scene.output().wants(Format::Mp4) {
        video::check()?;
    }
    replay.check()?;
    signals::listen();
    let out = arguments.out.clone().unwrap_or_else(|| run.join("render"));
    let folder = open(&out, &replay, arguments.force)?;

    let (mut progress, Range { start, end }) =
        (Progress::new(arguments.quiet), replay.frames.clone());
    let outcome = replay.write(&folder, move |number| {
        let done = f64::from(number + 1 - start) / f64::from(end - start);
        progress.draw(done, &format!("frame {number} of {}", end - 1), "");
        signals::go_on()
    });
    outcome.map_err(|error| match error {
        RunError::Interrupted => Failure::interrupted("interrupted; the frames so far are kept"),
        error => error.into(),
    })?;
    if !arguments.quiet {
        note(format_args!(
            "Done: {} frames in {:.1} s",
            end - start,
            started.elapsed().as_secs_f64()
        ));
        note(whereabouts(scene, &out));
    }
    Ok(())
}

/// The run's own, with what `overrides` do to its looks.
fn scene(cache: &Cache, overrides: &[&str]) -> Result<AnyScene, Failure> {
    let as_run = cache.scene(&[]).map_err(Failure::input)?;
    // A run that only cached its frames gets the usual formats.
    let usual = as_run.output().formats.is_empty().then_some("output.formats=['png', 'gif']");
    let overrides = Vec::from_iter(usual.into_iter().chain(overrides.iter().copied()));
    if overrides.is_empty() {
        return Ok(as_run);
    }
    let scene = cache.scene(&overrides).map_err(Failure::input)?;
    if let Some(key) = physical_change([&as_run, &scene]) {
        return Err(Failure::input(format!(
            "`{key}` is part of the simulation, so changing it takes `viscid run`; a render can set only {}",
            LOOKS.join(", ")
        )));
    } else if scene.output().formats.is_empty() {
        return Err(Failure::input("output.formats is empty, so there is nothing to render"));
    }
    let known = slips::warnings(&as_run);
    let warnings = slips::warnings(&scene).into_iter().filter(|it| !known.contains(it));
    warnings.for_each(|warning| note(format_args!("warning: {warning}")));
    Ok(scene)
}

/// Those of the cache's frames that are asked for.
fn frames(arguments: &Arguments, cache: &Cache, scene: &AnyScene) -> Result<Range<u32>, Failure> {
    let run = arguments.run.display();
    let Some((&first, &last)) = cache.frames.first().zip(cache.frames.last()) else {
        return Err(Failure::input(format!("{run} has no frame in its cache yet")));
    };
    let Some(wanted) = &arguments.frames else {
        let summary = summary::read(&arguments.run);
        let is_done = summary.get("status").is_none_or(|status| status == "done");
        if first > 0 || !is_done || scene.last_frame().is_some_and(|end| last < end) {
            note(format_args!("warning: the cache of {run} has only frames {first} to {last}"));
        }
        return Ok(first..last + 1);
    };
    let frames = first.max(*wanted.start())..last.min(*wanted.end()) + 1;
    let none = format!("--frames names none of those in the cache, which are {first} to {last}");
    if frames.is_empty() { Err(Failure::input(none)) } else { Ok(frames) }
}

fn open(out: &Path, replay: &Replay, force: bool) -> Result<Folder, Failure> {
    let is_a_run = out.join("history.csv").exists()
        || out
            .canonicalize()
            .is_ok_and(|out| replay.run.canonicalize().is_ok_and(|run| run == out));
    if is_a_run {
        let out = out.display();
        return Err(Failure::input(format!(
            "{out} holds a run, which a render would replace; choose another --out"
        )));
    }
    let opening = if force { Opening::Replace } else { Opening::Refuse };
    Folder::open(out, opening, &replay.products()).map_err(|error| match error {
        OutputError::EarlierRun(_) => Failure::input(format!(
            "{} holds an earlier render; add --force to replace it, or choose another --out",
            out.display()
        )),
        error => error.into(),
    })
}
