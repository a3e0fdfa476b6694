//! Steps through time: how long each step is, and what happens when one fails.

use serde::{Deserialize, Serialize};

use super::accuracy::{Accuracy, StepError, Surprise};
use super::error::SimulationError;
use super::readout::{Packed, Snapshot};
use super::setup::Grid;
use super::solids;
use super::state::State;
use super::step::{Outcome, Start};
use super::storage::{Block, Span};
use super::stride::Stride;
use crate::geometry::Bounds;
use crate::gpu::{Gpu, GpuError};
use crate::measurements::Measurements;
use crate::pace::{ATTEMPTS, MAX_STEPS, SHORTENING, TooShort, Trend, step_end};
use crate::rigid::{self, Body};
use crate::scene::Scene;

/// A step this many times as long as the last takes nothing from it, since what a much shorter step
/// found is mostly its own error.
const LONGEST_RATIO: f64 = 8.0;

/// A scene being simulated by the grid method, on a GPU.
pub struct Simulation {
    pub(super) grid: Grid,
    pub(super) state: State,
    pub(super) last: LastSolve,
    pub(super) measurements: Measurements,
    pub(super) trend: Trend,
    pub(super) accuracy: Accuracy,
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
    pub stride: Option<Stride>,
    #[serde(default)]
    pub bodies: Vec<Body>,
    /// How long before the end the state's `earlier_velocity` was, or 0 if that is no guide to what follows.
    #[serde(default)]
    pub interval: f64,
    /// See [`Reading::depth`](super::readout::measure::Reading::depth).
    #[serde(default)]
    pub depth: Option<f64>,
    /// See [`Outcome::least_kinematic`].
    #[serde(default)]
    pub least_kinematic: Option<f64>,
}

