//! What is reported of the liquid: a row of the history, and its fields.

use glam::{DVec2, DVec3};

use super::liquid::{Corners, Liquid, Node, Triangle};
use crate::fem::{self, Cell, Fields, Mesh};
use crate::geometry::Shape;
use crate::measurements::{Measurements, ProbeReading};
use crate::scene::Scene;

/// The times that a triangle on a probe's edge is quartered before it is cut straight.
const QUARTERINGS: u32 = 2;

fn in_space(vector: DVec2) -> [f64; 3] {
    vector.extend(0.0).to_array()
}

/// The density and the viscosity.
fn properties(scene: &Scene, liquid: &Liquid, triangle: &Triangle) -> (f64, f64) {
    super::equations::properties(scene, triangle.material, liquid.corners(triangle).centre())
}

/// All but what belongs to the step. Before the first one there is no pressure.
pub(super) fn measurements(scene: &Scene, liquid: &Liquid, has_pressure: bool) -> Measurements {
    let (mut moment, mut kinetic_energy, areas) = (DVec2::ZERO, 0.0, liquid.areas());
    for triangle in &liquid.triangles {
        let corners = liquid.corners(triangle);
        let squares: f64 =
            triangle.nodes.iter().map(|&node| liquid.nodes[node].velocity.length_squared()).sum();
        moment += corners.area() * corners.centre();
        kinetic_energy += properties(scene, liquid, triangle).0 * corners.area() * squares / 6.0;
    }
    let volume: f64 = areas.iter().sum();
    Measurements {
        volume,
        max_speed: liquid
            .nodes
            .iter()
            .map(|node| node.velocity.length_squared())
            .fold(0.0, f64::max)
            .sqrt(),
        kinetic_energy,
        centroid: (volume > 0.0).then(|| in_space(moment / volume)),
        extent: (volume > 0.0).then(|| liquid.bounds().map(in_space)),
        probes: scene.probes.iter().map(|probe| read(&probe.shape, liquid, has_pressure)).collect(),
        material_volumes: if areas.len() > 1 { areas } else { Vec::new() },
        ..Measurements::default()
    }
}

fn read(shape: &Shape, liquid: &Liquid, has_pressure: bool) -> ProbeReading {
    let (mut volume, mut sum) = (0.0, Node::default());
    for triangle in &liquid.triangles {
        let nodes = triangle.nodes.map(|node| liquid.nodes[node]);
        let nodes = nodes
            .map(|node| Node { pressure: node.pressure + liquid.jumps[triangle.material], ..node });
        clip(nodes, shape, QUARTERINGS, &mut |[a, b, c]| {
            let third = Corners([a.x, b.x, c.x]).area() / 3.0;
            (volume, sum) = (
                volume + 3.0 * third,
                Node::blend(&[(&sum, 1.0), (&a, third), (&b, third), (&c, third)]),
            );
        });
    }
    let mean = (volume > 0.0).then(|| Node::blend(&[(&sum, volume.recip())]));
    ProbeReading {
        volume,
        centroid: mean.map(|mean| in_space(mean.x)),
        velocity: mean.map(|mean| in_space(mean.velocity)),
        pressure: mean.filter(|_| has_pressure).map(|mean| mean.pressure),
    }
}

/// Visits triangles that cover the part of one that is inside `shape`.
fn clip(nodes: [Node; 3], shape: &Shape, depth: u32, visit: &mut impl FnMut([Node; 3])) {
    let corners = Corners(nodes.map(|node| node.x));
    let ([low, high], distance) = (corners.bounds(), shape.distance(corners.centre().extend(0.0)));
    let between = |k: usize, share: f64| {
        Node::blend(&[(&nodes[k], 1.0 - share), (&nodes[(k + 1) % 3], share)])
    };
    if distance.abs() > low.distance(high) {
        return if distance < 0.0 {
            visit(nodes)
        };
    } else if depth > 0 {
        let ([a, b, c], [ab, bc, ca]) = (nodes, [0, 1, 2].map(|k| between(k, 0.5)));
        let quarters = [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]];
        return quarters.into_iter().for_each(|quarter| clip(quarter, shape, depth - 1, visit));
    }
    let (distances, mut polygon) = (corners.0.map(|x| shape.distance(x.extend(0.0))), Vec::new());
    for (k, (own, next)) in (0..3).map(|k| (distances[k], distances[(k + 1) % 3])).enumerate() {
        polygon.extend((own <= 0.0).then_some(nodes[k]));
        polygon.extend(((own <= 0.0) != (next <= 0.0)).then(|| between(k, own / (own - next))));
    }
    (2..polygon.len()).for_each(|k| visit([polygon[0], polygon[k - 1], polygon[k]]));
}

/// The regions are the materials.
pub(super) fn fields(scene: &Scene, liquid: &Liquid) -> Fields {
    let cell = |it: &Triangle| Cell {
        shape: fem::Shape::Triangle,
        nodes: it.nodes.into(),
        region: it.material,
    };
    let mut mesh = Mesh::default();
    mesh.dimension = 2;
    mesh.points = liquid.nodes.iter().map(|node| node.x.extend(0.0)).collect();
    mesh.cells = liquid.triangles.iter().map(cell).collect();
    mesh.regions = scene.materials.iter().map(|material| material.name.clone()).collect();
    let value = |cell: &Cell, place: usize| -> (DVec3, f64) {
        let node = &liquid.nodes[cell.nodes[place]];
        (node.velocity.extend(0.0), node.pressure + liquid.jumps[cell.region])
    };
    Fields::new(&mesh, value, |index| properties(scene, liquid, &liquid.triangles[index]))
}
