//! Strings of liquid thin, break and draw back as surface tension has them.

use glam::DVec3;

use super::placement::{Placement, worst};
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};
use crate::measurements::Measurements;

pub(super) const CASES: &[Case] =
    &[Case { name: "lifted-string", run: lifted }, Case { name: "dripping-tap", run: dripping }];
pub(super) const LONG_CASES: &[Case] = &[Case { name: "breaking-thread", run: breaking }];

const CELL: f64 = 1e-3 / 6.0;

fn pieces(row: &Measurements) -> u32 {
    row.audit.map_or(0, |it| it.pieces)
}

/// Water drips from a mouth of 6 mm, which is 3.6 cells. The rim can bear a drop of `π d γ / ρ g` (Tate's law), and at a slow
/// rate six tenths of that falls (Harkins and Brown 1919). Flow adds to it, so it should lie between the two.
fn dripping(trial: &Trial) -> Result<Findings, CaseError> {
    const CELL: f64 = 1.0 / 600.0;
    let (diameter, speed) = (0.006, 0.01);
    let tate = std::f64::consts::PI * diameter * 0.072 / (1000.0 * 9.81);
    let mut found = Vec::new();
    let (skipped, tried) = if trial.full { (0, 6) } else { (1, 1) };
    for place in Placement::all(3, CELL).skip(skipped).take(tried) {
        let room = DVec3::new(5.0, 3.0, 5.0) * CELL;
        let scene = format!(
            "gravity = {}\n{}
             time.end = 1.05
             materials.it = {{ density = 1000, viscosity = 0.001, surface_tension = 0.072 }}
             inflow = [{{ material = 'it', center = {}, velocity = {}, diameter = {diameter} }}]
             probe = [{{ name = 'below', shape = {} }}]",
            place.vector(9.81 * DVec3::NEG_Y),
            place.domain(-room - 0.025 * DVec3::Y, room),
            place.point(DVec3::ZERO),
            place.vector(speed * DVec3::NEG_Y),
            place.slice(DVec3::NEG_Y, [0.014, 0.02]),
        );
        let run = trial.run(&scene, &[])?;
        let is_passing = |row: &Measurements| row.probes[0].volume > 0.3 * tate;
        let arrivals = run.0.windows(2).filter(|it| is_passing(&it[1]) && !is_passing(&it[0]));
        let times = Vec::from_iter(arrivals.map(|it| it[1].time));
        let period = times.get(1).map_or(f64::NAN, |second| second - times[0]);
        let rate = 0.25 * std::f64::consts::PI * diameter * diameter * speed;
        let passing = run.0.iter().filter(|row| is_passing(row));
        let aside = passing.map(|row| place.own_point(row.probes[0].centroid).with_y(0.0).length());
        found.push([period * rate / tate, greatest(aside) / CELL]);
    }
    Ok(Findings::from_iter([
        worst(&found, |it| {
            Ok(Check::absolute("a drop / Tate's", it[0], 0.8, 0.2).from("Tate's law"))
        })?,
        worst(&found, |it| {
            Ok(Check::absolute("cells off its axis", it[1], 0.0, 0.5).from("symmetry"))
        })?,
    ]))
}

