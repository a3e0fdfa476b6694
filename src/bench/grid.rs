//! The grid method's timings.

use std::time::Instant;

use super::case::{ALPHAS, BenchError, Case, Report, Timing};
use crate::grid::predict;
use crate::verify::Trial;

/// Steps that are timed.
const STEPS: u32 = 10;

pub(super) const CASES: &[Case] = &[
    Case { name: "slump", time: |trial| time(trial, "slump", &[], 0.0) },
    Case { name: "jet-2d", time: |trial| time(trial, "jet-2d", &[], 2.5) },
    Case { name: "jet-3d", time: |trial| time(trial, "jet-3d", &[], 2.5) },
    Case { name: "thick", time: |trial| time(trial, "slump", &[THICK], 0.0) },
    Case { name: "pool", time: |trial| time(trial, "slump", &[POOL], 0.0) },
    Case { name: "sealed", time: |trial| time(trial, SEALED, &[], 0.0) },
    Case { name: "dam-break", time: |trial| time(trial, "slump", &DAM, 0.15) },
    Case { name: "coiling", time: |trial| time(trial, "coiling", &[], 3.0) },
    Case { name: "one-body", time: |trial| time(trial, "slump", &[&balls(&ONE)], 0.0) },
    Case { name: "fifty-bodies", time: |trial| time(trial, "slump", &[&balls(&fifty())], 0.0) },
    Case { name: "bodies", time: compare_bodies },
    Case { name: "materials", time: compare_materials },
];

/// α is 1,000.
const THICK: &str = "materials.goo.viscosity=24.4";
pub(super) const POOL: &str = "liquid.0.shape={ implicit = 'y - 0.7 - 0.1*cos(pi*x)*cos(pi*z)' }";
const DAM: [&str; 3] = [
    "liquid.0.shape.box={ min = [0, 0, 0], max = [0.3, 0.7, 1] }",
    "materials.goo.viscosity=1e-6",
    "time.end=0.4",
];

/// A full vessel, in which the liquid swirls.
const SEALED: &str = "
    domain = { min = [0, 0, 0], max = [1, 1, 1], resolution = 48 }
    time = { end = 0.1, fps = 10, max_step = 0.01 }
    materials.it = { density = 1, viscosity = 0.05 }
    liquid = [{ material = 'it', shape.box = { min = [0, 0, 0], max = [1, 1, 1] }, velocity = ['0.5 - y', 'x - 0.5', 0] }]";

/// Twelve cells across.
const ONE: [([f64; 3], f64); 1] = [([0.513, 0.371, 0.488], 0.094)];

/// The slump's floor, and free balls of these centres and radii: heavy, light and nearly neutral in turn.
fn balls(places: &[([f64; 3], f64)]) -> String {
    let ball = |((center, radius), density): (&([f64; 3], f64), &f64)| {
        format!(
            ", {{ density = {density}, shape.sphere = {{ center = {center:?}, radius = {radius} }} }}"
        )
    };
    let balls = String::from_iter(places.iter().zip([2.0, 0.5, 1.1].iter().cycle()).map(ball));
    format!("solid=[{{ shape.half_space = {{ point = [0, 0.1, 0], normal = [0, 1, 0] }} }}{balls}]")
}

/// Five cells across, all through the slump's block, and off any lattice.
fn fifty() -> Vec<([f64; 3], f64)> {
    let place = |k: u32| {
        let along = |index: u32, salt: u32| {
            0.12 * f64::from(index) + 0.02 * ((f64::from(k * salt) * 0.618).fract() - 0.5)
        };
        ([0.32 + along(k % 4, 1), 0.17 + along(k / 16, 2), 0.32 + along(k / 4 % 4, 3)], 0.039)
    };
    (0..50).map(place).collect()
}

