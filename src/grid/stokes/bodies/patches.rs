//! The tiles in which liquid touches each free solid.

use std::ops::Range;

use glam::IVec3;

use crate::gpu::{Buffer, Resource, bind, uniform};
use crate::grid::solids::tiles_near;
use crate::grid::stokes::masks::Masks;
use crate::grid::storage::{TileNumbers, Tiles, Units};
use crate::rigid::Body;
use crate::scene::Scene;

/// The bits that a tile has for marking solids. Single precision holds them all.
pub(super) const MARKS: usize = 24;
/// A film lies within this many cells of its solid.
const FILM_REACH: f64 = 4.5;
/// The stand-in for a solid has stresses this far beyond it.
const STAND_IN_REACH: f64 = 2.0;
/// One thread adds up a solid's chunks.
const MOST_CHUNKS: usize = 64;

uniform! {
    /// Some of one solid's tiles, for one workgroup.
    struct Chunk {
        body: u32,
        first: u32,
        end: u32,
    }
}

/// Finds each body's tiles, and adds the whole of any that has some to those that are solved.
pub(crate) fn claim(
    masks: &mut Masks,
    scene: &Scene,
    units: &Units,
    bodies: &[Body],
) -> Vec<Vec<IVec3>> {
    if bodies.is_empty() {
        return Vec::new();
    }
    let layout = masks.layout;
    let numbers = TileNumbers::new(&layout, masks.tiles.iter().map(|it| it.tile.place));
    let number = |place: &IVec3| numbers.at(layout.cell(*place, 0));
    let own = |body: &Body| {
        let mut patch = tiles_near(scene, units, body, FILM_REACH);
        patch.retain(|it| {
            number(it).is_some_and(|it| masks.tiles[it].marks >> (body.solid % MARKS) & 1 == 1)
        });
        if patch.is_empty() {
            return patch;
        }
        let mut whole = tiles_near(scene, units, body, STAND_IN_REACH);
        whole.retain(|place| number(place).is_some());
        whole
            .iter()
            .chain(&patch)
            .filter_map(number)
            .for_each(|it| masks.tiles[it].solved = u64::MAX);
        // What presses on the surface presses on the dry part too.
        if scene.traction.is_some() {
            patch.extend(whole);
            patch.sort_by_key(|&place| layout.page(place));
            patch.dedup();
        }
        patch
    };
    bodies.iter().map(own).collect()
}

/// Those tiles, as tables on the GPU.
#[derive(Clone)]
pub(crate) struct Patches {
    chunks: Buffer,
    chunk_tiles: Buffer,
    /// Each body's chunks, and one of its tiles as a place in the solve's list.
    pub(super) ranges: Vec<Range<usize>>,
    pub(super) first_tiles: Vec<Option<usize>>,
}

impl Patches {
    pub(super) fn new(solved: &Tiles) -> Self {
        let [chunks, chunk_tiles] = [(); 2].map(|()| solved.engine().buffer::<Chunk>(1));
        Self { chunks, chunk_tiles, ranges: Vec::new(), first_tiles: Vec::new() }
    }

    /// `claimed` has each body's tiles, all of which are among those that are `solved`.
    pub(super) fn assign(&mut self, solved: &Tiles, bodies: &[Body], claimed: &[Vec<IVec3>]) {
        let (engine, layout) = (solved.engine(), solved.layout);
        let numbers = TileNumbers::new(&layout, solved.list().iter().map(|tile| tile.place));
        let (mut chunks, mut tiles) = (Vec::new(), Vec::new());
        (self.ranges, self.first_tiles) = Default::default();
        for (body, places) in bodies.iter().zip(claimed) {
            let own =
                Vec::from_iter(places.iter().filter_map(|&it| numbers.at(layout.cell(it, 0))));
            let first_chunk = chunks.len();
            for part in
                own.chunks(own.len().div_ceil(MOST_CHUNKS).max(solved.least_tiles_per_partial()))
            {
                let first = tiles.len() as u32;
                tiles.extend(part.iter().map(|&number| number as u32));
                chunks.push(Chunk { body: body.solid as u32, first, end: tiles.len() as u32 });
            }
            self.ranges.push(first_chunk..chunks.len());
            self.first_tiles.push(own.first().copied());
        }
        engine.make_room::<Chunk>(&mut self.chunks, chunks.len());
        engine.make_room::<u32>(&mut self.chunk_tiles, tiles.len());
        engine.write(&self.chunks, 0, &chunks);
        engine.write(&self.chunk_tiles, 0, &tiles);
    }

    pub(super) fn chunk_count(&self) -> usize {
        self.ranges.last().map_or(0, |range| range.end)
    }

    pub(super) fn bindings(&self) -> [(&'static str, Resource); 2] {
        bind![chunks = self.chunks, chunk_tiles = self.chunk_tiles].clone()
    }
}
