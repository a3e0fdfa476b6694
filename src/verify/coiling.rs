//! The thread of silicone oil of Ribe, Habibi and Bonn (2006): its fall, and its coiling.

use glam::DVec3;

use super::placement::{Placement, worst};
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
        let stray = super::rows::greatest(
            readings.map(|it| place.own_point(it.centroid).with_y(0.0).length() / CELL),
        );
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

/// `expected` has the frequency and the radius of a slender rod that falls 10 mm.
fn coiling(
    trial: &Trial,
    tension: f64,
    [frequency, radius]: [f64; 2],
) -> Result<Findings, CaseError> {
    let overrides = [&*format!("materials.oil.surface_tension={tension}"), "time.fps=1"];
    let from = trial.scene("coiling", &overrides)?.probes[0].orbit_from.unwrap_or(0.0);
    let (run, mut track) = (trial.run("coiling", &overrides)?, Track::default());
    let rows = &run.0[run.0.partition_point(|row| row.time < from)..];
    rows.iter().for_each(|row| track.add(row.time, &row.probes[0]));
    let [measured, coil] =
        track.orbit(DVec3::Y).map_or([f64::NAN; 2], |it| [it.frequency, it.coil_radius]);
    Ok(Findings::from_iter([
        Check::relative("frequency", measured, frequency, 0.05).from("a slender rod"),
        Check::relative("radius", coil, radius, 0.1).from("a slender rod"),
        iterations(rows),
    ]))
}
