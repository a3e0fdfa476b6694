//! Takes what a solve found out to the whole band.

use super::problem::{Solution, Stress};
use super::weights::Weights;
use crate::gpu::{Field, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::Tiles;

/// Each pass reaches a cell further from the liquid, and so does the one that follows these.
const PASSES: [&str; 4] =
    ["extend_linearly", "extend_linearly", "extend_from_slivers", "extend_evenly"];

/// The `face_velocity`, out into the air and the solids, its `sliver_lead`, and the stress, which is 0 where it was dropped.
pub(crate) fn extended(
    band: &Tiles,
    solution: Solution,
    solids: &Solids,
    weights: &Weights,
) -> ([Field; 2], Stress) {
    let Solids { solid, inflow, fluid_face, .. } = solids;
    let Weights { liquid_face, wall, mobility, stiffness, .. } = weights;
    let Solution { flux, stress: Stress { normal_stress, shear_stress }, .. } = solution;
    let [recovered, normal_stress, shear_stress] = band.run(
        "recover",
        bind![
            flux,
            mobility,
            stiffness,
            fluid_face,
            liquid_face,
            normal_stress,
            shear_stress,
            wall,
            inflow
        ],
    );
    let mut extending = recovered.clone();
    for kernel in PASSES {
        extending = band.map(kernel, bind![extending, mobility, liquid_face, solid]);
    }
    let inputs = bind![extending, recovered, fluid_face, wall, solid, mobility];
    (band.run("extend_up_to_solids", inputs), Stress { normal_stress, shear_stress })
}
