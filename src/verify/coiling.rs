//! The thread of silicone oil of Ribe, Habibi and Bonn (2006): its fall, and its coiling.

use glam::DVec3;

use super::placement::{Placement, worst};
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};
use crate::measurements::Measurements;
use crate::orbit::Track;

pub(super) const CASES: &[Case] = &[Case { name: "straight-thread", run: straight }];

pub(super) const LONG_CASES: &[Case] = &[
    Case { name: "coiling", run: |trial| coiling(trial, 0.0215, [3.573, 1.224e-3]) },
    Case { name: "coiling-no-tension", run: |trial| coiling(trial, 0.0, [5.227, 1.289e-3]) },
];

const CELL: f64 = 0.68e-3 / 5.6;
const FALL: f64 = 0.01;
/// About the height of the coil's pile, which the fall leaves out.
const PILE: f64 = 1e-3;
/// By this time the swirl that starts the coiling has been forgotten.
const COILING_FROM: f64 = 4.0;

/// With no wobble, nothing should move the thread off its axis before it has fallen its 10 mm.
fn straight(trial: &Trial) -> Result<Findings, CaseError> {
    let mut rows = Vec::new();
    let judge = |place: Placement| {
        let slice = |k: u32| {
            let range = [k, k + 1].map(|end| FALL * f64::from(end) / 5.0);
            format!("{{ name = 'p{k}', shape = {} }}", place.slice(DVec3::NEG_Y, range))
        };
        let room = DVec3::splat(9.0 * CELL);
        let scene = format!(
            "gravity = {}\n{}
             time = {{ end = 1.2, fps = 1 }}
             materials.oil = {{ density = 970, viscosity = 97, surface_tension = 0.0215 }}
             inflow = [{{ material = 'oil', center = {}, direction = {}, diameter = 0.68e-3, flow_rate = 2.15e-9, wobble = 0 }}]
             probe = [{}]",
            place.vector(-9.81 * DVec3::Y),
            place.domain(-room - FALL * DVec3::Y, room),
            place.point(DVec3::ZERO),
            place.vector(DVec3::NEG_Y),
            Vec::from_iter((0..5).map(slice)).join(", "),
        );
        let run = trial.run(&scene, &[])?;
        // A slice that the tip has only just reached holds a few slivers, whose centre means little.
        let readings =
            run.0.iter().flat_map(|row| &row.probes).filter(|it| it.volume > 50.0 * CELL.powi(3));
        let stray =
            greatest(readings.map(|it| place.own_point(it.centroid).with_y(0.0).length() / CELL));
        rows.extend(run.0);
        Ok(Check::absolute("cells off its axis", stray, 0.0, 0.1).from("symmetry"))
    };
    let (skipped, tried) = if trial.full { (0, usize::MAX) } else { (2, 2) };
    let stray = worst(Placement::all(3, CELL).skip(skipped).take(tried), judge)?;
    Ok(Findings::from_iter([stray, iterations(&rows)]))
}

/// A multigrid that cannot see the thread bend takes two to four times the limit.
fn iterations(rows: &[Measurements]) -> Check {
    let mean = rows.iter().map(|row| f64::from(row.iterations)).sum::<f64>() / rows.len() as f64;
    Check::at_most("iterations a step", mean, 20.0, 1.0).from("the design")
}

/// The overrides that lay `scenes/coiling.toml` on the grid by `place`.
fn placed(place: Placement) -> [String; 7] {
    let (room, nozzle) = (DVec3::new(4.2e-3, 3.0 * CELL, 4.2e-3), (FALL + PILE) * DVec3::Y);
    let [down, first, second] = [DVec3::NEG_Y, DVec3::X, DVec3::Z].map(|own| place.turned(own));
    let gravity = [0, 1, 2].map(|axis| {
        let swirl = format!("({})*cos(4.4*t) + ({})*sin(4.4*t)", first[axis], second[axis]);
        format!("9.81*({}) + swirl*({swirl})*max(0, min(1, 3 - t))", down[axis])
    });
    [
        format!("gravity={gravity:?}"),
        place.domain(-room, room + nozzle),
        format!("solid.0.shape={}", place.half_space(DVec3::ZERO, DVec3::Y)),
        format!("inflow.0.center={}", place.point(nozzle)),
        format!("inflow.0.direction={}", place.vector(DVec3::NEG_Y)),
        format!("probe.0.shape={}", place.slice(DVec3::Y, [PILE + 1.2e-3, PILE + 1.6e-3])),
        "time.fps=1".into(),
    ]
}

/// The last argument has the frequency and the radius of a slender rod that falls 10 mm.
fn coiling(
    trial: &Trial,
    tension: f64,
    [frequency, radius]: [f64; 2],
) -> Result<Findings, CaseError> {
    let (mut orbits, mut work, mut speeds) = (Vec::new(), Vec::new(), Vec::new());
    for place in Placement::all(3, CELL).take(if trial.full { 6 } else { 1 }) {
        let (placed, oil) = (placed(place), format!("materials.oil.surface_tension={tension}"));
        let overrides = Vec::from_iter(placed.iter().chain([&oil]).map(String::as_str));
        let run = trial.run("coiling", &overrides)?;
        let rows = &run.0[run.0.partition_point(|row| row.time < COILING_FROM)..];
        let mut track = Track::default();
        rows.iter().for_each(|row| track.add(row.time, &row.probes[0]));
        let orbit = track.orbit(place.turned(DVec3::Y));
        orbits.push(orbit.map_or([f64::NAN; 2], |it| [it.frequency, it.radius]));
        work.push(iterations(rows));
        speeds.extend(rows.iter().map(|row| row.max_speed));
    }
    let judge = |name: &str, part: usize, expected: f64, limit: f64| {
        let check = |orbit: &[f64; 2]| Check::relative(name, orbit[part], expected, limit);
        worst(&orbits, |orbit| Ok(check(orbit).from("a slender rod")))
    };
    let most = work.into_iter().max_by(|a, b| a.measured.total_cmp(&b.measured));
    let frequencies = || orbits.iter().map(|orbit| orbit[0]);
    let checks = [
        judge("frequency", 0, frequency, 0.05)?,
        Check::reported("least frequency", -greatest(frequencies().map(|it| -it))),
        Check::reported("mean frequency", frequencies().sum::<f64>() / orbits.len() as f64),
        Check::reported("greatest frequency", greatest(frequencies())),
        judge("radius", 1, radius, 0.1)?,
        // A speck on the floor that nothing held would be flung off, a thousand times as fast.
        Check::at_most("greatest speed", greatest(speeds), frequency * radius, 5.0)
            .from("a slender rod"),
    ];
    Ok(checks.into_iter().chain(most).collect())
}
