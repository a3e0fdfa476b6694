//! What a step carries to the next.
//!
//! Whatever is declared here moves with the band and goes into checkpoints, by the names in its `#field`.

use super::advection::Velocity;
use super::solids::Solids;
use super::stokes::{Momenta, Strain, Stress, Weights};
use super::storage::{Fields, Named, Tiles, fields};
use super::surface::Liquid;
use crate::gpu::{Field, bind};
use crate::scene::Scene;

fields! {
    struct State {
        liquid: Liquid,
        velocity: Velocity,
        /// On the faces, a step before that.
        earlier_velocity: Field,
        sliver_lead: Field,
        /// Only if some liquid is runny.
        momenta: Option<Momenta>,
        surprise: Field,
        stress: Stress,
        /// These two only if a viscosity depends on the shear rate.
        strain: Option<Strain>,
        shear_rate: Option<Field>,
        /// These two weights outlast their step, since a snapshot reads them.
        material: Field,
        liquid_face: Field,
        /// Those of [`AUXILIARIES`] that the scene needs.
        auxiliaries: Named,
    }
}

/// A quantity that starts at its default, and that one kernel advances at the end of each step.
pub(super) struct Auxiliary {
    /// The name of its `#field`.
    pub field: &'static str,
    /// It may read the [`State`] as it was before the step, the same names after `new_` for what the step
    /// has found, the step's [`Weights`] and `departure`, and the [`Solids`].
    pub kernel: &'static str,
    pub is_needed: fn(&Scene) -> bool,
    /// A scalar in it to write to the files of fields, under the field's name.
    pub export: Option<&'static str>,
}

const AUXILIARIES: &[Auxiliary] = &[Auxiliary {
    field: "solved_fluid",
    kernel: "keep_solved_fluid",
    is_needed: Scene::has_moving_solids,
    export: None,
}];

/// Each field of the state that goes into the files of fields, with the scalar in it that they take.
pub(super) fn exports(scene: &Scene) -> impl Iterator<Item = (&'static str, &'static str)> {
    let shear_rate = (!scene.is_newtonian()).then_some(("shear_rate", "shear_rate.value"));
    shear_rate.into_iter().chain(auxiliaries(scene).filter_map(|it| Some((it.field, it.export?))))
}

pub(super) fn auxiliaries(scene: &Scene) -> impl Iterator<Item = &'static Auxiliary> {
    AUXILIARIES.iter().filter(|auxiliary| (auxiliary.is_needed)(scene))
}

impl State {
    /// The auxiliaries that follow this state's, in a step that has found `new`.
    pub fn next_auxiliaries(
        &self,
        new: &Self,
        (weights, solids, departure): (&Weights, &Solids, &Field),
        band: &Tiles,
        scene: &Scene,
    ) -> Named {
        let found = new.named().bindings();
        let names = Vec::from_iter(found.iter().map(|(name, _)| format!("new_{name}")));
        let mut inputs =
            [weights.named(), solids.named(), self.named()].map(|it| it.bindings()).concat();
        inputs.extend_from_slice(bind![departure]);
        inputs.extend(names.iter().zip(found).map(|(name, (_, field))| (name.as_str(), field)));
        auxiliaries(scene).map(|it| (it.field, band.map(it.kernel, &inputs))).collect()
    }
}
