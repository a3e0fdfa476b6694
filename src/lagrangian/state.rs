//! A flow's state, for checkpoints.

use serde::{Deserialize, Serialize};

use super::liquid::Liquid;
use super::solve::{FactorHistory, Solver};
use super::topology::Topology;
use super::{Flow, LagrangianError};
use crate::measurements::Measurements;
use crate::pace::Trend;

#[derive(Deserialize, Serialize)]
pub(crate) struct State {
    liquid: Liquid,
    topology: Topology,
    history: FactorHistory,
    is_settled: bool,
    measurements: Measurements,
    trend: Trend,
}

impl Flow {
    pub fn save(&self) -> State {
        State {
            liquid: self.liquid.clone(),
            topology: self.topology.clone(),
            history: self.solver.history.clone(),
            is_settled: self.is_settled,
            measurements: self.measurements.clone(),
            trend: self.trend,
        }
    }

    /// `state` must be from the same scene.
    pub fn restore(&mut self, state: State) -> Result<(), LagrangianError> {
        self.solver =
            Solver::restored(state.history, &self.scene, &self.settings, &state.topology)?;
        self.frame = self.scene.time.frame_after(state.measurements.time);
        (self.liquid, self.topology, self.is_settled) =
            (state.liquid, state.topology, state.is_settled);
        (self.measurements, self.trend) = (state.measurements, state.trend);
        Ok(())
    }
}
