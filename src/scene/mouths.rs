//! Checks that an inflow's mouth has a way out.

use glam::{DMat3, DVec3};

use super::error::{Checked, Key};
use super::{Inflow, Mouth, Scene, Solid};

/// A mouth within this share of a cell from a surface is set in it.
const FLUSH: f64 = 0.02;
const KEEP_OPEN: &str = "To keep the model open as a wall, give it a `thickness`";

/// Follows rays from the mouth until all have left the wall that it may be set in.
pub(super) fn recess(scene: &Scene, inflow: &Inflow, key: &Key) -> Checked<f64> {
    let domain = &scene.domain;
    let Mouth { center, direction, across: [first, second] } = inflow.mouth(inflow.start);
    let last = inflow.stop.min(scene.time.end).max(inflow.start);
    let between = inflow
        .motion
        .keyframes
        .iter()
        .map(|it| it.time)
        .filter(|time| (inflow.start..last).contains(time));
    for time in [inflow.start].into_iter().chain(between).chain([last]) {
        let inside = domain.clearance(inflow.mouth(time).center, |_| true) > -1e-3 * domain.cell;
        key.require(inside, format!("the inflow lies outside the domain at t = {time}; move it"))?;
    }
    for (index, solid) in scene.solids.iter().enumerate() {
        if let Some(how) = burial(solid, inflow, domain.cell) {
            return Err(key.fault(format!("the inflow is buried in solid.{index}, {how}")));
        }
    }
    let turns = if domain.dimension == 2 { 2 } else { 16 };
    let rim = (0..turns).map(|turn| {
        let (sin, cos) = (std::f64::consts::TAU * f64::from(turn) / f64::from(turns)).sin_cos();
        (first * cos + second * sin) * inflow.radius * 0.99
    });
    let mouth: Vec<DVec3> = rim.chain([DVec3::ZERO]).map(|offset| center + offset).collect();
    let is_clear = |point: DVec3| {
        let point = domain.wrap(point);
        scene.solid_distance(point, inflow.start) > 0.0 && scene.exit_distance(point) > 0.0
    };
    let step = 0.5 * domain.cell;
    // A mouth set in a wall at 15° to it has its far side this deep.
    let deepest = 4.0 * inflow.radius + 2.0 * domain.cell;
    let mut depths = (1..10_000).map(|i| f64::from(i) * step).take_while(|depth| *depth <= deepest);
    let clear = depths.find(|depth| mouth.iter().all(|p| is_clear(*p + direction * *depth)));
    let centre_is_near = is_clear(center + direction * 2.0 * domain.cell);
    clear.filter(|_| centre_is_near).ok_or_else(|| {
        let blocks = |solid: &Solid| {
            solid.distance(center + direction * 2.0 * domain.cell, inflow.start) < 0.0
        };
        let added =
            scene.solids.iter().enumerate().filter(|it| blocks(it.1)).find_map(|(index, solid)| {
                let lid = (!solid.lids.is_empty()).then(|| {
                    format!(". A hole in solid.{index} has been closed by a lid. {KEEP_OPEN}")
                });
                lid.or((solid.thickening() > 0.0).then(|| {
                    format!(". solid.{index} has been thickened; raise domain.resolution")
                }))
            });
        key.fault(format!(
            "the inflow is buried in a solid, faces into a wall, or is wider than the room \
             ahead of it; put it on the wall or in the open, facing inwards{}",
            added.unwrap_or_default()
        ))
    })
}

/// How a mouth that was in the open has come to be inside a solid, by what was added to that. A mouth may lie a
/// little way into a solid, so the jet would otherwise be carried through the addition.
fn burial(solid: &Solid, inflow: &Inflow, cell: f64) -> Option<String> {
    let Mouth { center, direction, .. } = inflow.mouth(inflow.start);
    let ahead = |cells: f64| solid.to_rest(center + direction * cells * cell, inflow.start);
    let distance = |cells: f64| solid.shape.distance(ahead(cells));
    (distance(FLUSH) < 0.0).then_some(())?;
    let exit = (1..10_000).map(f64::from).find(|&cells| distance(cells) > 0.0).unwrap_or(0.0);
    let is_before_wall = distance(0.0) + solid.thickening() > FLUSH * cell
        && distance(FLUSH) < distance(0.0) - 0.1 * FLUSH * cell;
    if solid.lids.iter().any(|lid| crosses([ahead(FLUSH), ahead(exit)], lid)) {
        Some(format!("under the lid that closes a hole in its model. {KEEP_OPEN}"))
    } else if is_before_wall {
        Some(
            "which it faces, and which is thickened to hold liquid. Move it back, or raise domain.resolution".into(),
        )
    } else {
        None
    }
}

/// Whether a segment passes through a triangle.
fn crosses([from, to]: [DVec3; 2], &[a, b, c]: &[DVec3; 3]) -> bool {
    /// So that nothing slips between two triangles.
    const SLACK: f64 = 1e-9;
    let shares = DMat3::from_cols(b - a, c - a, from - to).try_inverse().map(|it| it * (from - a));
    shares.is_some_and(|it| it.min_element() >= -SLACK && it.x + it.y <= 1.0 + SLACK && it.z <= 1.0)
}
