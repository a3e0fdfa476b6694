//! Checks that free solids start clear of each other, and are large enough for the grid.

use glam::DVec3;
use rayon::prelude::*;

use super::error::{Checked, Key};
use super::{Free, Scene, Wall};
use crate::text::{figures, near};

/// Solids may start this many cells inside each other, and are then eased apart.
const OVERLAP: f64 = 0.25;
/// The drag on a solid that is fewer cells across than this is far out.
const SMALL: f64 = 3.0;

pub(super) fn check(scene: &mut Scene) -> Checked<()> {
    let has_friction = scene.solids.iter().position(|solid| solid.friction.is_some());
    if let Some(index) = has_friction.filter(|_| !scene.has_free_solids()) {
        let message = "friction acts only on free solids, and the scene has none; give a solid a `density` or a `mass`";
        return Err(Key::new("solid").at(index).at("friction").fault(message));
    }
    let mut warnings = Vec::new();
    for (index, free) in scene.free_solids() {
        let key = Key::new("solid").at(index);
        if let Some((other, place)) = overlap(scene, index, free) {
            let place = near(place, scene.dimension());
            let axle =
                if other.starts_with("solid") { "; for an axle or a rail, use `lock`" } else { "" };
            return Err(key.at("shape").fault(format!(
                "this free solid starts inside {other}, {place}; move it clear{axle}"
            )));
        }
        let width = free.bounds.size().max_element() / scene.domain.cell;
        if width < SMALL - 1e-9 {
            warnings.push(format!(
                "{key} is only {} cells across, so the liquid's force on it is rough; raise domain.resolution for at least {SMALL}",
                figures(width, 2)
            ));
        }
    }
    scene.warnings.extend(warnings);
    Ok(())
}

/// The first thing that the free solid number `index` is in, and where.
fn overlap(scene: &Scene, index: usize, free: &Free) -> Option<(String, DVec3)> {
    let (domain, most) = (&scene.domain, OVERLAP * scene.domain.cell);
    // Points within it find a small solid that it holds whole, and one that has just the same shape.
    let count = (free.bounds.size().max_element() / free.spacing).ceil() as usize;
    let within = free.bounds.lattice(count).filter(|&point| free.shape.distance(point) < 0.0);
    let points = Vec::from_iter(free.points.iter().copied().chain(within));
    let deepest = |distance: &(dyn Fn(DVec3) -> f64 + Sync)| {
        let inside = points.iter().map(|&point| (distance(point), point)).filter(|it| it.0 < -most);
        inside.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point)
    };
    if let Some(place) = deepest(&|point| domain.clearance(point, Wall::is_solid)) {
        return Some(("a wall of the domain".into(), place));
    }
    for (number, inflow) in scene.inflows.iter().enumerate() {
        let (plug, pose) = (inflow.plug(domain.cell), inflow.motion.pose(0.0));
        if let Some(place) = deepest(&|point| plug.distance(pose.to_rest(point))) {
            return Some((format!("the nozzle of inflow.{number}"), place));
        }
    }
    scene.solids.par_iter().enumerate().filter(|&(other, _)| other != index).find_map_first(
        |(other, solid)| {
            let pose = solid.pose(0.0, domain);
            if solid
                .free
                .as_ref()
                .is_some_and(|it| pose.arm(free.pivot).length() > it.radius + free.radius)
            {
                return None;
            }
            let place = deepest(&|point| solid.shape.distance(pose.to_rest(domain.wrap(point))))?;
            Some((format!("solid.{other}"), place))
        },
    )
}