/// Parts an outcome into what is kept and what is reported.
fn kept(outcome: Outcome, span: Span) -> (State, LastSolve, Measurements) {
    let Outcome { state, bodies, reading, convergence, least_kinematic, wet, .. } = outcome;
    let (iterations, residual) = (convergence.iterations, convergence.residual);
    let measurements = Measurements { iterations, residual, ..reading.measurements };
    let interval = if span.last_dt > 0.0 { span.dt() } else { 0.5 * span.dt() };
    let (speed, stride, depth) = (reading.speed, Some(reading.stride), Some(reading.depth));
    (
        state,
        LastSolve { span, wet, speed, stride, bodies, interval, depth, least_kinematic },
        measurements,
    )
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
        let (state, last, measured) =
            kept(grid.attempt(Start::new(&given, &Body::all(scene)), span)?, span);
        let measurements = Measurements { volume_expected: measured.volume, ..measured };
        Ok(Self {
            grid,
            state,
            last,
            measurements,
            trend: Trend::new(scene),
            accuracy: Accuracy::default(),
        })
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
        self.grid.age_to(time);
        let mut wasted = self.settle_if_switched()?;
        let mut limit = self.step_limit()?;
        self.follow(limit.min(event - time))?;
        for attempt in 1.. {
            let span = self.span([time, step_end(time, event, limit)]);
            let may_retry =
                attempt < ATTEMPTS && span.dt() * MAX_STEPS > SHORTENING * self.grid.scene.time.end;
            limit = match self.attempt(span) {
                Ok(outcome) => {
                    let error = StepError::of(&self.grid.scene, span, self.surprise(&outcome));
                    let shorter = may_retry.then(|| self.accuracy.retry(span, error)).flatten();
                    let Some(shorter) = shorter else {
                        self.accept(outcome, span, wasted);
                        self.trend.step = limit;
                        self.accuracy.follow(span, limit, error);
                        break;
                    };
                    wasted += outcome.convergence.iterations;
                    shorter
                }
                Err(SimulationError::NotConverged { iterations, .. }) if may_retry => {
                    wasted += iterations;
                    span.dt() / SHORTENING
                }
                Err(SimulationError::NotFinite) if may_retry => span.dt() / SHORTENING,
                Err(error) => return Err(error),
            };
        }
        Ok(&self.measurements)
    }

    /// Reads the fields back from the GPU.
    pub fn snapshot(&self) -> Result<Snapshot, SimulationError> {
        Ok(self.begin_snapshot()?.unpack()?)
    }

    /// The same, without waiting for them.
    pub(crate) fn begin_snapshot(&self) -> Result<Packed, SimulationError> {
        let (grid, LastSolve { span, wet, bodies, .. }) = (&self.grid, &self.last);
        let (fields, volume) = ((&self.state, grid.solids()), self.measurements.volume);
        let kinematics = rigid::kinematics(&grid.scene, bodies, span.end);
        Ok(Packed::read(
            &grid.band.tiles,
            fields,
            (&grid.tracers, grid.units, *span),
            (wet, kinematics),
            volume,
        )?)
    }

    /// Whether the velocity has just been settled, or a force jumps now.
    fn is_at_switch(&self) -> bool {
        self.last.span.dt() == 0.0 || self.grid.scene.force_jumps_at(self.measurements.time)
    }

    /// It starts afresh if the last step says nothing of it.
    fn span(&self, times @ [start, end]: [f64; 2]) -> Span {
        let is_fresh = self.is_at_switch() || end - start > LONGEST_RATIO * self.last.interval;
        let span =
            Span::moving(times, if is_fresh { 0.0 } else { self.last.interval }, self.trend.speed);
        let span = Span { is_odd: self.measurements.step % 2 == 1, ..span };
        if self.accuracy.has_jumped && !is_fresh { span.damped() } else { span }
    }

    fn attempt(&mut self, span: Span) -> Result<Outcome, SimulationError> {
        let known = self.last.span.stress_time;
        let stress_time = if span.dt() > LONGEST_RATIO * self.last.span.dt() { 0.0 } else { known };
        let start = Start { stress_time, ..Start::new(&self.state, &self.last.bodies) };
        if span.last_dt > 0.0 {
            self.grid.attempt(start, span)
        } else {
            self.grid.attempt_afresh(start, span)
        }
    }

    fn surprise(&self, Outcome { reading, .. }: &Outcome) -> Surprise {
        let (before, after) = (&self.measurements, &reading.measurements);
        let energy = before.kinetic_energy.max(after.kinetic_energy).max(f64::MIN_POSITIVE);
        let [whole, repeated] = reading.unforeseen.map(|it| (it.max(0.0) / energy).sqrt());
        let speed = before.max_speed.max(after.max_speed);
        Surprise { whole, repeated, speed, follows_switch: self.is_at_switch() }
    }

    /// Fits the velocity to an inflow or a solid that has just started, stopped or jumped. Returns the iterations.
    fn settle_if_switched(&mut self) -> Result<u32, SimulationError> {
        let time = self.measurements.time;
        if self.last.span.dt() == 0.0 || !self.grid.scene.velocity_jumps_at(time) {
            return Ok(0);
        }
        self.follow(0.0)?;
        let span = Span::settling(time, self.last.speed);
        let (state, last, measured) =
            kept(self.grid.attempt(Start::new(&self.state, &self.last.bodies), span)?, span);
        (self.state, self.last) = (state, last);
        Ok(measured.iterations)
    }

    /// Has the band hold what a step of up to `dt` needs.
    pub(super) fn follow(&mut self, dt: f64) -> Result<(), GpuError> {
        let travel = (1.0 - 1e-9) * dt * self.trend.speed / self.grid.units.cell;
        self.grid.follow(
            &self.state,
            &self.last.wet,
            &self.last.bodies,
            (self.last.span.end, travel),
        )
    }

    pub(super) fn step_limit(&mut self) -> Result<f64, SimulationError> {
        let (scene, time) = (&self.grid.scene, self.measurements.time);
        let extent = self.measurements.extent;
        let extent =
            extent.map_or(Bounds::EMPTY, |[min, max]| Bounds { min: min.into(), max: max.into() });
        let [pushing, pouring] =
            solids::speeds(scene, extent, [time, time + scene.time.fps.recip()]);
        self.trend.follow(scene, &self.measurements, self.last.speed.max(pushing).max(pouring));
        let known = self.last.stride.filter(|_| !self.is_at_switch());
        let stride =
            known.map_or(Stride::UNKNOWN, |it| Stride { pushing: it.pushing.max(pushing), ..it });
        self.trend.height = self.trend.height.min(self.last.depth.unwrap_or(f64::INFINITY));
        self.trend.kinematic = self.last.least_kinematic;
        let spans = [self.last.span.times(), [time, scene.next_event(time)]];
        let [thrown, jolt] =
            [rigid::acceleration(scene, &self.last.bodies, spans), scene.gravity.jump(time)];
        let reach = scene.time.cfl * scene.domain.cell;
        // A first step that the solver cannot take is refused, with advice. A later one is kept from growing to that.
        let solvable = 0.99 * self.grid.stokes.max_alpha() * scene.domain.cell.powi(2)
            / self.grid.pace.kinematic[1];
        let own = [
            (
                stride.limit(scene, self.trend.speed, self.grid.pace.kinematic[0]),
                "the liquid's speed",
            ),
            (if time > 0.0 { solvable } else { f64::INFINITY }, "the liquid's viscosity"),
            ((reach / thrown).sqrt(), "a free solid's acceleration"),
            ((reach / jolt).sqrt(), "a jump in gravity"),
            (self.last.stride.unwrap_or_default().stiff_limit(scene), "the speed of an interface"),
            (self.grid.pace.between_materials, "the tension between materials"),
            (self.accuracy.limit.unwrap_or(f64::INFINITY), "the estimate of its error"),
        ];
        // The limit for its speed is among those.
        let limit = self.grid.pace.limit(scene, Trend { speed: 0.0, ..self.trend }, &own);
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
