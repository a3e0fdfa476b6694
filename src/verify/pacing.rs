//! The default step is short enough for the answer not to depend on it, and no shorter.

use super::placement::worst;
use super::rows::{Run, component};
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[
    Case { name: "fall", run: fall },
    Case { name: "drip", run: drip },
    Case { name: "ketchup-slump", run: ketchup },
    Case { name: "long-slope", run: long_slope },
    Case { name: "carried-cup", run: carried_cup },
];

/// What the scenes call `offset`, in cells.
fn offsets(trial: &Trial) -> impl Iterator<Item = String> {
    let all = [0.0, 0.31, 0.77].into_iter().take(if trial.full { 3 } else { 1 });
    all.map(|offset| format!("parameters.offset={offset}"))
}

const BLOB: &str = "
    domain = { min = [0, 0], max = [0.25, 1], resolution = 64 }
    time.end = 0.3
    liquid = [{ material = 'honey', shape.sphere = { center = ['0.125 + offset/99', '0.88 + offset/64'], radius = 0.07 } }]";

fn fall(trial: &Trial) -> Result<Findings, CaseError> {
    let at = |time: f64| {
        let variants = offsets(trial).flat_map(|it| [10, 30].map(|fps| (it.clone(), fps)));
        worst(variants, |(offset, fps)| {
            let settings = [&offset, &format!("time.fps={fps}"), &format!("time.end={time}")];
            let run = trial.run(BLOB, &settings.map(String::as_str))?;
            let fall = component(run.first().centroid, 1) - component(run.last().centroid, 1);
            Ok(Check::relative(format!("fall in {time} s"), fall, 4.905 * time * time, 0.005)
                .from("g t² / 2"))
        })
    };
    [0.1, 0.3].into_iter().map(at).collect()
}

/// Compares the `travel` of a scene at each of some `times` with what it is in steps of `short`.
fn against_short_steps(
    trial: &Trial,
    (scene, short): (&str, f64),
    times: &[f64],
    travel: fn(&Run, f64) -> f64,
) -> Result<Findings, CaseError> {
    let short = format!("time.max_step={short}");
    let pair =
        |offset: String| Ok([trial.run(scene, &[&offset])?, trial.run(scene, &[&offset, &short])?]);
    let pairs: Vec<[Run; 2]> = offsets(trial).map(pair).collect::<Result<_, CaseError>>()?;
    let at = |&time: &f64| {
        worst(&pairs, |[default, fine]| {
            let ratio = travel(default, time) / travel(fine, time);
            Ok(Check::relative(
                format!("travel by {time:.3} s / that in short steps"),
                ratio,
                1.0,
                0.02,
            )
            .from("convergence"))
        })
    };
    times.iter().map(at).collect()
}

/// How far one side of the box round the liquid has moved along `axis`.
fn advance(run: &Run, time: f64, side: usize, axis: usize) -> f64 {
    let [start, now] =
        [0.0, time].map(|it| run.at(it, |row| component(row.extent.map(|it| it[side]), axis)));
    (now - start).abs()
}

/// A sheet hangs from the ceiling, and stretches to more than twice its length.
const DRIP: &str = "
    domain = { min = [0, 0], max = [0.5, 2], resolution = 128 }
    time.end = 0.55
    materials.it = { density = 1000, viscosity = 400 }
    liquid = [{ material = 'it', shape.box = { min = ['0.2 + offset/64', '1.6 + offset/99'], max = ['0.3 + offset/64', 2] } }]";

fn drip(trial: &Trial) -> Result<Findings, CaseError> {
    against_short_steps(trial, (DRIP, 0.002), &[0.55], |run, time| advance(run, time, 0, 1))
}

const KETCHUP: &str = "
    domain = { min = [0, 0], max = [0.08, 0.048], resolution = 60, walls.x_min = 'slip' }
    time = { end = 0.5, fps = 24 }
    liquid = [{ material = 'ketchup', shape.box = { min = [-1, -1], max = ['0.015 + offset/750', '0.03 + offset/999'] } }]";

fn ketchup(trial: &Trial) -> Result<Findings, CaseError> {
    against_short_steps(trial, (KETCHUP, 0.001), &[1.0 / 12.0, 0.5], |run, time| {
        advance(run, time, 1, 0)
    })
}

/// A film of lava 2 m deep, on a slope that drops 30 m.
const SLOPE: &str = "
    domain = { min = [0, 0], max = [200, 40], resolution = 100, walls.x_max = 'open' }
    time = { end = 100, fps = 0.01 }
    materials.lava.viscosity = 1e5
    solid = [{ shape.half_space = { point = [0, '34 + 2*offset'], normal = [0.15, 1] } }]
    liquid = [{ material = 'lava', shape.half_space = { point = [0, '36 + 2*offset'], normal = [0.15, 1] } }]";

fn long_slope(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |offset: String| {
        let steps = trial.run(SLOPE, &[&offset])?.last().step as f64;
        Ok(Check::at_most("steps", steps, 40.0, 1.0).from("2μ / ρ g d"))
    };
    Ok(Findings::from_iter([worst(offsets(trial), judge)?]))
}

/// Half a cup of pitch is moved, stopped, and eased back part of the way.
const CUP: &str = "
    gravity = [0, 0]
    domain = { min = [0, 0], max = [40, 24], resolution = 40 }
    time = { end = 4, fps = 1 }
    materials.it = { density = 1, viscosity = 1e4 }
    liquid = [{ material = 'it', shape.implicit = 'y - 12.3' }]
    [[solid]]
    invert = true
    shape.sphere = { center = ['12 + offset', 12.1], radius = 9 }
    keyframe = [{ time = 0.6 }, { time = 1.7, translate = [9, 0] }, { time = 2.2 }, { time = 3.4, translate = [4, 0], ease = 'smooth' }]";

fn carried_cup(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |offset: String| {
        let (motion, run) =
            (trial.scene(CUP, &[&offset])?.solids[0].motion.clone(), trial.run(CUP, &[&offset])?);
        let start = component(run.first().centroid, 0) - motion.pivot.x;
        let lag = run.greatest(|row| {
            (component(row.centroid, 0) - motion.pose(row.time).pivot.x - start).abs()
        });
        Ok(Check::absolute("greatest lag in cells", lag, 0.0, 0.1).from("rigid motion"))
    };
    Ok(Findings::from_iter([worst(offsets(trial), judge)?]))
}
