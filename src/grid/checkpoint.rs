//! A simulation's state, for checkpoints. Each quantity is stored by its name, so how they are packed may
//! change, and one that has a default may be missing.

use std::collections::BTreeMap;

use glam::IVec3;
use serde::{Deserialize, Serialize};

use super::accuracy::Accuracy;
use super::migration::{Quantities, migrate};
use super::simulation::{LastSolve, Simulation};
use super::stokes::Slenderness;
use super::storage::{Fields, Guess, Named, TILE_CELLS, Tiles};
use crate::gpu::{Channel, GpuError, Texel};
use crate::measurements::Measurements;
use crate::pace::Trend;

#[derive(Deserialize, Serialize)]
pub(crate) struct SavedState {
    /// The places of the band's tiles.
    tiles: Vec<IVec3>,
    pub(super) quantities: Quantities,
    last: LastSolve,
    measurements: Measurements,
    trend: Trend,
    #[serde(default)]
    accuracy: Accuracy,
    expected_iterations: u32,
    #[serde(default)]
    slender_solves: Slenderness,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum RestoreError {
    #[error(transparent)]
    Gpu(#[from] GpuError),
    #[error("it is damaged: `{0}` is missing, or has the wrong length")]
    Missing(String),
    #[error("it holds `{0}`, which needs a newer viscid")]
    Unknown(String),
}

/// Each stored cell's index into the fields, in the order in which they are saved.
fn indices(band: &Tiles) -> impl Iterator<Item = usize> {
    band.list().iter().flat_map(|tile| (tile.slot as usize * TILE_CELLS..).take(TILE_CELLS))
}

fn stored_bytes(channel: &Channel, band: &Tiles) -> usize {
    size_of::<f32>() * channel.lanes.len() * TILE_CELLS * band.list().len()
}

impl Simulation {
    fn lasting_fields(&self) -> [Named; 2] {
        [self.state.named(), self.grid.obstacles.lasting()]
    }

    pub(crate) fn save(&self) -> Result<SavedState, GpuError> {
        let (band, mut quantities) = (&self.grid.band.tiles, BTreeMap::new());
        for (name, field) in self.lasting_fields().iter().flat_map(Named::iter) {
            // One at a time, since a large band's fields would not all fit the staging memory.
            let texels = band.download([field])?.swap_remove(0);
            for channel in &band.engine().packing(name).channels {
                let mut bytes = Vec::with_capacity(stored_bytes(channel, band));
                for index in indices(band) {
                    for value in &texels[index][channel.lanes.clone()] {
                        bytes.extend_from_slice(&value.to_le_bytes());
                    }
                }
                quantities.insert(channel.name.clone(), bytes.into());
            }
        }
        Ok(SavedState {
            tiles: band.list().iter().map(|tile| tile.place).collect(),
            quantities,
            last: self.last.clone(),
            measurements: self.measurements.clone(),
            trend: self.trend,
            accuracy: self.accuracy,
            expected_iterations: self.grid.stokes.expected_iterations(),
            slender_solves: self.grid.stokes.slenderness,
        })
    }

    /// `saved` must be from the same scene. After an error the simulation cannot be stepped.
    pub(crate) fn restore(&mut self, mut saved: SavedState) -> Result<(), RestoreError> {
        self.grid.band.follow(&saved.tiles, &Named::default())?;
        migrate(&mut saved.quantities, &self.grid.band.tiles, &self.grid.tracers);
        if !saved.last.bodies.iter().map(|body| body.solid).eq(self
            .grid
            .scene
            .free_solids()
            .map(|it| it.0))
        {
            return Err(RestoreError::Missing("bodies".into()));
        }
        self.grid.obstacles.forget(&self.grid.band.tiles);
        self.grid.place_solids(&saved.last.bodies, saved.last.span, Guess::default())?;
        let band = &self.grid.band.tiles;
        self.grid.obstacles.measure_fractions(band);
        for (name, field) in self.lasting_fields().iter().flat_map(Named::iter) {
            let mut texels = vec![Texel::default(); band.field_length()];
            for channel in &band.engine().packing(name).channels {
                let width = size_of::<f32>() * channel.lanes.len();
                let bytes = match saved.quantities.remove(&channel.name) {
                    Some(bytes) if bytes.len() == stored_bytes(channel, band) => bytes,
                    None if channel.default.is_some() => continue,
                    _ => return Err(RestoreError::Missing(channel.name.clone())),
                };
                for (index, own) in indices(band).zip(bytes.chunks_exact(width)) {
                    let lanes = texels[index][channel.lanes.clone()].iter_mut();
                    lanes
                        .zip(own.as_chunks().0)
                        .for_each(|(lane, &bytes)| *lane = f32::from_le_bytes(bytes));
                }
            }
            band.engine().upload(field, &texels);
        }
        if let Some(name) = saved.quantities.into_keys().next() {
            return Err(RestoreError::Unknown(name));
        }
        self.state.liquid.mix(band, &self.grid.tracers);
        self.grid.stokes.expect_iterations(saved.expected_iterations);
        self.accuracy = saved.accuracy;
        self.grid.stokes.slenderness = saved.slender_solves;
        (self.last, self.measurements, self.trend) = (saved.last, saved.measurements, saved.trend);
        Ok(())
    }
}
