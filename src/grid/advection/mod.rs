//! The velocity that carries everything else, and the paths along it.

use super::storage::{Span, Tiles, fields};
use crate::gpu::{Field, bind};

fields! {
    /// In cells/s, throughout the band.
    #[derive(Clone)]
    struct Velocity {
        face_velocity: Field,
        cell_velocity: Field,
    }
}

impl Velocity {
    pub fn new(band: &Tiles, face_velocity: Field) -> Self {
        Self { cell_velocity: band.map("centre_velocity", bind![face_velocity]), face_velocity }
    }

    /// What it is expected to be halfway through a `span`, if it was `earlier_velocity` a step ago.
    pub fn extrapolated(&self, band: &Tiles, earlier_velocity: &Field, span: Span) -> Self {
        if span.last_dt == 0.0 {
            return self.clone();
        }
        let inputs = bind![face_velocity = self.face_velocity, earlier_velocity];
        let [face_velocity, cell_velocity] = band.run("extrapolate_velocity", inputs);
        Self { face_velocity, cell_velocity }
    }
}

/// How the liquid moves in a step.
pub(crate) struct Paths {
    /// What moves it, and the velocity that is expected in the middle of the step. They differ only if that is damped.
    pub halfway: Velocity,
    expected: Field,
    /// Where the liquid in each cell was a step ago, and two steps ago.
    pub departure: Field,
    pub earlier_departure: Field,
}

impl Paths {
    /// `old` is the velocity at the start of the `span`.
    pub fn trace(band: &Tiles, old: &Velocity, expected: Velocity, span: Span) -> Self {
        let halfway = if span.is_damped { old.clone() } else { expected.clone() };
        let inputs = bind![halfway = halfway.cell_velocity, cell_velocity = old.cell_velocity];
        let [departure, earlier_departure] = band.run("trace_paths", inputs);
        Self { halfway, expected: expected.cell_velocity, departure, earlier_departure }
    }

    /// How far the `new` velocity is from what was expected when these were traced.
    pub fn surprise(&self, band: &Tiles, [old, new]: [&Velocity; 2]) -> Field {
        let [old, cell_velocity] = [old, new].map(|it| &it.cell_velocity);
        band.map("find_surprise", bind![old, halfway = self.expected, cell_velocity])
    }
}
