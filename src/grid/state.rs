//! A simulation's state, for checkpoints.

use glam::IVec3;
use serde::{Deserialize, Serialize};

use super::layout::{Block, TILE_CELLS};
use super::solids::Solids;
use super::step::Span;
use super::{Simulation, SimulationError};
use crate::gpu::Field;
use crate::measurements::Measurements;
use crate::pace::Trend;

#[derive(Deserialize, Serialize)]
pub(crate) struct State {
    /// The band's tiles, and each field's values on them.
    places: Vec<IVec3>,
    fields: Vec<Vec<[f32; 4]>>,
    wet: Vec<Block>,
    span: Span,
    speed: f64,
    measurements: Measurements,
    trend: Trend,
    /// What the solver has learnt of the iterations that it needs.
    habit: u32,
}

impl Simulation {
    fn lasting_fields(&self) -> Vec<&Field> {
        let Solids { solid, supply, fluid_face, fluid_edge, .. } = &self.grid.solids;
        [self.now.fields(), vec![solid, supply, fluid_face, fluid_edge]].concat()
    }

    pub(crate) fn save(&self) -> Result<State, SimulationError> {
        let band = &self.grid.band.tiles;
        let pack = |field| -> Result<_, SimulationError> {
            let values = band.engine().download([field], band.field_length())?.concat();
            let tiles = band
                .list()
                .iter()
                .map(|tile| &values[tile.slot as usize * TILE_CELLS..][..TILE_CELLS]);
            Ok(tiles.flatten().copied().collect())
        };
        Ok(State {
            places: band.list().iter().map(|tile| tile.place).collect(),
            fields: self.lasting_fields().into_iter().map(pack).collect::<Result<_, _>>()?,
            wet: self.now.wet.clone(),
            span: self.now.span,
            speed: self.now.reading.speed,
            measurements: self.measurements.clone(),
            trend: self.trend,
            habit: self.grid.stokes.habit(),
        })
    }

    /// `state` must be from the same scene.
    pub(crate) fn restore(&mut self, state: State) -> Result<(), SimulationError> {
        self.grid.band.follow(&state.places, &[])?;
        let band = &self.grid.band.tiles;
        for (field, packed) in self.lasting_fields().into_iter().zip(state.fields) {
            let mut values = vec![[0.0; 4]; band.field_length()];
            for (tile, own) in band.list().iter().zip(packed.chunks_exact(TILE_CELLS)) {
                values[tile.slot as usize * TILE_CELLS..][..TILE_CELLS].copy_from_slice(own);
            }
            band.engine().upload(field, values);
        }
        (self.now.wet, self.now.span, self.now.reading.speed) =
            (state.wet, state.span, state.speed);
        self.grid.stokes.set_habit(state.habit);
        self.frame = self.grid.scene.time.frame_after(state.measurements.time);
        (self.measurements, self.trend) = (state.measurements, state.trend);
        Ok(())
    }
}
