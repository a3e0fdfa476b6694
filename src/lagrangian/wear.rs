//! When the triangles need renewing, and how long a step they can bear.

use glam::DVec2;

use super::buckets::Buckets;
use super::liquid::{Liquid, Triangle};
use super::outline::cuts_solid;
use super::topology::Topology;
use super::walls::Walls;

/// The least and the greatest stretch that a triangle is kept through.
const STRETCH: [f64; 2] = [0.6, 1.5];
/// The cells by which a step may change an edge.
const STRAIN: f64 = 0.35;
/// The cells by which a step may carry a node into a wall.
const OVERSHOOT: f64 = 0.15;

pub(super) enum Wear {
    Inverted(DVec2),
    /// The surface has met a wall or itself, or has left the domain.
    Contact(DVec2),
    Stretched,
}

/// The worst that there is.
pub(super) fn wear(liquid: &Liquid, topology: &Topology, walls: Walls) -> Option<Wear> {
    let mut corners = liquid.triangles.iter().map(|it| liquid.corners(it));
    if let Some(inverted) = corners.clone().find(|it| it.area() <= 0.0) {
        return Some(Wear::Inverted(inverted.centre()));
    }
    let lost = || corners.find(|it| walls.has_lost(it.centre())).map(|it| it.centre());
    let contact = wall_contact(liquid, topology, walls)
        .or_else(|| crossing(liquid, topology, walls))
        .or_else(lost);
    let is_stretched = |triangle: &Triangle| {
        let f = liquid.corners(triangle).edges() * triangle.birth.inverse();
        let [turn, skew] =
            [-1.0, 1.0].map(|sign| (f.x_axis + sign * f.y_axis.perp()).length() / 2.0);
        turn - skew < STRETCH[0] || turn + skew > STRETCH[1]
    };
    contact
        .map(Wear::Contact)
        .or_else(|| liquid.triangles.iter().any(is_stretched).then_some(Wear::Stretched))
}

fn wall_contact(liquid: &Liquid, topology: &Topology, walls: Walls) -> Option<DVec2> {
    let touches = |&node: &usize| {
        let own = &liquid.nodes[node];
        walls.approaches(own.x, own.velocity, topology.contacts[node]).any(|it| walls.is_met(it))
    };
    let cutting = || {
        topology.surface().find(|edge| cuts_solid(edge.ends.map(|node| &liquid.nodes[node]), walls))
    };
    let node = topology
        .surface()
        .flat_map(|edge| edge.ends)
        .find(touches)
        .or_else(|| Some(cutting()?.ends[0]))?;
    Some(liquid.nodes[node].x)
}

/// A place where two edges of the surface cross.
fn crossing(liquid: &Liquid, topology: &Topology, walls: Walls) -> Option<DVec2> {
    let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
    };
    let mut earlier = Buckets::new(liquid.bounds(), 2.0 * walls.cell());
    topology.surface().find_map(|edge| {
        let own @ [a, b] = edge.ends.map(|node| liquid.nodes[node].x);
        let bounds = [a.min(b), a.max(b)];
        let crosses = earlier.near(bounds).any(|other| parts(own, other) && parts(other, own));
        earlier.insert(bounds, own);
        crosses.then_some(a)
    })
}

pub(super) fn longest_step(liquid: &Liquid, topology: &Topology, walls: Walls) -> f64 {
    let shear = |triangle: &Triangle| {
        let [a, b, c] = triangle.nodes.map(|node| liquid.nodes[node].velocity);
        (a - b).length_squared().max((b - c).length_squared()).max((c - a).length_squared())
    };
    let straining =
        STRAIN * walls.cell() / liquid.triangles.iter().map(shear).fold(0.0, f64::max).sqrt();
    let approaches = topology.surface().flat_map(|edge| edge.ends).flat_map(|node| {
        walls.approaches(liquid.nodes[node].x, liquid.nodes[node].velocity, topology.contacts[node])
    });
    let closing = approaches.filter(|&[_, speed]| speed > 0.0);
    closing
        .map(|[gap, speed]| (gap.max(0.0) + OVERSHOOT * walls.cell()) / speed)
        .fold(straining, f64::min)
}
