//! Makes a remeshing keep each material's area, by the least shift of the outline where it changed.
//! The goal is the area just before, so an error of the time steps is never hidden.

use std::collections::HashSet;

use glam::DVec2;
use nalgebra::{DMatrix, DVector};

use super::liquid::Liquid;
use super::topology::Topology;

/// How readily an unchanged node shifts, beside a changed one.
const RELUCTANCE: f64 = 1e-3;
/// In one round a node shifts by at most this share of its thinnest triangle.
const STRIDE: f64 = 0.15;

pub(super) fn restore(
    liquid: &mut Liquid,
    topology: &Topology,
    goals: &[f64],
    changed: &HashSet<usize>,
    cell: f64,
) {
    let mut nodes = Vec::from_iter(topology.outline.iter().flat_map(|edge| edge.ends));
    nodes.sort_unstable();
    nodes.dedup();
    let (count, mut others) = (goals.len(), RELUCTANCE);
    for _ in 0..8 {
        let lacks = DVector::from_iterator(
            count,
            goals.iter().zip(liquid.areas()).map(|(goal, area)| goal - area),
        );
        if lacks.amax() <= 1e-13 * goals.iter().sum::<f64>() {
            return;
        }
        // For each node: its room, its weight, and the gradient of each material's area.
        let levers = Vec::from_iter(nodes.iter().map(|&node| {
            let (mut room, mut gradients) = (0.5 * cell, vec![DVec2::ZERO; count]);
            for (triangle, place) in topology.star(node) {
                let triangle = &liquid.triangles[triangle];
                room = room.min(liquid.corners(triangle).thickness().max(0.0));
                gradients[triangle.material] +=
                    liquid.corners(triangle).gradients()[place] * topology.freedom[node];
            }
            (room, room / cell * if changed.contains(&node) { 1.0 } else { others }, gradients)
        }));
        let matrix = DMatrix::from_fn(count, count, |m, n| -> f64 {
            levers.iter().map(|(_, weight, it)| weight * it[m].dot(it[n])).sum()
        });
        // In a full vessel the areas are not independent.
        let ridge =
            DMatrix::identity(count, count) * (1e-10 * matrix.trace() + 1e-12 * cell * cell);
        let Some(forces) = (matrix + ridge).cholesky().map(|it| it.solve(&lacks)) else { return };
        for (&node, (room, weight, gradients)) in nodes.iter().zip(levers) {
            let shift =
                weight * gradients.iter().zip(&forces).map(|(it, force)| it * force).sum::<DVec2>();
            liquid.nodes[node].x += shift.clamp_length_max(STRIDE * room);
        }
        others = (10.0 * others).min(1.0);
    }
}
