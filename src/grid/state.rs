//! What a step carries to the next.
//!
//! Whatever is declared here moves with the band and goes into checkpoints, by the names in its `#field`.

use super::advection::Velocity;
use super::stokes::{Momenta, Strain, Stress};
use super::storage::fields;
use super::tracers::Liquid;
use crate::gpu::Field;

fields! {
    struct State {
        liquid: Liquid,
        velocity: Velocity,
        /// On the faces, a step before that.
        earlier_velocity: Field,
        sliver_lead: Field,
        /// Only if the scene has a [`Keeper`](super::stokes::Keeper).
        momenta: Option<Momenta>,
        surprise: Field,
        stress: Stress,
        /// These two only if a viscosity depends on the shear rate.
        strain: Option<Strain>,
        shear_rate: Option<Field>,
        /// These two weights outlast their step, since a snapshot reads them.
        material: Field,
        liquid_face: Field,
        /// Only if solids move.
        solved_fluid: Option<Field>,
    }
}
