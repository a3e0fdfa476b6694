//! A flow's state, for checkpoints.

use serde::{Deserialize, Serialize};

use super::error::LagrangianError;
use super::flow::{Fallback, Flow};
use super::liquid::Liquid;
use super::solve::{FactorHistory, Solver};
use super::topology::Topology;
use crate::measurements::Measurements;
use crate::pace::Trend;

#[derive(Deserialize, Serialize)]
pub(crate) struct SavedState {
    liquid: Liquid,
    topology: Topology,
    history: FactorHistory,
    is_settled: bool,
    measurements: Measurements,
    trend: Trend,
    #[serde(default)]
    fallback: Option<Fallback>,
}

impl Flow {
    pub fn save(&self) -> SavedState {
        SavedState {
            liquid: self.liquid.clone(),
            topology: self.topology.clone(),
            history: self.solver.history.clone(),
            is_settled: self.is_settled,
            measurements: self.measurements.clone(),
            trend: self.trend,
            fallback: self.fallback,
        }
    }

    /// `state` must be from the same scene.
    pub fn restore(&mut self, state: SavedState) -> Result<(), LagrangianError> {
        self.solver =
            Solver::restored(state.history, &self.scene, &self.settings, &state.topology)?;
        (self.liquid, self.topology, self.is_settled) =
            (state.liquid, state.topology, state.is_settled);
        (self.measurements, self.trend, self.fallback) =
            (state.measurements, state.trend, state.fallback);
        Ok(())
    }
}
