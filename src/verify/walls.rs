//! A wall that cuts the cells adds no drag and no lift of its own, and holds what lies on it.

use super::placement::worst;
use super::rows::{component, greatest};
use super::{Case, CaseError, Check, Findings, Trial};
use crate::measurements::Measurements;

pub(super) const CASES: &[Case] = &[
    Case { name: "slope", run: slope },
    Case { name: "stream", run: stream },
    Case { name: "thin-film", run: thin_film },
    Case { name: "suction", run: suction },
];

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

/// A film under a cell thick, with surface tension, on a wall along gravity.
const THIN_FILM: &str = r#"
    gravity = [1, 0]
    parameters = { level = 3, depth = 0.3 }
    domain = { min = [0, 0], max = [16, 12], resolution = 16, walls.x = "periodic" }
    time = { end = 3, fps = 1 }
    materials.it = { density = 1, viscosity = 1000, surface_tension = 1 }
    solid = [{ shape.half_space = { point = [0, "level"], normal = [0, 1] } }]
    liquid = [{ material = "it", shape.half_space = { point = [0, "level + depth"], normal = [0, 1] } }]"#;

/// The grid cannot give such a film its true speed, but it must not lose it or let it slide.
fn thin_film(trial: &Trial) -> Result<Findings, CaseError> {
    let mut films = Vec::new();
    for level in [3.05, 3.2, 3.35, 3.48, 3.6, 3.8, 3.95] {
        for depth in [0.3, 0.6] {
            let place = format!("parameters={{ level = {level}, depth = {depth} }}");
            let run = trial.run(THIN_FILM, &[&place])?;
            let Measurements { volume, kinetic_energy, .. } = *run.last();
            films.push([volume / (16.0 * depth), (2.0 * kinetic_energy / volume).sqrt()]);
        }
    }
    let kept = |&[share, _]: &[f64; 2]| Ok(Check::relative("share kept", share, 1.0, 0.01));
    let speed = greatest(films.iter().map(|&[_, speed]| speed));
    Ok(Findings::from_iter([
        worst(&films, kept)?.from("the start"),
        Check::at_most("greatest speed", speed, 1.0 / 2000.0, 1.0).from("a film one cell thick"),
    ]))
}

/// A pool on a floor that swallows it, and rises by `rise` across the pool's width of 1. The floor's
/// normal is blurred where it meets a side, which costs up to half a cell of its length.
const SUCTION: &str = r#"
    parameters = { level = 0.1, rise = 0 }
    domain = { min = [0, 0], max = [1, 1], resolution = 32, walls = "slip" }
    time = { end = 2, fps = 5 }
    materials.it = { density = 1000, viscosity = 100 }
    solid = [{ suction = 0.05, shape.half_space = { point = [0, "level"], normal = ["-rise", 1] } }]
    liquid = [{ material = "it", shape.half_space = { point = [0, 0.8], normal = [0, 1] } }]"#;

fn suction(trial: &Trial) -> Result<Findings, CaseError> {
    let mut losses = Vec::new();
    for (level, rise) in [(0.125, 0.0), (0.11, 0.0), (0.0949, 0.0), (0.1, 0.04), (0.07, 0.37)] {
        let run =
            trial.run(SUCTION, &[&format!("parameters={{ level = {level}, rise = {rise} }}")])?;
        let (first, last, exact) = (run.first(), run.last(), 0.05 * 2.0 * f64::hypot(1.0, rise));
        losses.push([last.volume, last.volume_expected].map(|left| (first.volume - left) / exact));
    }
    let judge = |(part, name): (usize, &str)| {
        let check = |loss: &[f64; 2]| Ok(Check::relative(name, loss[part], 1.0, 0.02));
        Ok(worst(&losses, check)?.from("area × speed × time"))
    };
    ["fall of volume / exact", "fall of volume_expected / exact"]
        .into_iter()
        .enumerate()
        .map(judge)
        .collect()
}
