//! Liquid that is thinner than a cell stays whole, and moves as it should.

use glam::DVec3;

use super::placement::{Placement, worst};
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};
use crate::grid::Snapshot;

pub(super) const CASES: &[Case] = &[
    Case { name: "thin-sheet", run: |trial| stream(trial, 2, 0.006, 0.07) },
    Case { name: "thin-thread", run: |trial| stream(trial, 3, 0.004, 0.014) },
    Case { name: "water-thread", run: water },
    Case { name: "coating", run: coating },
];

const CELL: f64 = 1.0 / 600.0;
const FALL: f64 = 0.075;
const GRAVITY: f64 = 9.81;
/// Of the syrup.
const KINEMATIC: f64 = 1.5e-3;

/// A jet that falls onto a floor.
fn pour(place: Placement, material: &str, diameter: f64, speed: f64, end: f64) -> String {
    let room = DVec3::new(7.0, 3.0, 7.0) * CELL;
    format!(
        "gravity = {}\n{}
         time = {{ end = {end}, fps = 20, cfl = 2 }}
         materials.syrup = {{ density = 1000, viscosity = {} }}
         solid = [{{ shape = {} }}]
         inflow = [{{ material = '{material}', center = {}, velocity = {}, diameter = {diameter} }}]
         probe = [{{ name = 'middle', shape = {} }}]",
        place.vector(GRAVITY * DVec3::NEG_Y),
        place.domain(-room - FALL * DVec3::Y, room),
        1000.0 * KINEMATIC,
        place.half_space(FALL * DVec3::NEG_Y, DVec3::Y),
        place.point(DVec3::ZERO),
        place.vector(speed * DVec3::NEG_Y),
        place.slice(DVec3::NEG_Y, [0.5 * FALL - CELL, 0.5 * FALL + CELL]),
    )
}

/// For each half cell down from the nozzle to the floor, whether there is liquid at that level.
fn wet_levels(snapshot: &Snapshot, place: Placement) -> impl Iterator<Item = bool> {
    let is_wet = move |level: u32| {
        let across = |k: i32| {
            DVec3::new(f64::from(k % 41 - 20), -2.0 * f64::from(level), f64::from(k / 41 - 20))
        };
        (0..41 * 41).any(|k| snapshot.level_set(place.placed(across(k) * CELL / 4.0).into()) < 0.0)
    };
    (1..(2.0 * FALL / CELL) as u32).map(is_wet)
}

/// The speed halfway down, and at the foot, by Trouton's equation `u' = g / u + k ν (u'/u)'` with no tension there.
fn trouton(ratio: f64, start: f64) -> [f64; 2] {
    const STEPS: u32 = 20_000;
    // Upwards from the foot, which is the stable way.
    let climb = |foot: f64, height: f64| {
        let (dz, mut u, mut stretch) = (height / f64::from(STEPS), foot, 0.0);
        for _ in 0..STEPS {
            stretch += dz * (GRAVITY / u - u * stretch) / (ratio * KINEMATIC);
            u = (u * (-dz * stretch).exp()).max(1e-3 * start);
        }
        u
    };
    let [mut low, mut high] = [start, start + (2.0 * GRAVITY * FALL).sqrt()];
    for _ in 0..40 {
        let foot = low.midpoint(high);
        *(if climb(foot, FALL) < start { &mut low } else { &mut high }) = foot;
    }
    [climb(low, FALL / 2.0), low]
}

