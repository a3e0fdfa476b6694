//! Where free solids are on the grid.

use glam::{DVec3, IVec3};

use crate::geometry::Bounds;
use crate::gpu::{Buffer, Field, GpuError, bind};
use crate::grid::storage::{Band, Block, Layout, Tile, Tiles, Units, touched};
use crate::rigid::Body;
use crate::scene::Scene;

/// No kernel asks for a free solid's distance from further off than this many cells.
pub(super) const NEAR_BODY: f64 = 5.0;
/// A solid within this many cells of the liquid may touch it by the end of a step.
const APPROACH: f64 = 7.0;
/// How far beyond such a solid cells are stored, beside what it may move in a step.
const STORED_MARGIN: f64 = 2.0;

/// The cells within `margin` cells of a body. It is not wrapped round a periodic domain.
fn surrounding_block(scene: &Scene, units: &Units, body: &Body, margin: f64) -> Block {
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

/// The tiles in which the free solids' last move can have changed anything.
pub(super) struct Neighbourhood {
    pub tiles: Tiles,
    /// The places of those that are near one now.
    occupied: Vec<IVec3>,
    candidates: Buffer,
}

impl Neighbourhood {
    pub fn new(band: &Tiles) -> Self {
        Self {
            tiles: band.subset(),
            occupied: Vec::new(),
            candidates: band.engine().buffer::<u32>(1),
        }
    }

    pub fn forget(&mut self, band: &Tiles) {
        self.occupied = band.list().iter().map(|tile| tile.place).collect();
    }

    /// Takes in where the `bodies` are, where they were, and the band's fresh tiles, and renews `near_bodies` there.
    pub fn follow(
        &mut self,
        band: &Band,
        (scene, units): (&Scene, &Units),
        bodies: &[Body],
        near_bodies: &Field,
    ) -> Result<(), GpuError> {
        let near = |body: &Body| {
            let solid = Some(body.solid as u32);
            tiles_near(scene, units, body, NEAR_BODY).into_iter().map(move |place| (place, solid))
        };
        let now = Vec::from_iter(bodies.iter().flat_map(near));
        let before = std::mem::replace(&mut self.occupied, now.iter().map(|it| it.0).collect());
        let others = before.into_iter().chain(band.fresh.list().iter().map(|tile| tile.place));
        let all = now.into_iter().chain(others.map(|place| (place, None)));
        let all = all.map(|(place, solid)| (Tile { place, slot: band.tiles.slot(place) }, solid));
        let mut all = Vec::from_iter(all.filter(|(tile, _)| tile.slot != 0));
        all.sort_unstable_by_key(|&(tile, solid)| (tile.slot, solid));
        let lists = Vec::from_iter(all.chunk_by(|a, b| a.0 == b.0));
        let mut table = vec![lists.len() as u32 + 1; lists.len() + 1];
        for (number, list) in lists.iter().enumerate() {
            table.extend(list.iter().filter_map(|it| it.1));
            table[number + 1] = table.len() as u32;
        }
        self.tiles.assign(lists.iter().map(|list| list[0].0).collect())?;
        self.tiles.engine().make_room::<u32>(&mut self.candidates, table.len());
        self.tiles.engine().write(&self.candidates, 0, &table);
        let [] =
            self.tiles.run("find_near_bodies", bind![candidates = self.candidates, near_bodies]);
        Ok(())
    }
}
