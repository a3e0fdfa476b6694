//! What a real GPU is given has a barrier on every back end, and gives what a software adapter does.

use std::collections::HashMap;

use wgpu::TextureUses;

use crate::gpu::Tuning;
use crate::{Gpu, Scene, Simulation};

/// A band that moves, with a nozzle, two materials, tension, a shear rate and a named solid.
const SCENE: &str = "
    domain = { min = [0, 0, 0], max = [1, 1, 1], resolution = 20 }
    time = { end = 0.3, fps = 20 }
    materials.a = { density = 1, viscosity = 3, surface_tension = 0.01, flow_index = 0.8 }
    materials.b = { density = 2, viscosity = 1 }
    liquid = [{ material = 'b', shape.sphere = { center = [0.2, 0.5, 0.3], radius = 0.15 } }]
    inflow = [{ material = 'a', center = [0.6, 0.9, 0.6], diameter = 0.2, velocity = [0, -2, 0] }]
    solid = [{ name = 's', shape.sphere = { center = [0.6, 0.2, 0.6], radius = 0.2 } }]";

fn finished(gpu: &Gpu, overrides: &[&str]) -> Simulation {
    let scene = Scene::parse("test", SCENE, overrides).unwrap();
    let mut simulation = Simulation::new(&scene, gpu).unwrap();
    while !simulation.is_finished() {
        simulation.step().unwrap();
    }
    simulation.snapshot().unwrap();
    simulation
}

/// DX12 has one state for every storage use of a texture, and wgpu puts a barrier between two of those only
/// after a read-write use. Vulkan and Metal fence more.
fn unfenced_pairs(simulation: &Simulation) -> usize {
    let (uses, mut last) = (simulation.grid.engine().uses(), HashMap::new());
    assert!(uses.len() > 1000);
    let is_unfenced = |(texture, now): &(wgpu::TextureView, TextureUses)| {
        let pair = [last.insert(texture.clone(), *now).unwrap_or(TextureUses::RESOURCE), *now];
        !pair.contains(&TextureUses::RESOURCE) && pair.contains(&TextureUses::STORAGE_WRITE_ONLY)
    };
    uses.into_iter().filter(is_unfenced).count()
}

#[test]
fn no_use_of_a_field_is_left_unfenced() {
    let (hardware, usual) = (Gpu::open_as_hardware(), Gpu::open(None).unwrap());
    for overrides in [["solver.kind=multigrid"], ["solver.kind=jacobi"], ["solid.0.spin=[0, 1, 0]"]]
    {
        assert_eq!(unfenced_pairs(&finished(&hardware, &overrides)), 0, "{overrides:?}");
    }
    let runs = [&hardware, &usual].map(|gpu| finished(gpu, &[]));
    // Storage reads would be a race on DX12, and the count must show it.
    assert_eq!(unfenced_pairs(&runs[1]) > 0, usual.tuning == Tuning::Software);
    let [first, second] = runs.map(|run| run.measurements().kinetic_energy);
    assert!((first / second - 1.0).abs() < 0.01, "{first} and {second}");
}
