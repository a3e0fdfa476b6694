//! A wall that cuts the cells adds no drag and no lift of its own.

use super::placement::worst;
use super::rows::component;
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] =
    &[Case { name: "slope", run: slope }, Case { name: "stream", run: stream }];

/// A mound ten cells high, with no viscosity, on a solid that is tilted by `tilt`. Gravity is 20° from
/// that solid's normal.
const SLOPE: &str = r#"
    gravity = ["9.81*sin(pi/9 - tilt)", "-9.81*cos(pi/9 - tilt)"]
    parameters = { tilt = 0, lift = 0 }
    domain = { min = [-0.4, -1.606], max = [2.2, 0.814], resolution = 118 }
    time = { end = 0.5, fps = 10 }
    materials.water = { density = 998, viscosity = 0 }
    solid = [{ shape.half_space = { point = [0, "lift"], normal = ["sin(tilt)", "cos(tilt)"] } }]
    [[liquid]]
    material = "water"
    shape.sphere = { center = ["0.6*cos(tilt)", "lift - 0.6*sin(tilt)"], radius = 0.22 }"#;

fn slope(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |(degrees, lift): (f64, f64)| {
        let tilt = degrees.to_radians();
        let run = trial.run(SLOPE, &[&format!("parameters={{ tilt = {tilt}, lift = {lift} }}")])?;
        let [x, y] = [0, 1].map(|axis| {
            component(run.last().centroid, axis) - component(run.first().centroid, axis)
        });
        let expected = 0.5 * 9.81 * 20_f64.to_radians().sin() * 0.25;
        Ok(Check::relative("travel", x * tilt.cos() - y * tilt.sin(), expected, 0.03)
            .from("g sinθ t² / 2"))
    };
    let placements = [
        (20.0, 0.0),
        (20.0, 0.009),
        (0.0, 0.0),
        (0.0, 0.011),
        (4.0, 0.005),
        (45.0, 0.003),
        (-12.0, 0.016),
    ];
    Ok(Findings::from_iter([worst(placements, judge)?]))
}

/// Water leaves a nozzle that lies on the floor, four cells deep.
const STREAM: &str = r#"
    parameters.level = 0.05
    domain = { min = [0, 0], max = [1.6, 0.4], resolution = 80, walls.x_max = "open" }
    time = { end = 0.7, fps = 10 }
    materials.water = { density = 1000, viscosity = 0.001 }
    solid = [{ shape.half_space = { point = [0, "level"], normal = [0, 1] } }]
    inflow = [{ material = "water", center = [0.2, "level + 0.04"], diameter = 0.08, velocity = [3, 0] }]"#;

fn stream(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |level: f64| {
        let run = trial.run(STREAM, &[&format!("parameters.level={level}")])?;
        let top = component(run.last().extent.map(|[_, max]| max), 1);
        Ok(Check::absolute("height in cells", (top - level) / 0.02, 4.0, 0.75).from("the nozzle"))
    };
    Ok(Findings::from_iter([worst(
        [0.04, 0.0415, 0.045, 0.05, 0.0535, 0.057, 0.0593, 0.0597],
        judge,
    )?]))
}
