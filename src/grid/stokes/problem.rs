//! What the solve is given, and what it finds.

use super::bodies::Coupling;
use super::weights::Weights;
use crate::gpu::{Field, Resource, bind};
use crate::grid::advection::{Paths, Velocity};
use crate::grid::krylov::Convergence;
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Tiles, fields};
use crate::grid::surface::Surface;

/// Its fields hold only on the tiles of the solve.
pub(crate) struct Problem<'a> {
    pub weights: &'a Weights,
    /// `v*`.
    pub predicted: Field,
    /// The pressure that the solve misses in cut cells, which that has been given.
    pub(super) missed: Field,
    /// The flux that is expected, and the velocities that this is from.
    pub guess: Field,
    pub(super) trend: [(&'static str, Resource); 2],
    /// The divergence wanted of `v`.
    pub sources: Field,
    /// If any free solid touches the liquid.
    pub bodies: Option<Coupling>,
    /// If a viscosity depends on the shear rate.
    pub tangent: Option<Tangent>,
}

/// What a solve starts from, beside the problem's guess.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    Nothing,
    /// Of the step before.
    Stress(&'a Stress),
    /// Of the same step, with other viscosities.
    Solution(&'a Solution),
}

fields! {
    struct Stress {
        normal_stress: Field,
        shear_stress: Field,
    }
}

pub(crate) struct Solution {
    pub flux: Field,
    pub stress: Stress,
    pub convergence: Convergence,
}

/// What the flux form needs of a law of viscosity, which must outlive it.
pub(crate) struct Tangent(pub(super) Vec<(&'static str, Resource)>);

impl Tangent {
    /// Of the flux form's `x`, which `is_whole` if it is a solution and not a change in one.
    pub(super) fn stress(&self, tiles: &Tiles, x: &Field, is_whole: bool) -> Stress {
        let is_whole = tiles.engine().constant(f32::from(is_whole));
        let inputs = [&self.0[..], bind![x, is_whole]].concat();
        let products = tiles.map("strain_products", &inputs);
        let [normal_stress, shear_stress] =
            tiles.run("sheared_stresses", &[&inputs[..], bind![products]].concat());
        Stress { normal_stress, shear_stress }
    }
}

fields! {
    /// The velocities that the liquid on the solve's faces had a step ago and two steps ago.
    struct Carried {
        carried: Field,
        earlier_carried: Field,
        /// What the slivers had beyond those.
        sliver_lead: Field,
    }
}

impl Carried {
    /// `sources` are the velocities then. A step that starts afresh has only the first.
    pub fn along(
        [band, solved]: [&Tiles; 2],
        paths: &Paths,
        sources: (&Field, Option<&Field>),
        sliver_lead: &Field,
        (Weights { mobility, wall, .. }, Solids { solid, fluid_face, inflow, .. }): (
            &Weights,
            &Solids,
        ),
    ) -> Self {
        let Velocity { face_velocity: halfway_faces, cell_velocity: halfway } = &paths.halfway;
        let carry = |source: &Field, departure: &Field, steps: u32| {
            let steps = band.engine().constant(steps);
            let inputs = bind![
                source,
                departure,
                steps,
                mobility,
                halfway_faces,
                halfway,
                wall,
                solid,
                fluid_face,
                inflow
            ];
            let [out] = solved.run_within(band, "carry_velocity", inputs);
            out
        };
        let last = carry(sources.0, &paths.departure, 1);
        let earlier = sources.1.map(|source| carry(source, &paths.earlier_departure, 2));
        Self {
            carried: last.clone(),
            earlier_carried: earlier.unwrap_or(last),
            sliver_lead: sliver_lead.clone(),
        }
    }
}

impl<'a> Problem<'a> {
    /// Lets the liquid coast, and adds gravity. Its velocity was `old`, and is expected to be `halfway` in the middle of the step.
    pub fn predicted(
        [band, solved]: [&Tiles; 2],
        carried: &Carried,
        [old, halfway]: [&Velocity; 2],
        (surface, solids): (&Surface, &Solids),
        weights: &'a Weights,
    ) -> Self {
        let trend =
            bind![face_velocity = old.face_velocity, halfway_velocity = halfway.face_velocity];
        let named = [carried.named(), weights.named(), surface.named(), solids.named()];
        let inputs = [&named.map(|it| it.bindings()).concat()[..], trend].concat();
        let missed = band.map("find_cut_pressure", &inputs);
        let [predicted, guess, sources] =
            solved.run_within(band, "predict", &[&inputs[..], bind![missed]].concat());
        Self {
            weights,
            predicted,
            missed,
            guess,
            trend: trend.clone(),
            sources,
            bodies: None,
            tangent: None,
        }
    }
}

impl Stress {
    pub fn parts(&self) -> [&Field; 2] {
        [&self.normal_stress, &self.shear_stress]
    }

    pub fn zero(tiles: &Tiles) -> Self {
        Self { normal_stress: tiles.zeros(), shear_stress: tiles.zeros() }
    }
}
