//! Climbs through sizes of two scenes, until memory or time runs out.

use std::time::Instant;

use super::case::{BenchError, Case, Climb, Report, Size};
use crate::grid::predict;
use crate::verify::Trial;
use crate::{GpuError, Scene, SimulationError};

pub(super) const CASES: &[Case] =
    &[Case { name: "scaling", time: |trial| climb(trial, MOST_SECONDS) }];

/// Each has about 2.8 times the cells of the last.
const RESOLUTIONS: [u32; 11] = [32, 46, 64, 90, 128, 180, 256, 360, 512, 720, 1024];
const GROWTH: f64 = 2.8;
/// A size is not begun if it is likely to take a scene's climb past this many seconds.
const MOST_SECONDS: f64 = 90.0;
/// Those of the start compile the kernels, and are not timed.
const STEPS: [u32; 2] = [2, 5];

const POOL: &str = "
    domain = { min = [0, 0, 0], max = [1, 1, 1], resolution = 32 }
    time = { end = 100, fps = 0.01, max_step = 0.01 }
    materials.it = { density = 1000, viscosity = 220 }
    liquid = [{ material = 'it', shape.implicit = 'y - 0.6 - 0.1*cos(pi*x)*cos(pi*z)' }]";

/// Well under way, with its thread and its heap.
const POUR: &str = "
    domain = { min = [0, 0, 0], max = [0.1, 0.1, 0.1], resolution = 32 }
    time = { end = 100, fps = 0.01, max_step = 0.005 }
    materials.it = { density = 1400, viscosity = 20, surface_tension = 0.06 }
    inflow = [{ material = 'it', center = [0.0507, 0.09, 0.0493], diameter = 0.014, velocity = [0, -0.1, 0] }]
    liquid = [
        { material = 'it', shape.cylinder = { from = [0.0507, 0, 0.0493], to = [0.0507, 0.09, 0.0493], radius = 0.007 } },
        { material = 'it', shape.sphere = { center = [0.0507, -0.03, 0.0493], radius = 0.05 } },
    ]";

fn climb(trial: &Trial, most_seconds: f64) -> Result<Report, BenchError> {
    let climbs = [("pool", POOL), ("pour", POUR)].map(|(scene, text)| {
        let (started, mut sizes, mut last) = (Instant::now(), Vec::new(), 0.0);
        for resolution in RESOLUTIONS {
            let begun = started.elapsed().as_secs_f64();
            if !sizes.is_empty() && begun + GROWTH * last > most_seconds {
                return Ok(Climb { scene, sizes, stopped_by: "time" });
            }
            match time(
                trial,
                &trial.scene(text, &[&format!("domain.resolution={resolution}")])?,
                resolution,
            ) {
                Ok(Some(size)) => sizes.push(size),
                Ok(None) | Err(SimulationError::Gpu(GpuError::TooLarge(_))) => {
                    return Ok(Climb { scene, sizes, stopped_by: "memory" });
                }
                Err(error) => return Err(error.into()),
            }
            last = started.elapsed().as_secs_f64() - begun;
        }
        Ok::<_, BenchError>(Climb { scene, sizes, stopped_by: "the last size" })
    });
    Ok(Report::Scaling { climbs: climbs.into_iter().collect::<Result<_, _>>()? })
}

/// `None` if it will not fit. A device that has run out of memory is of no further use, so that is not tried.
fn time(trial: &Trial, scene: &Scene, resolution: u32) -> Result<Option<Size>, SimulationError> {
    let prediction = predict(scene)?;
    if trial.gpu.is_some_and(|gpu| prediction.lack(0, &gpu.capacity).is_some()) {
        return Ok(None);
    }
    let mut simulation = trial.simulation(scene)?;
    (0..STEPS[0]).try_for_each(|_| simulation.step().map(drop))?;
    let (waited, started, mut iterations) =
        (simulation.counters().waiting_seconds, Instant::now(), 0);
    for _ in 0..STEPS[1] {
        iterations += simulation.step()?.iterations;
    }
    let (seconds, steps) = (started.elapsed().as_secs_f64(), f64::from(STEPS[1]));
    Ok(Some(Size {
        resolution,
        liquid_cells: (simulation.measurements().volume / scene.domain.cell_volume()) as u64,
        seconds: seconds / steps,
        host_seconds: (seconds - simulation.counters().waiting_seconds + waited) / steps,
        iterations: f64::from(iterations) / steps,
        memory_bytes: simulation.memory(),
        predicted_bytes: prediction.memory[0],
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Gpu;

    #[test]
    fn a_climb_stops_for_time_or_for_memory() {
        let mut gpu = Gpu::open(None).unwrap();
        let climbs = |gpu: &Gpu, seconds| match climb(
            &Trial { gpu: Some(gpu), full: false, overrides: &[] },
            seconds,
        )
        .unwrap()
        {
            Report::Scaling { climbs } => climbs,
            _ => Vec::new(),
        };
        let [pool, pour] = &climbs(&gpu, 0.0)[..] else { panic!("there are two scenes") };
        for Climb { sizes, stopped_by, .. } in [pool, pour] {
            assert_eq!((sizes.len(), *stopped_by), (1, "time"));
            let share = sizes[0].memory_bytes as f64 / sizes[0].predicted_bytes as f64;
            assert!((0.6..1.4).contains(&share), "{share}");
        }
        assert!((pool.sizes[0].liquid_cells as f64 / (0.6 * 32_f64.powi(3)) - 1.0).abs() < 0.01);
        gpu.capacity.elements = 1000;
        assert_eq!(climbs(&gpu, 1e3)[0].stopped_by, "memory");
    }
}
