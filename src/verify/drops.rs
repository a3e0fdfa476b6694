//! Surface tension moves no drop as a whole, and merges two at the right rate.

use glam::{DVec2, DVec3};

use super::placement::{Placement, worst};
use super::rows::{Run, greatest};
use super::{Case, CaseError, Check, Findings, Trial};
use crate::grid::Snapshot;

pub(super) const CASES: &[Case] = &[
    Case { name: "resting-drop", run: resting },
    Case { name: "drops-apart", run: apart },
    Case { name: "merging-drops", run: |trial| merging(trial, HONEY, 0.6) },
    Case { name: "speck", run: speck },
    Case { name: "hopper", run: hopper },
];

pub(super) const LONG_CASES: &[Case] =
    &[Case { name: "merging-water", run: |trial| merging(trial, WATER, 0.2) }];

/// Six, or else only a slanted one.
fn placements(trial: &Trial, cell: f64) -> impl Iterator<Item = Placement> {
    let (skipped, tried) = if trial.full { (0, 6) } else { (2, 1) };
    Placement::all(2, cell).skip(skipped).take(tried)
}

/// How far the centroid strays along a floor.
fn wander(run: &Run, place: Placement) -> f64 {
    let start = place.own_point(run.first().centroid).x;
    run.greatest(|row| (place.own_point(row.centroid).x - start).abs())
}

/// A drop of radius 6 cells settles on a floor: the domain's, or a solid one at any slant.
fn resting(trial: &Trial) -> Result<Findings, CaseError> {
    const CELL: f64 = 1.0 / 3000.0;
    let mut checks = Vec::new();
    for (material, floor, end, limit) in [
        ("honey", "slip", 3.0, 0.1),
        ("honey", "no-slip", 3.0, 0.1),
        ("honey", "solid", 3.0, 0.1),
        ("water", "slip", if trial.full { 1.2 } else { 0.4 }, 0.5),
        ("water", "no-slip", 0.4, 0.5),
        ("water", "solid", 0.4, 0.5),
    ] {
        let judge = |place: Placement| {
            let place = if floor == "solid" { place } else { place.along_x() };
            let room = match floor {
                "solid" => format!(
                    "{}\nsolid = [{{ shape = {} }}]",
                    place.domain(
                        DVec3::new(-16.0, -3.0, 0.0) * CELL,
                        DVec3::new(16.0, 10.0, 0.0) * CELL
                    ),
                    place.half_space(DVec3::ZERO, DVec3::Y)
                ),
                _ => format!(
                    "domain = {{ min = [-0.008, 0], max = [0.008, 0.004], resolution = 48, walls = '{floor}' }}"
                ),
            };
            let scene = format!(
                "gravity = {}\n{room}
                 time.end = {end}
                 liquid = [{{ material = '{material}', shape.sphere = {{ center = {}, radius = 0.002 }} }}]",
                place.vector(9.81 * DVec3::NEG_Y),
                place.point(DVec3::ZERO),
            );
            let cells = wander(&trial.run(&scene, &[])?, place) / CELL;
            Ok(Check::absolute(format!("cells moved, {material}, {floor}"), cells, 0.0, limit)
                .from("symmetry"))
        };
        if trial.full || floor == "slip" {
            checks.push(worst(placements(trial, CELL), judge)?);
        }
    }
    Ok(Findings::from_iter(checks))
}

/// Weightless drops of the material `it` along x, each given by its centre and its radius, with a `margin` round them.
fn drops(place: Placement, it: &str, drops: [[f64; 2]; 2], margin: f64) -> String {
    let [[left, first], [right, second]] = drops;
    let drops = drops.map(|[centre, radius]| {
        format!(
            "{{ material = 'it', shape.sphere = {{ center = {}, radius = {radius} }} }}",
            place.point(centre * DVec3::X)
        )
    });
    let high = first.max(second) + margin;
    format!(
        "gravity = [0, 0]\n{}\nmaterials.it = {it}\nliquid = [{}]\n",
        place.domain(
            DVec3::new(left - first - margin, -high, 0.0),
            DVec3::new(right + second + margin, high, 0.0)
        ),
        drops.join(", ")
    )
}

