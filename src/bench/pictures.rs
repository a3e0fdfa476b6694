//! The timings of an animator's loop: the preview, the cache and a second render.

use std::ops::ControlFlow;
use std::time::Instant;

use super::case::{BenchError, Case, Report};
use crate::examples::{self, EXAMPLES};
use crate::output::cache::Cache;
use crate::output::{Folder, Opening, write_png};
use crate::render::preview;
use crate::run::{self, Destination, Replay};
use crate::slips;
use crate::solver::{Solver, outline};
use crate::verify::Trial;

pub(super) const CASES: &[Case] =
    &[Case { name: "pictures/preview", time: previews }, Case { name: "render", time: render }];

/// All that `viscid check --picture` does, for each example.
fn previews(_: &Trial) -> Result<Report, BenchError> {
    let (folder, mut seconds) = (tempfile::tempdir()?, Vec::new());
    for example in EXAMPLES {
        let started = Instant::now();
        let scene = examples::parse(example.name, &[])?;
        outline(&scene, None)?;
        write_png(&folder.path().join("preview.png"), &preview(&scene, &slips::warnings(&scene)))?;
        seconds.push(started.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    Ok(Report::of([
        ("median_seconds", seconds[seconds.len() / 2]),
        ("most_seconds", seconds[seconds.len() - 1]),
    ]))
}

/// `jet-3d` is run with a cache and no pictures, and its usual pictures are then made from the cache.
fn render(trial: &Trial) -> Result<Report, BenchError> {
    let scratch = tempfile::tempdir()?;
    let (path, only_cache) = (scratch.path(), ["output.formats=[]", "output.cache=true"]);
    let scene = &examples::parse("jet-3d", &[trial.overrides, &only_cache].concat())?;
    let Solver(mut method) = Solver::new(scene, trial.gpu)?;
    let to = Destination { path, force: false, checkpoint: None };
    let summary = run::run(scene, &mut *method, "", to, |_| ControlFlow::Continue(()))?;
    // The frames are packed beside the steps, but this counts as if the steps waited for them.
    let caching: f64 = ["snapshot", "caching"].iter().flat_map(|it| summary.seconds.get(it)).sum();
    let simulating = summary.wall_seconds - caching;
    let mut figures =
        vec![("simulating_seconds", simulating), ("cache_over_simulating", caching / simulating)];
    for (name, style) in [("render_over_simulating", "studio"), ("plain_over_simulating", "plain")]
    {
        let (started, cache) = (Instant::now(), &Cache::open(path)?);
        let style = format!("output.style={style}");
        let scene = &cache.scene(&["output.formats=['png', 'gif']", &style])?;
        let replay = Replay { run: path, cache, scene, frames: 0..cache.frames.len() as u32 };
        replay.check()?;
        let folder = Folder::open(&path.join("render"), Opening::Replace, &replay.products())?;
        replay.write(&folder, |_| ControlFlow::Continue(()))?;
        figures.push((name, started.elapsed().as_secs_f64() / simulating));
    }
    Ok(Report::of(figures))
}
