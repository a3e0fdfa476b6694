//! What the cases of free solids share.

use glam::DVec3;

use crate::measurements::{FreeSolid, Measurements};
use crate::verify::placement::Placement;
use crate::verify::trial::Trial;

pub(super) fn body(row: &Measurements) -> &FreeSolid {
    &row.free_solids[0]
}

/// The `quick` ones by number, or for the full set those and the `rest`. A cell is 1 wide.
pub(super) fn placements(
    trial: &Trial,
    dimension: usize,
    quick: &[usize],
    rest: &[usize],
) -> Vec<Placement> {
    let is_chosen = |number: &usize| quick.contains(number) || trial.full && rest.contains(number);
    let all = Placement::all(dimension, 1.0).enumerate();
    all.filter(|(number, _)| is_chosen(number)).map(|(_, placement)| placement).collect()
}

/// The start of a scene: gravity, a liquid of this `viscosity` up to a `level`, and a closed tank from `min` to `max` as the
/// first solid. The free solid's keys should follow.
pub(super) fn tank(at: &Placement, [min, max]: [DVec3; 2], level: f64, viscosity: f64) -> String {
    // The domain's sides are open, and would cut off liquid that was near them.
    let margin = 3.0 * DVec3::from((max - min).cmpgt(DVec3::ZERO));
    format!(
        "gravity = {}\n{}\nmaterials.oil = {{ density = 1, viscosity = {viscosity} }}\n\
         liquid = [{{ material = 'oil', shape = {} }}]\n[[solid]]\ninvert = true\nshape = {}\n[[solid]]\n",
        at.vector(-DVec3::Y),
        at.domain(min - margin, max + margin),
        at.half_space(level * DVec3::Y, DVec3::Y),
        at.block(min, max)
    )
}
