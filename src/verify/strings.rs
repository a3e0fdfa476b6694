//! Strings of thick liquid thin, break and draw back as surface tension has them.

use glam::DVec3;

use super::placement::{Placement, worst};
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[Case { name: "lifted-string", run: lifted }];
pub(super) const LONG_CASES: &[Case] = &[Case { name: "breaking-thread", run: breaking }];

const CELL: f64 = 1e-3 / 6.0;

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
                 probe = [{{ name = 'string', shape = {} }}]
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
                place.point(0.8e-3 * DVec3::Y),
                place.vector(0.01 * DVec3::NEG_Y),
                place.vector(3.5e-3 * DVec3::Y),
            );
            let run = trial.run(&scene, &[])?;
            let breaks = run.0.iter().find(|row| row.audit.is_some_and(|it| it.pieces > 1));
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
             time = {{ end = 2.8, fps = 10 }}
             materials.it = {{ density = 1000, viscosity = 10, surface_tension = 0.05 }}
             liquid = [{{ material = 'it', shape.implicit = 'hypot(x - {}, z - {}) - 0.001*(1 - 0.3*cos(pi*y/0.006))' }}]
             probe = [{{ name = 'neck', shape.box = {{ min = [-1, -1, -1], max = [1, {y}, 1] }} }}]",
            x * CELL,
            z * CELL,
        );
        let run = trial.run(&scene, &[])?;
        let radius = |volume: f64| (volume / (std::f64::consts::PI * y)).sqrt();
        let expected = 1.2 + radius(run.at(1.2, |row| row.probes[0].volume)) / (0.0709 * 0.005);
        let whole = run.0.iter().filter(|row| radius(row.probes[0].volume) > 0.05 * CELL);
        Ok(Check::relative("time of breaking", greatest(whole.map(|row| row.time)), expected, 0.2)
            .from("Papageorgiou 1995"))
    };
    let offsets = [[0.0, 0.0], [0.31, 0.5], [0.43, 0.71], [0.77, 0.1], [0.12, 0.37], [0.5, 0.5]];
    Ok(Findings::from_iter([worst(
        offsets.into_iter().take(if trial.full { 6 } else { 1 }),
        judge,
    )?]))
}
