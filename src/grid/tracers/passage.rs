//! What a step moved of the liquid, as set out in `shaders/tracers/passage.wgsl`.

use glam::IVec3;

use crate::gpu::{Field, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Tiles, fields};
use crate::grid::surface::volume::Sharing;

fields! {
    struct Passage {
        /// With what the cells held before it.
        level_set: Field,
        passage: Field,
    }
}

impl Passage {
    /// The liquid of `level_set` went by `flux`, and then by `sharing`.
    pub fn of(
        band: &Tiles,
        level_set: Field,
        (flux, sharing): (&Field, &Sharing),
        solids: &Solids,
    ) -> Self {
        let inputs = [&solids.named().bindings()[..], bind![flux]].concat();
        let stages = sharing.takers.iter().zip(sharing.givers.iter().rev()).zip(IVec3::AXES);
        let passage =
            stages.fold(band.map("find_passage", &inputs), |so_far, ((takers, givers), axis)| {
                let axis = band.engine().constant(axis.extend(0).to_array());
                band.map("add_shared_flux", bind![givers, takers, so_far, axis])
            });
        Self { level_set, passage }
    }

    pub(super) fn none(band: &Tiles, level_set: &Field) -> Self {
        Self { level_set: level_set.clone(), passage: band.zeros() }
    }
}
