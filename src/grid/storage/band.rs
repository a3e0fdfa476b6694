//! The tiles that are stored: those within a few cells of the liquid or of an inflow.

use glam::IVec3;

use super::layout::{TILE_CELLS, size_in_cells};
use super::memory;
use super::named::Named;
use super::tiles::{Tile, Tiles};
use crate::gpu::{GpuError, bind};
use crate::scene::{Scene, Wall};

/// Distances are kept within this many cells of zero: two for the surface to move, and two for stencils.
pub(crate) const BAND: f64 = 4.0;

/// How many tiles' worth of each field, from slot 1 on, stand for no cells. That *ledger* has two texels for each
/// solid, so that a solver's vector can hold the velocities of the free ones too.
pub(crate) fn ledger_tiles(scene: &Scene) -> usize {
    if scene.has_free_solids() { (2 * scene.solids.len()).div_ceil(TILE_CELLS) } else { 0 }
}

pub(crate) struct Band {
    pub tiles: Tiles,
    /// The tiles that the last [`Self::follow`] added.
    pub fresh: Tiles,
    free_slots: Vec<u32>,
    slot_count: u32,
}

impl Band {
    pub fn new(mut tiles: Tiles, scene: &Scene) -> Self {
        let size = size_in_cells(&scene.domain);
        for axis in 0..scene.domain.dimension {
            if scene.domain.walls[axis][1] == Wall::Slip && size[axis].fract() > 0.0 {
                tiles.cut_by_slip_wall(axis, size[axis].fract());
            }
        }
        Self {
            fresh: tiles.subset(),
            tiles,
            free_slots: Vec::new(),
            slot_count: 1 + ledger_tiles(scene) as u32,
        }
    }

    /// Stores exactly `places`. Tiles that stay keep their slots, and new ones are zero in `fields`.
    pub fn follow(&mut self, places: &[IVec3], fields: &Named) -> Result<(), GpuError> {
        let mut stays = vec![false; self.slot_count as usize];
        places.iter().for_each(|&place| stays[self.tiles.slot(place) as usize] = true);
        let slots = self.tiles.list().iter().map(|tile| tile.slot);
        self.free_slots.extend(slots.filter(|&slot| !stays[slot as usize]));
        self.free_slots.sort_unstable_by(|a, b| b.cmp(a));
        let mut fresh = Vec::new();
        let mut tile_at = |&place: &IVec3| match self.tiles.slot(place) {
            0 => {
                let slot = self.free_slots.pop().unwrap_or(self.slot_count);
                self.slot_count = self.slot_count.max(slot + 1);
                fresh.push(Tile { place, slot });
                Tile { place, slot }
            }
            slot => Tile { place, slot },
        };
        let list = places.iter().map(&mut tile_at).collect();
        memory::check_room(
            self.tiles.engine(),
            &self.tiles.pool,
            self.slot_count as usize * TILE_CELLS,
        )?;
        self.tiles.assign(list)?;
        self.fresh.assign(fresh)?;
        let fields = Vec::from_iter(fields.iter().map(|(_, field)| field));
        let (fours, rest) = fields.as_chunks();
        for [a, b, c, d] in fours {
            let [] = self.fresh.run("clear_four", bind![a, b, c, d]);
        }
        for out in rest {
            let [] = self.fresh.run("clear", bind![out]);
        }
        Ok(())
    }
}