/// The seconds of a step of `scene` with each of these overrides. They take their steps in turn, so that a slow spell of the
/// machine falls on all alike.
fn side_by_side<const N: usize>(
    trial: &Trial,
    scene: &str,
    overrides: [&[&str]; N],
) -> Result<[f64; N], BenchError> {
    let mut runs = Vec::new();
    for overrides in overrides {
        let mut simulation = trial.simulation(&trial.scene(scene, overrides)?)?;
        // Compiles the kernels, so that this is not timed.
        simulation.cold_iterations(ALPHAS[1])?;
        simulation.step()?;
        simulation.step()?;
        runs.push((simulation, 0.0));
    }
    for _ in 0..STEPS {
        for (simulation, seconds) in &mut runs {
            let started = Instant::now();
            simulation.step()?;
            *seconds += started.elapsed().as_secs_f64();
        }
    }
    Ok(std::array::from_fn(|run| runs[run].1 / (runs[run].0.measurements().step - 2) as f64))
}

/// The pot with one material, with two, and with tension between those.
fn compare_materials(trial: &Trial) -> Result<Report, BenchError> {
    let tension = "interface=[{ materials = ['cream', 'red'], surface_tension = 0.02 }]";
    let [one, two, apart] =
        side_by_side(trial, "pours/pot", [&["liquid.1.material='cream'"], &[], &[tension]])?;
    let [flat_one, flat_two] = side_by_side(trial, "stir", [&["liquid.1.material='amber'"], &[]])?;
    Ok(Report::of([
        ("two_over_one", two / one),
        ("with_tension", apart / one),
        ("in_2d", flat_two / flat_one),
    ]))
}

/// The slump with no ball, one and fifty.
fn compare_bodies(trial: &Trial) -> Result<Report, BenchError> {
    let [none, one, fifty] = [&[][..], &ONE, &fifty()].map(balls);
    let [none, one, fifty] = side_by_side(trial, "slump", [&[&none], &[&one], &[&fifty]])?;
    Ok(Report::of([
        ("seconds", none),
        ("one_over_none", one / none),
        ("fifty_over_none", fifty / none),
    ]))
}

/// Timing starts at the simulated time `from`.
fn time(trial: &Trial, scene: &str, overrides: &[&str], from: f64) -> Result<Report, BenchError> {
    let scene = trial.scene(scene, overrides)?;
    let mut simulation = trial.simulation(&scene)?;
    while simulation.measurements().time < from && !simulation.is_finished() {
        simulation.step()?;
    }
    // The first steps compile the kernels, and are not timed.
    while simulation.measurements().step < 2 && !simulation.is_finished() {
        simulation.step()?;
    }

    let (before, started) = (simulation.counters(), Instant::now());
    let (mut steps, mut iterations) = (0, 0);
    let mut most_read_backs = 0;
    while steps < STEPS && !simulation.is_finished() {
        let read_backs = simulation.counters().read_backs;
        iterations += simulation.step()?.iterations;
        most_read_backs = most_read_backs.max(simulation.counters().read_backs - read_backs);
        steps += 1;
    }
    let (seconds, after) = (started.elapsed().as_secs_f64(), simulation.counters());
    let mean = |total: f64| total / f64::from(steps);
    let phase = |(&name, total): (&&'static str, &f64)| {
        (name, mean(total - before.seconds.get(name).unwrap_or(&0.0)))
    };
    let memory_bytes = simulation.memory();
    let cold_iterations =
        ALPHAS.iter().map(|&alpha| simulation.cold_iterations(alpha)).collect::<Result<_, _>>()?;
    Ok(Report::Grid(Timing {
        liquid_cells: (simulation.measurements().volume / scene.domain.cell_volume()) as u64,
        steps,
        seconds: mean(seconds),
        phase_seconds: after
            .seconds
            .iter()
            .map(phase)
            .filter(|&(_, seconds)| seconds > 0.0)
            .collect(),
        iterations: mean(iterations.into()),
        cold_iterations,
        dispatches: mean((after.dispatches - before.dispatches) as f64),
        read_backs: mean((after.read_backs - before.read_backs) as f64),
        most_read_backs,
        memory_bytes,
        predicted_bytes: predict(&scene).map_err(crate::SimulationError::from)?.memory
            [usize::from(from > 0.0)],
        bytes_per_second: (after.bytes_moved - before.bytes_moved) as f64 / seconds,
        copy_bytes_per_second: simulation.copy_rate()?,
        host_seconds: mean(seconds - (after.waiting_seconds - before.waiting_seconds)),
    }))
}
