//! The velocity that carries everything else.

use super::storage::{Tiles, fields};
use crate::gpu::{Field, bind};

fields! {
    /// In cells/s, throughout the band.
    struct Velocity {
        face_velocity: Field,
        cell_velocity: Field,
        velocity_change: Field,
    }
}

impl Velocity {
    /// The velocity that follows `before`, or else rest.
    pub fn new(band: &Tiles, face_velocity: Field, before: Option<&Self>) -> Self {
        let old = before.map_or_else(|| band.zeros(), |before| before.cell_velocity.clone());
        let [cell_velocity, velocity_change] =
            band.run("centre_velocity", bind![face_velocity, old]);
        Self { face_velocity, cell_velocity, velocity_change }
    }
}
