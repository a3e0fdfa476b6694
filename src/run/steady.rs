//! A run along a branch of steady solutions.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use image::RgbImage;
use serde_json::{Map, Value, json};

use super::RunError;
use super::frames::{Frame, Medium};
use super::record::{Destination, Record, Summary, heed, keep};
use crate::output::{Chart, Curve, Scale, stack, vtu, write_whole};
use crate::render::FlowPainter;
use crate::scene::{AXES, SteadyScene};
use crate::steady::{Continuation, SavedState, Solution, Step};

/// How long the movie shows each step, in seconds.
const DWELL: f64 = 0.25;
/// What the branch's plot may show. The first is used whenever it exists.
const PLOTTED: [&str; 8] =
    ["deformation", "min_x", "max_x", "min_y", "max_y", "min_z", "max_z", "max_speed"];

type Results = Map<String, Value>;

/// `watch` sees every step, and may stop the run.
pub(crate) fn steady(
    scene: &Arc<SteadyScene>,
    to: Destination,
    mut watch: impl FnMut(&Step) -> ControlFlow<()>,
) -> Result<Summary<Results>, RunError> {
    let (medium, mut summary) = (FlowPainter::new(scene), Summary::new("steady", "CPU"));
    let (mut path, mut saved) = (Vec::new(), None::<SavedState>);
    if let Some(checkpoint) = &to.checkpoint {
        let results: String;
        (results, path, saved) = checkpoint.state(to.path)?;
        summary.results = serde_json::from_str(&results).unwrap_or_default();
        summary.steps = path.len().saturating_sub(1) as u64;
    }
    keep(to, (&scene.output, DWELL.recip()), medium, summary, |mut record, summary| {
        let started = Instant::now();
        let follow = || {
            let mut continuation = Continuation::new(Arc::clone(scene));
            if let Some(saved) = saved {
                continuation.restore(saved)?;
            }
            while !continuation.is_finished() {
                let step = continuation.step()?;
                let flow = watch(&step);
                add(scene, step, &mut path, &mut record, summary)?;
                // A step costs far more than its checkpoint.
                record.add_checkpoint(
                    0.0,
                    &(Value::from(summary.results.clone()).to_string(), &path, continuation.save()),
                )?;
                heed(flow)?;
            }
            Ok(())
        };
        let outcome = follow();
        summary.seconds.insert("solve", started.elapsed().as_secs_f64());
        outcome
    })
}

/// A step, without its fields.
#[derive(serde::Deserialize, serde::Serialize)]
struct Waypoint {
    stage: Option<usize>,
    values: Vec<f64>,
    is_fold: bool,
    /// Those of [`PLOTTED`].
    plotted: [f64; 8],
}

fn add(
    scene: &SteadyScene,
    step: Step,
    path: &mut Vec<Waypoint>,
    record: &mut Record<Solution>,
    summary: &mut Summary<Results>,
) -> Result<(), RunError> {
    let (number, iterations) = (path.len(), step.iterations());
    let Step { stage, values, corrections, is_fold, unknowns, solution, .. } = step;
    let names = || scene.stages.iter().map(|stage| stage.parameter.clone());
    let parameters =
        |values: &[f64]| Map::from_iter(names().zip(values.iter().map(|&value| json!(value))));
    let mut row = vec![("step".into(), number.to_string())];
    row.extend(
        names()
            .zip(&values)
            .map(|(name, value)| (format!("parameters.{name}"), format!("{value:?}"))),
    );
    row.extend(solution.results.iter().map(|(name, value)| (name.clone(), format!("{value:?}"))));
    row.extend([
        ("iterations".into(), iterations.to_string()),
        ("residual".into(), format!("{:.2e}", corrections[iterations])),
        ("fold".into(), u8::from(is_fold).to_string()),
    ]);
    record.history.append(row)?;

    summary.steps = number as u64;
    summary.results =
        solution.results.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
    summary.results.extend([
        ("parameters".into(), parameters(&values).into()),
        ("unknowns".into(), unknowns.into()),
    ]);
    path.push(Waypoint {
        stage,
        values,
        is_fold,
        plotted: PLOTTED.map(|name| solution.result(name)),
    });
    let folds = path.iter().filter(|point| point.is_fold).map(|point| parameters(&point.values));
    summary.results.insert("folds".into(), folds.collect());

    let dimension = scene.mesh.dimension;
    write_whole(&record.folder.join("surface.csv"), |file| {
        writeln!(file, "{}", AXES[..dimension].join(","))?;
        let line =
            |point: &glam::DVec3| point.to_array().map(|x| format!("{x:?}"))[..dimension].join(",");
        solution.surface.iter().try_for_each(|point| writeln!(file, "{}", line(point)))
    })?;
    if number > 0 {
        let charts: Vec<Chart> =
            (0..scene.stages.len()).filter_map(|stage| chart(scene, path, stage)).collect();
        write_whole(&record.folder.join("branch.svg"), |file| {
            file.write_all(stack(&charts).as_bytes())
        })?;
    }
    record.add_frame(Frame {
        number: number as u32,
        time: DWELL * number as f64,
        snapshot: solution,
    })
}

/// Against one stage's parameter: a drop's deformation, or else the surface's extent where that
/// changes most, or else the greatest speed.
fn chart(scene: &SteadyScene, path: &[Waypoint], stage: usize) -> Option<Chart> {
    let is_own = |point: &Waypoint| point.stage == Some(stage);
    let path = &path[path.iter().position(is_own)? - 1..=path.iter().rposition(is_own)?];
    let change =
        |&result: &usize| (path[path.len() - 1].plotted[result] - path[0].plotted[result]).abs();
    let extent =
        (1..PLOTTED.len() - 1).max_by(|a, b| change(a).max(0.0).total_cmp(&change(b).max(0.0)));
    let result = [Some(0), extent].into_iter().flatten().find(|result| change(result) > 0.0);
    let result = result.unwrap_or(PLOTTED.len() - 1);
    let place = |point: &Waypoint| [point.values[stage], point.plotted[result]];
    let mut curves = vec![Curve::marked("branch", path.iter().map(place).collect())];
    let folds = path[1..].iter().filter(|point| point.is_fold);
    curves.extend(folds.map(|fold| Curve::marked("fold", vec![place(fold)])));
    let title = format!("{} against {}", PLOTTED[result], scene.stages[stage].parameter);
    Some(Chart { title, scales: [Scale::Linear; 2], curves })
}

impl Medium for FlowPainter<'_> {
    const EXTENSION: &'static str = "vtu";
    type Snapshot = Solution;

    fn draw(&mut self, solution: &Solution) -> RgbImage {
        self.draw(&solution.fields, solution.is_still)
    }

    fn write_fields(&self, file: &mut impl Write, solution: &Solution) -> io::Result<()> {
        vtu::write(file, &solution.fields)
    }
}
