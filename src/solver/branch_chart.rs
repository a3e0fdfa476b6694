//! The plot of a steady run's path.

use serde::{Deserialize, Serialize};

use crate::output::{Chart, Curve, Scale, stack};
use crate::scene::SteadyScene;
use crate::steady::Step;

/// What the plot may show. The first is used whenever it exists.
const PLOTTED: [&str; 8] =
    ["deformation", "min_x", "max_x", "min_y", "max_y", "min_z", "max_z", "max_speed"];

/// A step, without its fields.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct Waypoint {
    stage: Option<usize>,
    pub values: Vec<f64>,
    pub is_fold: bool,
    /// Those of [`PLOTTED`].
    plotted: [f64; 8],
}

impl Waypoint {
    pub fn of(step: &Step) -> Self {
        Self {
            stage: step.stage,
            values: step.values.clone(),
            is_fold: step.is_fold,
            plotted: PLOTTED.map(|name| step.solution.result(name)),
        }
    }
}

/// A chart for each stage that `path` has reached.
pub(super) fn svg(scene: &SteadyScene, path: &[Waypoint]) -> String {
    stack(&Vec::from_iter((0..scene.stages.len()).filter_map(|stage| chart(scene, path, stage))))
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
