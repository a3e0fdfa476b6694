//! The thread of silicone oil of Ribe, Habibi and Bonn (2006): its fall, and its coiling.

use glam::{DVec3, FloatExt};

use super::placement::{Placement, worst};
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};
use crate::measurements::Measurements;
use crate::orbit::Track;

pub(super) const CASES: &[Case] = &[Case { name: "straight-thread", run: straight }];

pub(super) const LONG_CASES: &[Case] = &[
    Case {
        name: "coiling",
        run: |trial| coiling(trial, 0.0215, [3.701, 3.579, 3.553, 3.573, 3.604], 1.224e-3),
    },
    Case {
        name: "coiling-no-tension",
        run: |trial| coiling(trial, 0.0, [4.866, 4.902, 5.042, 5.227, 5.414], 1.289e-3),
    },
];

const CELL: f64 = 0.68e-3 / 5.6;
const FALL: f64 = 0.01;
/// That of `scenes/coiling.toml` from the nozzle to the floor, and the time by which its thread has stopped folding.
const HEIGHT: f64 = 0.013;
const COILING_FROM: f64 = 8.0;
/// Probes of this depth are stacked on the floor. The thread's turns are counted in the highest.
const SLICE: f64 = 2.5e-4;
const SLICES: usize = 28;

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
    let (room, nozzle) = (DVec3::new(4.2e-3, 3.0 * CELL, 4.2e-3), HEIGHT * DVec3::Y);
    let slice = |k: usize| {
        format!(
            "{{ name = 'p{k}', shape = {} }}",
            place.slice(DVec3::Y, [k, k + 1].map(|end| SLICE * end as f64))
        )
    };
    [
        format!("gravity={}", place.vector(9.81 * DVec3::NEG_Y)),
        place.domain(-room, room + nozzle),
        format!("solid.0.shape={}", place.half_space(DVec3::ZERO, DVec3::Y)),
        format!("inflow.0.center={}", place.point(nozzle)),
        format!("inflow.0.direction={}", place.vector(DVec3::NEG_Y)),
        format!("probe=[{}]", Vec::from_iter((0..SLICES).map(slice)).join(", ")),
        "time.fps=1".into(),
    ]
}

/// The slices that the pile fills. Each holds several times what the thread above it does.
fn pile(row: &Measurements) -> usize {
    let thread = row.probes[SLICES - 1].volume;
    row.probes.iter().rposition(|it| it.volume > 4.0 * thread).map_or(0, |top| top + 1)
}

/// A slender rod has these `frequencies` at falls of 7 to 11 mm, and this `radius` at 10 mm.
fn coiling(
    trial: &Trial,
    tension: f64,
    frequencies: [f64; 5],
    radius: f64,
) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for place in Placement::all(3, CELL).skip(1).take(if trial.full { 3 } else { 1 }) {
        let (placed, oil) = (placed(place), format!("materials.oil.surface_tension={tension}"));
        let overrides = Vec::from_iter(placed.iter().chain([&oil]).map(String::as_str));
        let run = trial.run("coiling", &overrides)?;
        let rows = &run.0[run.0.partition_point(|row| row.time < COILING_FROM)..];
        let orbit = |slice: &dyn Fn(&Measurements) -> usize| {
            let mut track = Track::default();
            rows.iter()
                .for_each(|row| track.add(row.time, &row.probes[slice(row).min(SLICES - 1)]));
            track
                .orbit(place.turned(DVec3::Y))
                .map_or([f64::NAN; 2], |it| [it.frequency, it.radius])
        };
        let fall = 1e3
            * (HEIGHT - SLICE * rows.iter().map(pile).sum::<usize>() as f64 / rows.len() as f64);
        let below = (fall as usize).clamp(7, 10);
        let expected = frequencies[below - 7].lerp(frequencies[below - 6], fall - below as f64);
        // A speck on the floor that nothing held would be flung off, a thousand times as fast.
        let speed = greatest(rows.iter().map(|row| row.max_speed));
        checks.extend([
            Check::reported("mean fall that is left, mm", fall),
            Check::relative("frequency", orbit(&|_| SLICES)[0], expected, 0.05)
                .from("a slender rod"),
            Check::relative(
                "radius, 1.4 mm above the pile",
                orbit(&|row| pile(row) + 5)[1],
                radius,
                0.1,
            )
            .from("a slender rod"),
            Check::at_most("greatest speed", speed, expected * radius, 5.0).from("a slender rod"),
            iterations(rows),
        ]);
    }
    Ok(Findings::from_iter(checks))
}
