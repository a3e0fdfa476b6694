//! Makes a remeshing keep each material's area, by the least shift of the outline where it changed.
//! The target is the area just before, so an error of the time steps is never hidden.

use std::collections::HashSet;

use glam::DVec2;
use nalgebra::{DMatrix, DVector};

use super::liquid::Liquid;
use super::topology::Topology;

/// How readily an unchanged node shifts, beside a changed one.
const UNCHANGED_WEIGHT: f64 = 1e-3;
/// In one round a node shifts by at most this share of its thinnest triangle.
const MAX_SHIFT: f64 = 0.15;
/// A round's shifts are linearised and limited, so it may take several to reach the areas.
const MAX_ROUNDS: usize = 8;
/// An error under this share of the whole area is as small as rounding allows.
const TOLERANCE: f64 = 1e-13;
/// Unchanged nodes shift this much more readily each round, in case the changed ones lack the room.
const WEIGHT_GROWTH: f64 = 10.0;

pub(super) fn restore(
    liquid: &mut Liquid,
    topology: &Topology,
    targets: &[f64],
    changed: &HashSet<usize>,
    cell: f64,
) {
    let mut nodes = Vec::from_iter(topology.outline.iter().flat_map(|edge| edge.ends));
    nodes.sort_unstable();
    nodes.dedup();
    let (count, mut others) = (targets.len(), UNCHANGED_WEIGHT);
    for _ in 0..MAX_ROUNDS {
        let deficits = DVector::from_iterator(
            count,
            targets.iter().zip(liquid.areas()).map(|(target, area)| target - area),
        );
        if deficits.amax() <= TOLERANCE * targets.iter().sum::<f64>() {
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
        let Some(forces) = (matrix + ridge).cholesky().map(|it| it.solve(&deficits)) else {
            return;
        };
        for (&node, (room, weight, gradients)) in nodes.iter().zip(levers) {
            let shift =
                weight * gradients.iter().zip(&forces).map(|(it, force)| it * force).sum::<DVec2>();
            liquid.nodes[node].x += shift.clamp_length_max(MAX_SHIFT * room);
        }
        others = (WEIGHT_GROWTH * others).min(1.0);
    }
}
