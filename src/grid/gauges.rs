//! What `viscid bench` and `summary.json` read from a simulation.

use std::time::Instant;

use super::step::Span;
use super::stokes::Stress;
use super::tiles::Tiles;
use super::{Grid, Simulation, SimulationError};
use crate::gpu::{Counters, bind};

/// The copy rate is measured over at least this long.
const COPY_SECONDS: f64 = 0.2;

impl Simulation {
    pub(crate) fn counters(&self) -> Counters {
        self.grid.band.tiles.engine().counters()
    }

    /// The GPU memory in use.
    pub(crate) fn memory(&self) -> u64 {
        let Grid { band, solids, stokes, sealed, table, .. } = &self.grid;
        let tables = [&band.tiles, &band.fresh].into_iter().chain(sealed).map(Tiles::table_bytes);
        band.tiles.pool.bytes()
            + tables.sum::<u64>()
            + solids.table_bytes()
            + stokes.bytes()
            + table.bytes()
    }

    /// The iterations that the next step would need from a first guess of zero, if the liquid's
    /// viscosity made `μ Δt / (ρ h²)` equal to `alpha`. The step is not kept.
    pub(crate) fn cold_iterations(&mut self, alpha: f64) -> Result<u32, SimulationError> {
        self.grid.follow(&self.now)?;
        let (time, dt) =
            (self.measurements.time, self.step_limit()?.min(self.grid.scene.time.fps.recip()));
        let stress_time = alpha * self.grid.units.cell.powi(2)
            / self.grid.pace.kinematic[1].max(f64::MIN_POSITIVE);
        let span = Span {
            stress_time,
            is_cold: true,
            ..Span::moving([time, time + dt], 0.0, self.trend.speed)
        };
        Ok(self.grid.attempt(&self.now.liquid, span)?.needed_iterations)
    }

    /// The bytes a second that a kernel reads and writes when it only copies a field.
    pub(crate) fn copy_rate(&self) -> Result<f64, SimulationError> {
        let band = &self.grid.band.tiles;
        let Stress { normal: source, .. } = &self.now.liquid.stress;
        let copy = || {
            (0..32)
                .fold(band.map("copy", bind![source]), |source, _| band.map("copy", bind![source]));
            band.totals()
        };
        copy()?;
        let (before, started) = (self.counters().bytes_moved, Instant::now());
        while started.elapsed().as_secs_f64() < COPY_SECONDS {
            copy()?;
        }
        Ok((self.counters().bytes_moved - before) as f64 / started.elapsed().as_secs_f64())
    }
}