const HONEY: &str = "{ density = 1000, viscosity = 10, surface_tension = 0.05 }";
const WATER: &str = "{ density = 1000, viscosity = 0.001, surface_tension = 0.07 }";

fn apart(trial: &Trial) -> Result<Findings, CaseError> {
    const CELL: f64 = 1e-3;
    let all = [
        ("honey", HONEY, 2.0),
        ("water", WATER, 2.0),
        ("honey", HONEY, 3.0),
        ("water", WATER, 5.0),
    ];
    let pair = |&(name, it, gap): &(&str, &str, f64)| {
        worst(placements(trial, CELL), |place| {
            let centre = (6.0 + 0.5 * gap) * CELL;
            let scene = drops(place, it, [[-centre, 6.0 * CELL], [centre, 6.0 * CELL]], 4.0 * CELL);
            let right = place.half_space(DVec3::ZERO, DVec3::NEG_X);
            let end = if name == "honey" { 2.0 } else { 0.5 };
            let run = trial.run(
                &format!(
                    "{scene}time.end = {end}\nprobe = [{{ name = 'right', shape = {right} }}]"
                ),
                &[],
            )?;
            let start = place.own_point(run.first().probes[0].centroid);
            let moved =
                run.greatest(|row| place.own_point(row.probes[0].centroid).distance(start)) / CELL;
            Ok(Check::absolute(format!("cells moved, {name}, {gap} apart"), moved, 0.0, 0.1)
                .from("momentum"))
        })
    };
    all[..if trial.full { 4 } else { 2 }].iter().map(pair).collect()
}

/// A drop of water whose radius is under a cell is thrown sideways, and falls 20 cells.
fn speck(trial: &Trial) -> Result<Findings, CaseError> {
    const CELL: f64 = 6.25e-4;
    let (end, thrown, gravity) = (0.05, 0.1 * DVec3::X, 9.81 * DVec3::NEG_Y);
    let travel = end * (thrown + 0.5 * end * gravity);
    let each = |(dimension, radius): (usize, f64)| {
        let (skipped, tried) = if trial.full { (1, 6) } else { (1, 1) };
        worst(Placement::all(dimension, CELL).skip(skipped).take(tried), |place| {
            let room = DVec3::new(5.0, 5.0, 5.0 * (dimension - 2) as f64) * CELL;
            let scene = format!(
                "gravity = {}\n{}
                 time.end = {end}
                 liquid = [{{ material = 'water', velocity = {}, shape.sphere = {{ center = {}, radius = {} }} }}]",
                place.vector(gravity),
                place.domain(travel.min(DVec3::ZERO) - room, travel.max(DVec3::ZERO) + room),
                place.vector(thrown),
                place.point(DVec3::ZERO),
                radius * CELL,
            );
            let run = trial.run(&scene, &[])?;
            let [from, to] = [run.first(), run.last()].map(|row| place.own_point(row.centroid));
            let miss = (to - from).distance(travel) / travel.length();
            Ok(Check::absolute(format!("miss / travel, {dimension}D"), miss, 0.0, 0.1)
                .from("free flight"))
        })
    };
    [(2, 0.6), (3, 0.8)].into_iter().map(each).collect()
}

/// How far from round the liquid is, and the angle in degrees from x to the nearer of its principal axes.
fn tilt(snapshot: &Snapshot, place: Placement, cell: f64) -> [f64; 2] {
    let points = (0..160 * 160)
        .map(|k| (DVec2::new(f64::from(k % 160), f64::from(k / 160)) - 79.5) * cell / 4.0);
    let wet = |p: DVec2| {
        (0.5 - 4.0 * snapshot.level_set(place.placed(p.extend(0.0)).into()) / cell).clamp(0.0, 1.0)
    };
    let points = Vec::from_iter(points.map(|p| (p, wet(p))));
    let sum =
        |of: &dyn Fn(DVec2) -> f64| points.iter().map(|&(p, weight)| weight * of(p)).sum::<f64>();
    let centre = DVec2::new(sum(&|p| p.x), sum(&|p| p.y)) / sum(&|_| 1.0);
    let [xx, yy, xy] =
        [[0, 0], [1, 1], [0, 1]].map(|[a, b]| sum(&|p| (p - centre)[a] * (p - centre)[b]));
    [(xx - yy).hypot(2.0 * xy) / (xx + yy), 0.5 * (2.0 * xy / (xx - yy)).atan().to_degrees()]
}

