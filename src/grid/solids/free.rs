//! Where free solids are on the grid.

use glam::{DVec3, IVec3};

use crate::geometry::Bounds;
use crate::grid::storage::{Block, Layout, Units, touched};
use crate::rigid::Body;
use crate::scene::Scene;

/// A solid within this many cells of the liquid may touch it by the end of a step.
const APPROACH: f64 = 7.0;
/// How far beyond such a solid cells are stored, beside what it may move in a step.
const STORED_MARGIN: f64 = 2.0;

/// The cells within `margin` cells of a body. It is not wrapped round a periodic domain.
pub(crate) fn surrounding_block(scene: &Scene, units: &Units, body: &Body, margin: f64) -> Block {
    let (free, pose) = (body.free(scene), body.kinematics(scene).pose);
    let corners: Bounds = free.bounds.corners().into_iter().map(|it| pose.place(it)).collect();
    let own = corners.intersection(Bounds::point(pose.pivot).grown(free.radius));
    let own = own.grown(margin * units.cell + scene.solids[body.solid].thickening());
    let axes = IVec3::new(1, 1, scene.dimension() as i32 - 2);
    let cell = |point: DVec3| {
        units.cells(point).floor().clamp(DVec3::splat(-1e6), DVec3::splat(1e6)).as_ivec3() * axes
    };
    Block { min: cell(own.min), max: cell(own.max) }
}

/// The tiles that may have a cell in a body, or within `margin` cells of it.
pub(crate) fn tiles_near(scene: &Scene, units: &Units, body: &Body, margin: f64) -> Vec<IVec3> {
    let (layout, solid) = (Layout::of(&scene.domain), &scene.solids[body.solid]);
    let (pose, half) =
        (body.kinematics(scene).pose, 0.5 * (layout.side() * layout.axes()).as_dvec3());
    let mut places = touched(&layout, [surrounding_block(scene, units, body, margin)].into_iter());
    if solid.shape.bounds_its_distance() {
        places.retain(|&place| {
            let middle = units.metres((place * layout.side()).as_dvec3() + half);
            solid.distance_in(&pose, middle) < (half.length() + margin) * units.cell
        });
    }
    places
}

/// A block for each tile of the bodies that are near the `wet` cells. The solve needs such a body whole.
pub(crate) fn stored_tiles(
    scene: &Scene,
    units: &Units,
    bodies: &[Body],
    wet: &[Block],
) -> Vec<Block> {
    let layout = Layout::of(&scene.domain);
    let is_near = |body: &&Body| {
        let mut parts = layout.stored_parts(surrounding_block(scene, units, body, APPROACH));
        parts.any(|own| {
            wet.iter().any(|it| own.min.cmple(it.max).all() && it.min.cmple(own.max).all())
        })
    };
    let places = bodies
        .iter()
        .filter(is_near)
        .flat_map(|it| tiles_near(scene, units, it, STORED_MARGIN + scene.time.cfl));
    places.map(|place| layout.cell(place, 0)).map(|cell| Block { min: cell, max: cell }).collect()
}
