//! What should stay cheap: hard solves, frames and probes.

use std::time::Instant;

use super::case::{BenchError, Case, Report};
use super::grid::POOL;
use crate::verify::Trial;

pub(super) const CASES: &[Case] = &[
    Case { name: "hard-solves", time: hard_solves },
    Case { name: "frames", time: frames },
    Case { name: "probes", time: probes },
];

/// A drop is squeezed in a gap of four cells.
const GAP: &str = "
    domain = { min = [0, 0, 0], max = [64, 12, 64], resolution = 64 }
    time.end = 1
    materials.it = { density = 1, viscosity = 1 }
    liquid = [{ material = 'it', shape.cylinder = { from = [32, 0, 32], to = [32, 7.5, 32], radius = 26 } }]
    solid = [
        { shape.half_space = { point = [0, 3.3, 0], normal = [0, 1, 0] } },
        { shape.box = { min = [2, 7.3, 2], max = [62, 11, 62] }, velocity = [0, -1, 0] },
    ]";

/// Two pools level out through a slot that is four cells deep and 88 long.
const SLOT: &str = "
    domain = { min = [0, 0], max = [128, 64], resolution = 128 }
    time.end = 1
    materials.it = { density = 1, viscosity = 1 }
    liquid = [{ material = 'it', shape.implicit = 'y - 50 + 0.3*x' }]
    solid = [{ shape.box = { min = [20, 4.3], max = [108, 70] } }]";

/// A slanted thread, four cells wide, hangs from the ceiling.
const THREAD: &str = "
    domain = { min = [0, 0, 0], max = [80, 240, 32], resolution = 240 }
    time.end = 1
    materials.it = { density = 1, viscosity = 1 }
    liquid = [{ material = 'it', shape.cylinder = { from = [10.3, 243, 14.7], to = [70, 10, 18], radius = 2 } }]";

/// A soft drop stands in a shell that is stiffer by so many `decades`.
const CRUST: &str = "
    parameters.decades = 6
    domain = { min = [0, 0], max = [0.06, 0.04], resolution = 96 }
    time.end = 1
    materials.it = { density = 1000, viscosity = '10*10^(decades*min(1, max(0, (hypot(x - 0.03, y - 0.008) - 0.016)/0.002)))' }
    liquid = [{ material = 'it', shape.sphere = { center = [0.03, 0.008], radius = 0.02 } }]";

/// The iterations of a solve from rest, at its greatest `α`.
fn hard_solves(trial: &Trial) -> Result<Report, BenchError> {
    let solves: [(_, _, &[&str], _); 7] = [
        ("pool_at_32", "slump", &[POOL, "domain.resolution=32"], 1e4),
        ("pool_at_88", "slump", &[POOL, "domain.resolution=88"], 1e4),
        ("gap", GAP, &[], 1e3),
        ("slot", SLOT, &[], 1e3),
        ("thread", THREAD, &[], 1e5),
        ("crust_of_1e6", CRUST, &[], 770e6),
        ("crust_of_1e9", CRUST, &["parameters.decades=9"], 770e9),
    ];
    let count = |(name, scene, overrides, alpha)| {
        let iterations =
            trial.simulation(&trial.scene(scene, overrides)?)?.cold_iterations(alpha)?;
        Ok((name, f64::from(iterations)))
    };
    Ok(Report::of(solves.into_iter().map(count).collect::<Result<Vec<_>, BenchError>>()?))
}

/// What a frame of 262,000 cells takes of the stepping thread, and then of another until it is unpacked.
fn frames(trial: &Trial) -> Result<Report, BenchError> {
    let mut simulation = trial.simulation(&trial.scene("slump", &["domain.resolution=128"])?)?;
    // Compiles the kernel, so that this is not timed.
    simulation.snapshot()?;
    simulation.step()?;
    let started = Instant::now();
    let (packed, stepping) = (simulation.begin_snapshot()?, started.elapsed());
    packed.unpack()?;
    let unpacking = started.elapsed() - stepping;
    Ok(Report::of([
        ("stepping_seconds", stepping.as_secs_f64()),
        ("unpacking_seconds", unpacking.as_secs_f64()),
    ]))
}

/// A small slump is set up and run, with probes of three shapes all through it.
fn probes(trial: &Trial) -> Result<Report, BenchError> {
    let run = |count: u32| {
        let probe = |k: u32| {
            let [x, y, z] =
                [0.618, 0.755, 0.570].map(|step| 0.25 + 0.35 * (f64::from(k) * step).fract());
            let shape = match k % 3 {
                0 => format!("sphere = {{ center = [{x}, {y}, {z}], radius = 0.06 }}"),
                1 => format!(
                    "box = {{ min = [{x}, {y}, {z}], max = [{}, {}, {}] }}",
                    x + 0.1,
                    y + 0.1,
                    z + 0.1
                ),
                _ => format!(
                    "cylinder = {{ from = [{x}, {y}, {z}], to = [0.5, 0.2, 0.7], radius = 0.04 }}"
                ),
            };
            format!("{{ name = 'p{k}', shape.{shape} }},")
        };
        let (probes, started) =
            (format!("probe=[{}]", String::from_iter((0..count).map(probe))), Instant::now());
        let mut simulation =
            trial.simulation(&trial.scene("slump", &["domain.resolution=32", &probes])?)?;
        while !simulation.is_finished() {
            simulation.step()?;
        }
        Ok::<_, BenchError>(started.elapsed().as_secs_f64())
    };
    // The first run compiles the kernels, which are the same for any number.
    let [_, few, many] = [run(20)?, run(20)?, run(200)?];
    Ok(Report::of([("seconds_with_20", few), ("200_over_20", many / few)]))
}