fn stream(
    trial: &Trial,
    dimension: usize,
    diameter: f64,
    speed: f64,
) -> Result<Findings, CaseError> {
    let [expected, foot] = trouton(if dimension == 2 { 4.0 } else { 3.0 }, speed);
    let (mut speeds, mut gaps) = (Vec::new(), Vec::new());
    // A thread goes on swinging for a while after its first drop has fallen.
    let end = [0.7, 1.2][dimension - 2];
    let tried = if trial.full { 6 } else { [3, 1][dimension - 2] };
    for place in Placement::all(dimension, CELL).skip(1).take(tried) {
        let scene = trial.scene(&pour(place, "syrup", diameter, speed, end), &[])?;
        let mut simulation = trial.simulation(&scene)?;
        while !simulation.is_finished() {
            simulation.step()?;
            if simulation.frame().is_some() {
                let levels = Vec::from_iter(wet_levels(&simulation.snapshot()?, place));
                let tip = levels.iter().rposition(|&is_wet| is_wet).unwrap_or(0);
                gaps.push(levels[..tip].iter().filter(|&&is_wet| !is_wet).count() as f64);
            }
        }
        speeds.push(-place.own_vector(simulation.measurements().probes[0].velocity).y);
    }
    let judge = |speed: f64| {
        Ok(Check::relative("speed halfway down", speed, expected, 0.15).from("Trouton's equation"))
    };
    Ok(Findings::from_iter([
        worst(speeds, judge)?,
        Check::absolute("dry levels above its tip", greatest(gaps), 0.0, 0.5).from("a steady flux"),
        Check::reported(
            "cells across at its foot",
            diameter / CELL * (speed / foot).powf(1.0 / (dimension - 1) as f64),
        ),
    ]))
}

/// At a Weber number of 0.8 water drips, or its jet breaks within a few diameters.
fn water(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |place: Placement| {
        let scene = trial.scene(&pour(place, "water", 0.006, 0.1, 0.25), &["time.fps=100"])?;
        let (mut simulation, mut most) = (trial.simulation(&scene)?, 0);
        while !simulation.is_finished() {
            simulation.step()?;
            if simulation.frame().is_some() {
                let levels = Vec::from_iter(wet_levels(&simulation.snapshot()?, place));
                most = most.max(levels.windows(2).filter(|pair| pair[1] && !pair[0]).count());
            }
        }
        Ok(Check::at_least("drops that have left the jet", most as f64, 1.0).from("Rayleigh 1878"))
    };
    Placement::all(3, CELL).skip(1).take(if trial.full { 3 } else { 1 }).map(judge).collect()
}

/// Honey drains off a wall 20 cells high, until it is half a cell thick at the foot.
fn coating(trial: &Trial) -> Result<Findings, CaseError> {
    let (cell, height, kinematic) = (1e-3, 0.02, 10.0 / 1420.0);
    let end = kinematic * height / (GRAVITY * 0.25 * cell * cell);
    let judge = |place: Placement| {
        let scene = format!(
            "gravity = {}\n{}
             time = {{ end = {end}, fps = 0.25 }}
             materials.it = {{ density = 1420, viscosity = 10 }}
             solid = [{{ shape = {} }}]
             liquid = [{{ material = 'it', shape.intersect = [{}, {}] }}]
             drain = [{{ shape = {} }}]",
            place.vector(GRAVITY * DVec3::NEG_Y),
            place.domain(DVec3::new(-3.0, -3.0, 0.0) * cell, DVec3::new(8.0, 25.0, 0.0) * cell),
            place.half_space(DVec3::ZERO, DVec3::X),
            place.half_space(2.0 * cell * DVec3::X, DVec3::X),
            place.slice(DVec3::Y, [0.0, height]),
            place.half_space(DVec3::ZERO, DVec3::Y),
        );
        let run = trial.run(&scene, &[])?;
        let jeffreys =
            |time: f64| 2.0 / 3.0 * height * (kinematic * height / (GRAVITY * time)).sqrt();
        let ratios = [0.25, 0.5, 1.0]
            .map(|share| run.at(share * end, |row| row.volume) / jeffreys(share * end));
        let ratio = ratios.into_iter().max_by(|a, b| (a - 1.0).abs().total_cmp(&(b - 1.0).abs()));
        Ok(Check::relative("volume / exact", ratio.unwrap_or(f64::NAN), 1.0, 0.2)
            .from("Jeffreys 1930"))
    };
    let tried = if trial.full { usize::MAX } else { 3 };
    Ok(Findings::from_iter([worst(
        Placement::all(2, cell).skip(usize::from(!trial.full)).take(tried),
        judge,
    )?]))
}
