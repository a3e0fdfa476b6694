//! Steps through time: how long each step is, and what happens when one fails.

use serde::{Deserialize, Serialize};

use super::error::SimulationError;
use super::readout::Snapshot;
use super::setup::Grid;
use super::solids;
use super::state::State;
use super::step::Outcome;
use super::storage::{Block, Span};
use crate::geometry::Bounds;
use crate::gpu::{Gpu, GpuError};
use crate::measurements::Measurements;
use crate::pace::{ATTEMPTS, MAX_STEPS, SHORTENING, TooShort, Trend, step_end};
use crate::rigid::{self, Body};
use crate::scene::Scene;

/// A scene being simulated by the grid method, on a GPU.
pub struct Simulation {
    pub(super) grid: Grid,
    pub(super) state: State,
    pub(super) last: LastSolve,
    pub(super) measurements: Measurements,
    pub(super) trend: Trend,
}

/// What the host knows of the step that led to the state, or of the settling that did.
#[derive(Clone, Deserialize, Serialize)]
pub(super) struct LastSolve {
    pub span: Span,
    /// The cells that hold liquid.
    pub wet: Vec<Block>,
    /// The greatest speed of any liquid or free solid, in m/s.
    pub speed: f64,
    #[serde(default)]
    pub bodies: Vec<Body>,
}

/// Parts an outcome into what is kept and what is reported.
fn kept(outcome: Outcome, span: Span) -> (State, LastSolve, Measurements) {
    let Outcome { state, bodies, reading, convergence, wet, .. } = outcome;
    let (iterations, residual) = (convergence.iterations, convergence.residual);
    let measurements = Measurements { iterations, residual, ..reading.measurements };
    (state, LastSolve { span, wet, speed: reading.speed, bodies }, measurements)
}

impl Simulation {
    /// Sets the scene up at time 0.
    pub fn new(scene: &Scene, gpu: &Gpu) -> Result<Self, SimulationError> {
        if scene.lagrangian.is_some() {
            return Err(SimulationError::OtherMethod);
        }
        let mut grid = Grid::new(scene, gpu)?;
        let (given, speed) = grid.start()?;
        let span = Span::settling(0.0, speed.max(rigid::speed(scene, &Body::all(scene))));
        let (state, last, measured) = kept(grid.attempt(&given, &Body::all(scene), span)?, span);
        let measurements = Measurements { volume_expected: measured.volume, ..measured };
        Ok(Self { grid, state, last, measurements, trend: Trend::new(scene) })
    }

    /// The state after the last step.
    pub fn measurements(&self) -> &Measurements {
        &self.measurements
    }

    /// Whether the scene's end has been reached.
    pub fn is_finished(&self) -> bool {
        self.grid.scene.time.is_over(self.measurements.time)
    }

    /// The number of the frame whose time this is, if it is one.
    pub fn frame(&self) -> Option<u32> {
        self.grid.scene.time.frame_at(self.measurements.time)
    }

    /// Takes one step, which never passes a frame time. Past the end it does nothing.
    /// After an error the liquid is still where the last step that succeeded left it.
    pub fn step(&mut self) -> Result<&Measurements, SimulationError> {
        if self.is_finished() {
            return Ok(&self.measurements);
        }
        let time = self.measurements.time;
        let event = self.grid.scene.next_event(time);
        let mut wasted = self.settle_if_switched()?;
        let mut limit = self.step_limit()?;
        self.follow()?;
        for attempt in 1.. {
            let span = Span::moving(
                [time, step_end(time, event, limit)],
                self.last.span.dt(),
                self.trend.speed,
            );
            let may_retry =
                attempt < ATTEMPTS && span.dt() * MAX_STEPS > SHORTENING * self.grid.scene.time.end;
            match self.grid.attempt(&self.state, &self.last.bodies, span) {
                Ok(outcome) => {
                    self.accept(outcome, span, wasted);
                    self.trend.step = limit;
                    break;
                }
                Err(SimulationError::NotConverged { iterations, .. }) if may_retry => {
                    wasted += iterations
                }
                Err(SimulationError::NotFinite) if may_retry => (),
                Err(error) => return Err(error),
            }
            limit = span.dt() / SHORTENING;
        }
        Ok(&self.measurements)
    }

    /// Reads the fields back from the GPU.
    pub fn snapshot(&self) -> Result<Snapshot, SimulationError> {
        let (grid, LastSolve { span, wet, bodies, .. }) = (&self.grid, &self.last);
        let (fields, volume) = ((&self.state, grid.solids()), self.measurements.volume);
        let kinematics = rigid::kinematics(&grid.scene, bodies, span.end);
        Ok(Snapshot::read(
            &grid.band.tiles,
            fields,
            (grid.units, *span),
            (wet, kinematics),
            volume,
        )?)
    }

    /// Fits the velocity to an inflow that has just started, stopped or jumped. Returns the iterations.
    fn settle_if_switched(&mut self) -> Result<u32, SimulationError> {
        let time = self.measurements.time;
        if self.last.span.dt() == 0.0
            || !self.grid.scene.inflows.iter().any(|it| it.switches_at(time))
        {
            return Ok(0);
        }
        self.follow()?;
        let span = Span::settling(time, self.last.speed);
        let (state, last, measured) =
            kept(self.grid.attempt(&self.state, &self.last.bodies, span)?, span);
        (self.state, self.last) = (state, last);
        Ok(measured.iterations)
    }

    pub(super) fn follow(&mut self) -> Result<(), GpuError> {
        self.grid.follow(&self.state, &self.last.wet, &self.last.bodies, self.last.span.end)
    }

    pub(super) fn step_limit(&mut self) -> Result<f64, SimulationError> {
        let (scene, time) = (&self.grid.scene, self.measurements.time);
        let extent = self.measurements.extent;
        let extent =
            extent.map_or(Bounds::EMPTY, |[min, max]| Bounds { min: min.into(), max: max.into() });
        let pushing = solids::speed(scene, extent, [time, time + scene.time.fps.recip()]);
        self.trend.follow(scene, &self.measurements, self.last.speed.max(pushing));
        let spans = [[self.last.span.start, self.last.span.end], [time, scene.next_event(time)]];
        let thrown = rigid::acceleration(scene, &self.last.bodies, spans);
        let own =
            ((scene.time.cfl * scene.domain.cell / thrown).sqrt(), "a free solid's acceleration");
        let limit = self.grid.pace.limit(scene, self.trend, Some(own));
        limit.map_err(|TooShort { dt, cause }| SimulationError::StepTooShort { dt, cause })
    }

    /// `wasted` iterations went into solves that were not the step's own.
    fn accept(&mut self, outcome: Outcome, span: Span, wasted: u32) {
        let (scene, outflow) = (&self.grid.scene, outcome.reading.outflow);
        let poured = scene.inflows.iter().map(|inflow| {
            inflow.section(scene.domain.dimension)
                * (inflow.poured(span.end) - inflow.poured(span.start))
        });
        let (state, last, measured) = kept(outcome, span);
        self.measurements = Measurements {
            step: self.measurements.step + 1,
            time: span.end,
            dt: span.dt(),
            volume_expected: self.measurements.volume_expected + poured.sum::<f64>() - outflow,
            volume_scale: self.measurements.volume_scale.max(measured.volume),
            iterations: measured.iterations + wasted,
            ..measured
        };
        self.trend.acceleration = (last.speed - self.last.speed).max(0.0) / span.dt();
        (self.state, self.last) = (state, last);
    }
}