/// A needle lays a dot of glue, stops and lifts 3.5 mm. A string of 0.1 mm draws back in about `6 μ R / γ` = 0.09 s.
fn lifted(trial: &Trial) -> Result<Findings, CaseError> {
    let mut found = Vec::new();
    let (skipped, tried, steps) =
        if trial.full { (0, 6, &[1.0, 0.003][..]) } else { (2, 1, &[1.0][..]) };
    for place in Placement::all(3, CELL).skip(skipped).take(tried) {
        for step in steps {
            let scene = format!(
                "gravity = {}\n{}
                 time = {{ end = 1.3, fps = 5, max_step = {step} }}
                 materials.glue = {{ density = 1100, viscosity = 5, surface_tension = 0.035 }}
                 solid = [{{ shape = {} }}]
                 probe = [{{ name = 'string', shape = {} }}, {{ name = 'cap', shape = {} }}]
                 [[inflow]]
                 material = 'glue'\ncenter = {}\nvelocity = {}\ndiameter = 0.8e-3\nstop = 0.2
                 keyframe = [{{ time = 0.2 }}, {{ time = 0.55, translate = {} }}]",
                place.vector(9.81 * DVec3::NEG_Y),
                place.domain(
                    DVec3::new(-1.6e-3, -3.0 * CELL, -1.6e-3),
                    DVec3::new(1.6e-3, 5.5e-3, 1.6e-3)
                ),
                place.half_space(DVec3::ZERO, DVec3::Y),
                place.slice(DVec3::Y, [1.3e-3, 3.5e-3]),
                place.slice(DVec3::Y, [4e-3, 5e-3]),
                place.point(0.8e-3 * DVec3::Y),
                place.vector(0.01 * DVec3::NEG_Y),
                place.vector(3.5e-3 * DVec3::Y),
            );
            let run = trial.run(&scene, &[])?;
            // It may break at the needle, and leave no cap there.
            let has_let_go = |row: &Measurements| row.time > 0.55 && row.probes[1].volume == 0.0;
            let breaks = run.0.iter().find(|row| pieces(row) > 1 || has_let_go(row));
            let breaks = breaks.map_or(f64::NAN, |row| row.time);
            let most = run.greatest(|row| row.probes[0].volume);
            let remains = run.0.iter().rfind(|row| row.probes[0].volume > 0.002 * most);
            let area =
                |time: f64| run.at(time, |row| row.audit.map_or(f64::NAN, |it| it.surface_area));
            found.push([
                remains.map_or(f64::NAN, |row| row.time - breaks),
                area(1.3) / area(breaks),
            ]);
        }
    }
    Ok(Findings::from_iter([
        worst(&found, |it| {
            Ok(Check::at_most("seconds to draw back", it[0], 0.5, 1.0).from("6 μ R / γ"))
        })?,
        worst(&found, |it| {
            Ok(Check::at_most("last area / that as it breaks", it[1], 1.0, 1.0).from("energy"))
        })?,
    ]))
}

/// A thread of radius 6 cells has a ripple of 30%. Near the end its neck thins at `0.0709 γ / μ` (Papageorgiou 1995), so
/// that and the radius at 1.2 s, which is still two cells, say when it breaks.
fn breaking(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |[x, z]: [f64; 2]| {
        let y = 1.5 * CELL;
        let scene = format!(
            "gravity = [0, 0, 0]
             domain = {{ min = [-0.003, 0, -0.003], max = [0.003, 0.006, 0.003], resolution = 36, walls = 'slip' }}
             time = {{ end = 2.7, fps = 10 }}
             materials.it = {{ density = 1000, viscosity = 10, surface_tension = 0.05 }}
             liquid = [{{ material = 'it', shape.implicit = 'hypot(x - {}, z - {}) - 0.001*(1 - 0.3*cos(pi*y/0.006))' }}]
             probe = [{{ name = 'neck', shape.box = {{ min = [-1, -1, -1], max = [1, {y}, 1] }} }}]",
            x * CELL,
            z * CELL,
        );
        let run = trial.run(&scene, &[])?;
        let radius = |volume: f64| (volume / (std::f64::consts::PI * y)).sqrt();
        let expected = 1.2 + radius(run.at(1.2, |row| row.probes[0].volume)) / (0.0709 * 0.005);
        let is_broken = |row: &&Measurements| pieces(row) > 1 || row.probes[0].volume == 0.0;
        let breaks = run.0.iter().find(is_broken).map_or(f64::NAN, |row| row.time);
        Ok(Check::relative("time of breaking", breaks, expected, 0.2).from("Papageorgiou 1995"))
    };
    let offsets = [[0.0, 0.0], [0.31, 0.5], [0.43, 0.71], [0.77, 0.1], [0.12, 0.37], [0.5, 0.5]];
    Ok(Findings::from_iter([worst(
        offsets.into_iter().take(if trial.full { 6 } else { 1 }),
        judge,
    )?]))
}
