//! Pours that the domain cannot hold, or that its cells cannot carry.

use std::f64::consts::PI;

use glam::DVec3;

use crate::scene::{Inflow, Scene, Wall};
use crate::text::figures;

/// A stream that is narrower than this many cells breaks up, or is lost: if it is runny, and if it is thick.
const NARROWEST: [f64; 2] = [0.9, 0.2];

pub(super) fn overflow(scene: &Scene) -> Option<String> {
    let (domain, dimension) = (&scene.domain, scene.dimension());
    let has_exit = domain.walls[..dimension].as_flattened().contains(&Wall::Open)
        || !scene.drains.is_empty()
        || scene.has_suction();
    let poured = scene.inflows.iter().map(|it| it.section(dimension) * it.poured(scene.time.end));
    let times =
        poured.sum::<f64>() / domain.bounds.size().to_array()[..dimension].iter().product::<f64>();
    (!has_exit && times > 1.0).then(|| {
        format!(
            "the inflows pour {} times what the domain holds, and nothing can leave it; \
             check the units of their flow, or give them a `stop`",
            figures(times, 2)
        )
    })
}

pub(super) fn thin_streams(scene: &Scene) -> impl Iterator<Item = String> {
    let least = NARROWEST[usize::from(!scene.has_runny_liquid())];
    scene.inflows.iter().enumerate().filter_map(move |(index, inflow)| {
        let width = narrowest(scene, inflow)? / scene.domain.cell;
        let resolution = (scene.domain.cells().max_element() * least / width).ceil();
        (width < least).then(|| {
            format!(
                "the stream from inflow.{index} thins to about {} of a cell as it falls, and may break up; \
                 raise domain.resolution to {resolution}, or pour faster or from lower down",
                figures(width, 2)
            )
        })
    })
}

/// The width of a steady stream where it lands, if it runs for long enough to be one.
fn narrowest(scene: &Scene, inflow: &Inflow) -> Option<f64> {
    let (gravity, mouth) = (scene.gravity.at(inflow.start), inflow.mouth(inflow.start));
    let (down, g, cell) = (gravity.try_normalize()?, gravity.length(), scene.domain.cell);
    let is_air = |p: DVec3| {
        scene.solid_distance(p, inflow.start).min(scene.exit_distance(p)) > 0.0
            && scene.liquids.iter().all(|liquid| liquid.shape.distance(p) > 0.0)
    };
    let start = mouth.center + mouth.direction * inflow.recess;
    let steps = 0..(scene.domain.bounds.size().length() / cell).min(1e5) as u32;
    let fall =
        cell * steps.take_while(|&k| is_air(start + down * cell * f64::from(k))).count() as f64;
    let [_, nu] = scene.materials[inflow.material]
        .range(&scene.domain, |density, viscosity| viscosity / density);

    // The speed that it would gain in free fall, and when held back by viscosity alone. The latter is from
    // Trouton's equation, for a stream with no tension at its foot.
    let trouton = if scene.dimension() == 2 { 4.0 } else { 3.0 };
    let free = (inflow.speed.powi(2) + 2.0 * g * fall).sqrt() - inflow.speed;
    let viscous = 2.0 * g * fall * fall / (PI * PI * trouton * nu);
    let speed = inflow.speed + (free.recip() + viscous.recip()).recip();
    let has_time = inflow.running_time(scene.time.end) * (speed * inflow.speed).sqrt() > fall;
    has_time.then(|| {
        2.0 * inflow.radius * (inflow.speed / speed).powf(1.0 / (scene.dimension() - 1) as f64)
    })
}
