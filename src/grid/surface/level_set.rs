//! The free surface, as a level set.

use glam::IVec3;

use crate::gpu::{Field, bind};
use crate::grid::solids::{Solids, stored_tiles, surroundings};
use crate::grid::storage::{Block, Layout, Tiles, Units, fields, touched};
use crate::rigid::Body;
use crate::scene::Scene;

/// Each reaches half a cell further, so two keep up with a surface that moves a cell in a step.
const REDISTANCING_PASSES: usize = 2;
/// How far beyond the liquid the stencils that find the surface reach, in cells.
const STENCIL_REACH: i32 = 2;

fields! {
    struct Surface {
        level_set: Field,
        plane: Field,
        dilution: Field,
    }
}

impl Surface {
    /// Fits `level_set` to the solids, inflows and open walls.
    pub fn bounded(band: &Tiles, level_set: &Field, dilution: &Field, solids: &Solids) -> Self {
        let Solids { solid, inflow, fluid_edge, .. } = solids;
        let level_set = band.map("bound_surface", bind![level_set, solid, inflow, fluid_edge]);
        Self {
            plane: band.map("surface_planes", bind![level_set]),
            level_set,
            dilution: dilution.clone(),
        }
    }

    /// Carries the surface through a step, without yet keeping its volume.
    pub fn advected(&self, band: &Tiles, departure: &Field, solids: &Solids) -> Self {
        let inputs = bind![source = self.level_set, dilution = self.dilution, departure];
        let [mut level_set, dilution] = band.run("advect_surface", inputs);
        for _ in 0..REDISTANCING_PASSES {
            level_set = band.map("redistance_surface", bind![level_set, solid = solids.solid]);
        }
        Self::bounded(band, &level_set, &dilution, solids)
    }
}

/// The tiles that a step from `time` needs, given the blocks of cells that are wet, and how many cells those may `travel`.
pub(crate) fn tiles_needed(
    scene: &Scene,
    units: &Units,
    wet: &[Block],
    bodies: &[Body],
    (time, travel): (f64, f64),
) -> Vec<IVec3> {
    let layout = Layout::of(&scene.domain);
    let reach = layout.axes()
        * (STENCIL_REACH + travel.clamp(0.0, scene.time.crossing).ceil().max(1.0) as i32);
    let inflows = scene.inflows.iter().map(|inflow| surroundings(inflow, units, &layout, time));
    let blocks = wet
        .iter()
        .map(|block| block.grown(reach))
        .chain(inflows)
        .chain(stored_tiles(scene, units, bodies, wet));
    touched(&layout, blocks)
}
