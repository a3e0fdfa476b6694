//! Local volume keeping, as set out in `shaders/surface/volume.wgsl` and `sharing.wgsl`.

use super::level_set::Surface;
use crate::gpu::{Field, bind};
use crate::grid::advection::Velocity;
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Tiles, blurred, blurred_back};

/// The row of the band's reductions whose first sum is the volume that left in the last step, in a scene
/// that has exits.
pub(crate) const OUTFLOW_ROW: usize = 1;
/// The same for what solids swallowed, in a scene that has suction.
pub(crate) const SWALLOWED_ROW: usize = 2;

/// Has each cell hold just what the surface encloses.
pub(crate) fn filled(band: &Tiles, surface: Surface, solids: &Solids) -> Surface {
    let (Surface { level_set, plane, .. }, Solids { solid, fluid_face, .. }) = (&surface, solids);
    Surface { level_set: band.map("fill", bind![level_set, plane, solid, fluid_face]), ..surface }
}

/// The liquid that crosses each face while the surface goes from `old` to `new`. If solids have moved, `swept`
/// has the tiles where they can have, and the `F` that the velocity was solved with.
pub(crate) fn flux(
    band: &Tiles,
    [old, new]: [&Surface; 2],
    velocity: &Velocity,
    solids: &Solids,
    swept: Option<(&Tiles, &Field)>,
) -> Field {
    let (Solids { solid, inflow, fluid_face, .. }, Velocity { face_velocity, cell_velocity }) =
        (solids, velocity);
    let still = bind![
        plane = new.plane,
        old_plane = old.plane,
        dilution = old.dilution,
        solid,
        fluid_face,
        inflow,
        face_velocity,
        cell_velocity
    ];
    let Some((tiles, solved_fluid)) = swept else { return band.map("liquid_flux", still) };
    let moving = [&still[..], bind![solved_fluid], &solids.named().bindings()].concat();
    if tiles.list().len() == band.list().len() {
        return band.map("swept_flux", &moving);
    }
    let flux = band.map("liquid_flux", still);
    let [] = tiles.run_within(band, "swept_flux", &[&moving[..], bind![flux]].concat());
    flux
}

/// Has each cell hold less by what goes into solids with suction.
pub(crate) fn swallowed(band: &Tiles, surface: Surface, solids: &Solids) -> Surface {
    let inputs = [surface.named(), solids.named()].map(|it| it.bindings()).concat();
    let [level_set] = band.reduce("swallow", SWALLOWED_ROW, &inputs);
    Surface { level_set, ..surface }
}

/// What the cells took and gave in the sharing of volume, before each pass of its blur.
pub(crate) struct Sharing {
    pub takers: Vec<Field>,
    pub givers: Vec<Field>,
}

/// Moves `surface` until it encloses what `flux` has left in each cell, or dilutes what is too thin for that.
/// It also sums the outflow.
pub(crate) fn restored(
    band: &Tiles,
    (surface, blend): (&Surface, Option<&Field>),
    flux: &Field,
    Velocity { cell_velocity, .. }: &Velocity,
    solids: &Solids,
    has_exits: bool,
) -> (Surface, Sharing) {
    let named = [surface.named(), solids.named()].map(|it| it.bindings()).concat();
    let blend = Vec::from_iter(blend.map(|it| ("blend", it.resource())));
    let given = [&named[..], &blend, bind![flux, cell_velocity]].concat();
    let [balance, shortfall] = band.run("find_shortfall", &given);
    if has_exits {
        let [] = band.reduce("outflow", OUTFLOW_ROW, &[&given[..], bind![balance]].concat());
    }
    let (around, takers) = blurred(band, &balance);
    let known = [&given[..], bind![balance, shortfall, around]].concat();
    let (nearby, givers) = blurred_back(band, &band.map("share_shortfall", &known));
    let [level_set, dilution] = band.run("correct_surface", &[&known[..], bind![nearby]].concat());
    (Surface::bounded(band, &level_set, &dilution, solids), Sharing { takers, givers })
}
