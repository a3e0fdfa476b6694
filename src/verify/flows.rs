//! Whole runs of scenes in `scenes/`, against theory and experiment.

use std::f64::consts::PI;

use super::check::order;
use super::rows::{Run, component};
use super::{Case, CaseError, Check, Findings, Trial};

const G: f64 = 9.81;

pub(super) const CASES: &[Case] = &[
    Case { name: "film", run: |trial| refine(trial, "film", film) },
    Case { name: "two-layers", run: |trial| refine(trial, "two-layers", two_layers) },
    Case {
        name: "hanging-sheet",
        run: |trial| refine(trial, "hanging-sheet", |run| hanging(run, 8.0)),
    },
    Case {
        name: "hanging-rod",
        run: |trial| refine(trial, "hanging-rod", |run| hanging(run, 6.0)),
    },
    Case { name: "cantilever", run: |trial| refine(trial, "cantilever", cantilever) },
    Case { name: "gravity-current", run: |trial| refine(trial, "gravity-current", planar_current) },
    Case {
        name: "gravity-current-3d",
        run: |trial| refine(trial, "gravity-current-3d", round_current),
    },
    Case { name: "drop", run: |trial| refine(trial, "drop", |run| drop(run, 1.0)) },
    Case { name: "drop-3d", run: |trial| refine(trial, "drop-3d", |run| drop(run, 2.0)) },
    Case { name: "wave", run: |trial| refine(trial, "wave", wave) },
    Case { name: "slide", run: |trial| refine(trial, "slide", slide) },
    Case { name: "dam-break", run: dam_break },
];

/// Judges the scene as it is and, in the full set, with cells half the size.
fn refine(trial: &Trial, name: &str, judge: fn(&Run) -> Vec<Check>) -> Result<Findings, CaseError> {
    let mut checks = judge(&trial.run(name, &[])?);
    if trial.full {
        let resolution = 2.0 * trial.scene(name, &[])?.domain.cells().max_element();
        let finer = judge(&trial.run(name, &[&format!("domain.resolution={resolution}")])?);
        let error = |check: &Check| check.measured - check.expected.unwrap_or(0.0);
        let with_order = |(coarse, fine): (&Check, Check)| {
            let order = order(&[[1.0, error(coarse)], [2.0, error(&fine)]]);
            Check { quantity: format!("{}, at {resolution}", fine.quantity), ..fine }
                .of_order(order)
        };
        checks.extend(checks.iter().zip(finer).map(with_order).collect::<Vec<_>>());
    }
    Ok(checks.into_iter().collect())
}

fn film(run: &Run) -> Vec<Check> {
    let speed = 1260.0 * G * 0.5 * 0.0103_f64.powi(2) / (2.0 * 5.0);
    vec![
        Check::relative("surface speed", run.last().max_speed, speed, 0.01)
            .from("ρ g sinθ h² / 2μ"),
    ]
}

/// The shear stress is the same in both layers, and the speed is linear in each.
fn two_layers(run: &Run) -> Vec<Check> {
    let resistance = |y: f64| y.min(0.41) / 1000.0 + (y - 0.41).max(0.0) / 0.1;
    let layer = |probe: usize, name: &str, y: f64| {
        let speed = component(run.last().probes[probe].velocity, 0);
        Check::relative(name, speed, resistance(y) / resistance(1.0), 0.02).from("Couette flow")
    };
    vec![layer(0, "speed in the thick layer", 0.1875), layer(1, "speed in the thin layer", 0.5625)]
}

fn tip_speed(run: &Run) -> f64 {
    -component(run.last().probes[0].velocity, 1)
}

/// The extensional viscosity is `4μ` for a sheet and `3μ` for a rod; `divisor` is twice its factor.
fn hanging(run: &Run, divisor: f64) -> Vec<Check> {
    let source = if divisor == 8.0 { "ρ g L² / 8μ" } else { "ρ g L² / 6μ" };
    vec![
        Check::relative("tip speed", tip_speed(run), 1000.0 * G / (divisor * 1e5), 0.05)
            .from(source),
    ]
}

fn cantilever(run: &Run) -> Vec<Check> {
    let speed = 3.0 * 1000.0 * G / (8.0 * 3e7 * 0.08 * 0.08);
    vec![Check::relative("tip speed", tip_speed(run), speed, 0.1).from("3 ρ g L⁴ / 8μh²")]
}

fn front(row: &crate::Measurements) -> f64 {
    component(row.extent.map(|[_, max]| max), 0)
}

/// `g / 3ν` of both currents.
const SPREAD: f64 = G / (3.0 * 0.5);

fn planar_current(run: &Run) -> Vec<Check> {
    let expected = 1.411 * (SPREAD * (0.35 * 0.25_f64).powi(3) * run.last().time).powf(0.2);
    vec![Check::relative("front", front(run.last()), expected, 0.05).from("Huppert 1982")]
}

fn round_current(run: &Run) -> Vec<Check> {
    let expected =
        0.894 * (SPREAD * (PI * 0.33 * 0.33 * 0.28).powi(3) * run.last().time).powf(0.125);
    vec![Check::relative("front", front(run.last()), expected, 0.05).from("Huppert 1982")]
}

/// `curvatures` is 1 for a circle and 2 for a sphere.
fn drop(run: &Run, curvatures: f64) -> Vec<Check> {
    let pressure = run.last().probes[0].pressure.unwrap_or(f64::NAN);
    vec![
        Check::relative("pressure", pressure, curvatures * 0.03 / 0.001, 0.02)
            .from("Laplace's law"),
        Check::absolute(
            "greatest stray speed, in γ/μ",
            run.greatest(|row| row.max_speed) * 0.5 / 0.03,
            0.0,
            0.01,
        )
        .from("rest"),
    ]
}

fn wave(run: &Run) -> Vec<Check> {
    let amplitude = |row: &crate::Measurements| (row.probes[0].volume - row.volume / 2.0) / 0.05;
    let points =
        [(1.0, 0.58770), (2.0, -0.17842), (3.0, -0.62238), (6.0, 0.32384), (10.0, -0.22941)];
    let check = |(time, expected)| {
        Check::absolute(format!("a/a₀ at ωt = {time}"), run.at(time, amplitude), expected, 0.03)
            .from("Prosperetti's solution")
    };
    points.map(check).into()
}

fn slide(run: &Run) -> Vec<Check> {
    let acceleration = component(run.last().probes[0].velocity, 0) / run.last().time;
    vec![Check::relative("acceleration", acceleration, G * (PI / 9.0).sin(), 0.01).from("g sinθ")]
}

/// The experiment's figures are as digitised in PySPH.
fn dam_break(trial: &Trial) -> Result<Findings, CaseError> {
    let (run, width) = (trial.run("dam-break", &[])?, 0.05715);
    let points = [(0.832, 1.217), (1.219, 1.474), (1.997, 2.292), (2.547, 2.995), (3.345, 4.134)];
    let fronts = points.map(|(time, expected)| {
        let measured = run.at(time / (2.0 * G / width).sqrt(), front) / width;
        Check::relative(format!("front/a at t √(2g/a) = {time}"), measured, expected, 0.25)
            .from("Martin and Moyce 1952")
    });
    let volume = Check::relative("volume after 1 s", run.last().volume, 2.0 * width * width, 0.005)
        .from("2a²");
    Ok(fronts.into_iter().chain([volume]).collect())
}
