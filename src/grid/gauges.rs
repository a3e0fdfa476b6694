//! What `viscid bench`, `viscid verify` and `summary.json` read from a simulation.

use std::time::Instant;

use glam::DVec3;

use super::advection::Velocity;
use super::error::SimulationError;
use super::readout::{Sample, samples};
use super::simulation::Simulation;
use super::step::Start;
use super::storage::Span;
use super::surface::start;
use crate::gpu::{Counters, bind};

/// The copy rate is measured over at least this long, with this many copies to a round trip.
const COPY_SECONDS: f64 = 0.2;
const COPIES: usize = 33;

impl Simulation {
    pub(crate) fn counters(&self) -> Counters {
        self.grid.engine().counters()
    }

    /// The most GPU memory that has been in use.
    pub(crate) fn memory(&self) -> u64 {
        self.grid.engine().memory()[1]
    }

    /// The iterations that the next step would need from a first guess of zero, if the liquid's
    /// viscosity made `μ Δt / (ρ h²)` equal to `alpha`. The step is not kept.
    pub(crate) fn cold_iterations(&mut self, alpha: f64) -> Result<u32, SimulationError> {
        let (time, dt) =
            (self.measurements.time, self.step_limit()?.min(self.grid.scene.time.fps.recip()));
        self.follow(dt)?;
        let stress_time = alpha * self.grid.units.cell.powi(2)
            / self.grid.pace.kinematic[1].max(f64::MIN_POSITIVE);
        let span = Span {
            stress_time,
            is_cold: true,
            ..Span::moving([time, time + dt], 0.0, self.trend.speed)
        };
        Ok(self
            .grid
            .attempt(Start::new(&self.state, &self.last.bodies), span)?
            .convergence
            .needed_iterations)
    }

    /// The bytes a second that a kernel reads and writes when it only copies a field.
    pub(crate) fn copy_rate(&self) -> Result<f64, SimulationError> {
        let band = &self.grid.band.tiles;
        let copy = || {
            let first = self.state.stress.normal_stress.clone();
            (0..COPIES).fold(first, |source, _| band.map("copy", bind![source]));
            band.totals()
        };
        copy()?;
        let (before, started) = (self.counters().bytes_moved, Instant::now());
        while started.elapsed().as_secs_f64() < COPY_SECONDS {
            copy()?;
        }
        Ok((self.counters().bytes_moved - before) as f64 / started.elapsed().as_secs_f64())
    }

    /// Lets stress act for `dt` on the velocity `given(point, axis)`, with nothing moved.
    pub(crate) fn stokes_step(
        mut self,
        dt: f64,
        given: impl Fn(DVec3, usize) -> f64 + Sync,
    ) -> Result<Vec<Sample>, SimulationError> {
        let (band, units) = (&self.grid.band.tiles, self.grid.units);
        let faces = start::on_faces(band, &units, |face, axis| given(units.metres(face), axis));
        self.state.velocity = Velocity::new(band, band.upload(faces));
        let end = self.grid.attempt(
            Start::new(&self.state, &self.last.bodies),
            Span { stress_time: dt, ..Span::settling(0.0, 0.0) },
        )?;
        let fields = (&end.state, &end.weights, self.grid.solids());
        Ok(samples(&self.grid.band.tiles, fields, &units, units.per_pascal(dt).recip())?)
    }
}
