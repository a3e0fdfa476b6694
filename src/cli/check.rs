//! `viscid check`.

use super::{Failure, SceneArguments, say};
use crate::grid::{Layout, memory};
use crate::scene::Scene;
use crate::text::{self, figures};

pub(super) fn check(arguments: &SceneArguments) -> Result<(), Failure> {
    let scene = arguments.load()?;
    let [at_start, at_end] = memory::predict(&scene).map_err(Failure::input)?;
    let cells = Layout::of(&scene.domain).cells.to_array().map(|count| count.to_string());
    let growth = if at_end > at_start {
        format!(", and roughly {} at the end", text::memory(at_end))
    } else {
        String::new()
    };
    say(format_args!("{} is valid", arguments.scene.display()))?;
    say(format_args!(
        "grid      {} cells of {} m",
        cells[..scene.dimension()].join(" × "),
        figures(scene.domain.cell, 4)
    ))?;
    say(format_args!(
        "time      {} s, in {} frames",
        figures(scene.time.end, 6),
        scene.time.last_frame() + 1
    ))?;
    say(format_args!("memory    {} on the GPU at the start{growth}", text::memory(at_start)))?;
    reynolds_numbers(&scene).try_for_each(|line| say(format_args!("Reynolds  {line}")))
}

fn reynolds_numbers(scene: &Scene) -> impl Iterator<Item = String> {
    let number = |material: usize, speed: f64, length: f64| {
        let [kinematic, _] = scene.materials[material]
            .range(&scene.domain, |density, viscosity| viscosity / density);
        if kinematic > 0.0 { figures(speed * length / kinematic, 3) } else { "infinite".into() }
    };
    let jets = scene.inflows.iter().enumerate().map(move |(index, inflow)| {
        let (diameter, name) = (2.0 * inflow.radius, &scene.materials[inflow.material].name);
        let width = figures(diameter / scene.domain.cell, 3);
        format!(
            "{} for inflow.{index} ({name}), which is {width} cells wide",
            number(inflow.material, inflow.speed, diameter)
        )
    });
    let bodies = scene.liquids.iter().enumerate().map(move |(index, liquid)| {
        let height = liquid.shape.bounds().intersection(scene.domain.bounds).size().y;
        let (speed, name) =
            ((scene.gravity.length() * height).sqrt(), &scene.materials[liquid.material].name);
        format!(
            "{} for liquid.{index} ({name}), from its height H and the speed √(g H)",
            number(liquid.material, speed, height)
        )
    });
    jets.chain(bodies)
}
