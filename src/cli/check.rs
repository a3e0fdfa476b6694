//! `viscid check`.

use super::arguments::SceneArguments;
use super::messages::{Failure, say};
use crate::grid::{Layout, memory};
use crate::scene::{AnyScene, Scene, SteadyScene};
use crate::text::{self, figures};

pub(super) fn check(arguments: &SceneArguments) -> Result<(), Failure> {
    let lines = match arguments.load()? {
        AnyScene::Transient(scene) if scene.lagrangian.is_some() => lagrangian(&scene)?,
        AnyScene::Transient(scene) => grid(&scene)?,
        AnyScene::Steady(scene) => steady(&scene),
    };
    say(format_args!("{} is valid", arguments.scene.display()))?;
    lines.iter().try_for_each(|(topic, line)| say(format_args!("{topic:10}{line}")))
}

/// Each a topic, and what there is to say of it.
type Lines = Vec<(&'static str, String)>;

fn steady(scene: &SteadyScene) -> Lines {
    let (mesh, unknowns) = (&scene.mesh, crate::steady::size(scene));
    let mut lines = vec![
        ("mesh", format!("{} cells in {}D, {unknowns} unknowns", mesh.cells.len(), mesh.dimension)),
        ("memory", format!("roughly {}", text::memory(crate::steady::memory(scene, unknowns)))),
    ];
    for (name, mapping) in mesh.regions.iter().zip(&scene.bodies.mappings) {
        lines
            .push(("region", format!("{name}: {}", format!("{mapping:?} mapping").to_lowercase())));
    }
    for stage in &scene.stages {
        let [from, to] = [stage.from, stage.to].map(|value| figures(value, 6));
        lines.push(("path", format!("{} from {from} to {to}", stage.parameter)));
    }
    lines
}

fn lagrangian(scene: &Scene) -> Result<Lines, Failure> {
    let (nodes, bytes) = crate::lagrangian::size(scene).map_err(Failure::input)?;
    let mut lines = vec![
        ("mesh", format!("{nodes} nodes, about {} m apart", figures(scene.domain.cell, 4))),
        ("memory", format!("roughly {}", text::memory(bytes))),
    ];
    lines.extend(transient(scene));
    Ok(lines)
}

fn grid(scene: &Scene) -> Result<Lines, Failure> {
    let [at_start, at_end] = memory::predict(scene).map_err(Failure::input)?;
    let cells = Layout::of(&scene.domain).cells.to_array().map(|count| count.to_string());
    let growth = if at_end > at_start {
        format!(", and roughly {} at the end", text::memory(at_end))
    } else {
        String::new()
    };
    let (cells, cell) = (cells[..scene.dimension()].join(" × "), figures(scene.domain.cell, 4));
    let mut lines = vec![
        ("grid", format!("{cells} cells of {cell} m")),
        ("memory", format!("{} on the GPU at the start{growth}", text::memory(at_start))),
    ];
    lines.extend(transient(scene));
    Ok(lines)
}

fn transient(scene: &Scene) -> impl Iterator<Item = (&'static str, String)> {
    let (end, frames) = (figures(scene.time.end, 6), scene.time.last_frame() + 1);
    let time = ("time", format!("{end} s, in {frames} frames"));
    [time].into_iter().chain(reynolds_numbers(scene).map(|line| ("Reynolds", line)))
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
        let (speed, name) = (
            (scene.gravity.at(0.0).length() * height).sqrt(),
            &scene.materials[liquid.material].name,
        );
        format!(
            "{} for liquid.{index} ({name}), from its height H and the speed √(g H)",
            number(liquid.material, speed, height)
        )
    });
    jets.chain(bodies)
}