/// Drops of radius 8 and 6 cells touch. They are symmetric about the line through them, so that stays where it is.
fn merging(trial: &Trial, it: &str, end: f64) -> Result<Findings, CaseError> {
    const CELL: f64 = 2.5e-4;
    let mut checks = Vec::new();
    let mut found = Vec::new();
    for place in placements(trial, CELL) {
        let scene =
            drops(place, it, [[-6.0 * CELL, 8.0 * CELL], [7.8 * CELL, 6.0 * CELL]], 11.0 * CELL);
        let scene =
            trial.scene(&format!("{scene}time = {{ end = {end}, fps = {} }}", 40.0 / end), &[])?;
        let (mut simulation, mut tilts, mut moves) =
            (trial.simulation(&scene)?, Vec::new(), Vec::new());
        let start = place.own_point(simulation.measurements().centroid);
        while !simulation.is_finished() {
            moves.push(place.own_point(simulation.step()?.centroid).distance(start) / CELL);
            if simulation.frame().is_some() {
                tilts.push(tilt(&simulation.snapshot()?, place, CELL));
            }
        }
        // A drop that rings is nearly round twice in each period, and then has no axes. So each swing is judged at its end.
        let ends =
            tilts.windows(3).filter(|own| it == HONEY || own[1][0] > own[0][0].max(own[2][0]));
        found.push([greatest(ends.map(|it| it[1][1].abs())), greatest(moves)]);
    }
    for (part, quantity, limit) in [(0, "degrees turned", 1.0), (1, "cells moved", 0.5)] {
        let check = |it: &[f64; 2]| Check::absolute(quantity, it[part], 0.0, limit);
        checks.push(worst(&found, |it| Ok(check(it).from("symmetry")))?);
    }
    Ok(Findings::from_iter(checks))
}

/// `γ t / μ R`, and the half-length over `R` then, of two cylinders that merge in creeping flow (Hopper 1984).
const HOPPER: [[f64; 2]; 3] = [[0.5, 1.92881], [1.0, 1.82156], [2.0, 1.64051]];

/// The worst error in the half-length, as a share of it.
fn hopper_error(trial: &Trial, place: Placement, cell: f64) -> Result<f64, CaseError> {
    const RADIUS: f64 = 1e-3;
    let scene = drops(place, HONEY, [[-RADIUS, RADIUS], [RADIUS, RADIUS]], 0.5 * RADIUS);
    let scene = trial.scene(&format!("{scene}time = {{ end = 0.4, fps = 10 }}"), &[])?;
    let (mut simulation, mut errors) = (trial.simulation(&scene)?, Vec::new());
    for [time, expected] in HOPPER {
        while simulation.measurements().time < 0.2 * time - 1e-9 {
            simulation.step()?;
        }
        let snapshot = simulation.snapshot()?;
        let tip = |side: f64| {
            let closer = |x: f64, _| {
                x - snapshot.level_set(place.placed(side * x * DVec3::X).into()).clamp(-cell, cell)
            };
            (0..20).fold(expected * RADIUS, closer)
        };
        errors.push((tip(1.0).midpoint(tip(-1.0)) / (expected * RADIUS) - 1.0).abs());
    }
    Ok(greatest(errors))
}

fn hopper(trial: &Trial) -> Result<Findings, CaseError> {
    let error = |cells: f64| {
        let errors =
            placements(trial, 1e-3 / cells).map(|place| hopper_error(trial, place, 1e-3 / cells));
        errors.collect::<Result<Vec<_>, _>>().map(greatest)
    };
    let coarse = error(16.0)?;
    let mut checks = vec![
        Check::absolute("error in the half-length, 16 cells a radius", coarse, 0.0, 0.01)
            .from("Hopper 1984"),
    ];
    if trial.full {
        checks.push(
            Check::at_least("that over the error at 64", coarse / error(64.0)?, 2.0)
                .from("convergence"),
        );
    }
    Ok(Findings::from_iter(checks))
}
