//! The staggered-grid solver: the variational Stokes step of Batty and Bridson (2010),
//! with a level set for the surface. All work on cells is done by the kernels in `shaders/`.

mod band;
mod codegen;
mod error;
mod flight;
mod gauges;
mod inflow;
mod layout;
mod masks;
mod materials;
mod measure;
pub(crate) mod memory;
mod pockets;
mod samples;
mod shapes;
mod snapshot;
mod solids;
mod start;
mod state;
mod step;
mod stokes;
mod surface;
#[cfg(test)]
mod tests;
mod tiles;
mod traction;
mod units;
mod velocity;
mod volume;
mod weights;

use std::sync::Arc;

use band::Band;
pub use error::SimulationError;
pub(crate) use inflow::PLUG;
pub(crate) use layout::{Block, Layout};
pub(crate) use samples::{Quantity, Sample};
pub use snapshot::Snapshot;
use solids::Solids;
pub(crate) use state::State;
use step::{Outcome, Span};
use stokes::{Stokes, Stress};
use surface::Surface;
use tiles::{Context, Tiles};
use units::Units;
use velocity::Velocity;

use crate::geometry::Bounds;
use crate::gpu::{Buffer, Engine, Field, Gpu, Pool, bind};
use crate::measurements::Measurements;
use crate::pace::{ATTEMPTS, MAX_STEPS, Pace, TooShort, Trend, step_end};
use crate::scene::Scene;

/// What a step carries to the next.
struct Liquid {
    surface: Surface,
    velocity: Velocity,
    stress: Stress,
    /// Only with several materials.
    tracer: Option<Field>,
    /// Only where viscosity depends on it.
    shear: Option<Field>,
    /// The solids' `fluid_face` that the velocity was solved with, if they move.
    fluid_face: Option<Field>,
}

/// Everything that a step works with, apart from the liquid.
struct Grid {
    scene: Scene,
    units: Units,
    pace: Pace,
    band: Band,
    solids: Solids,
    stokes: Stokes,
    /// The tiles of sealed pockets, once there have been any.
    sealed: Option<Tiles>,
    clock: Buffer,
    /// For what passes between the host and the GPU tile by tile.
    table: Buffer,
}

/// A scene being simulated on a GPU.
pub struct Simulation {
    grid: Grid,
    /// The result of the last step, or of settling the start.
    now: Outcome,
    measurements: Measurements,
    trend: Trend,
    /// The number of the next frame.
    frame: u32,
}

impl Simulation {
    /// Sets the scene up at time 0.
    pub fn new(scene: &Scene, gpu: &Gpu) -> Result<Self, SimulationError> {
        if scene.lagrangian.is_some() {
            return Err(SimulationError::OtherMethod);
        }
        let (layout, units) = (Layout::of(&scene.domain), Units::of(scene));
        memory::check_layout(&layout)?;
        let engine = Engine::new(gpu, codegen::library(scene));
        engine.phase("start");
        let (domain, clock) =
            (engine.constant(units.domain(scene)), engine.buffer::<units::Clock>(1));
        let bodies = engine.buffer::<solids::Body>(scene.solids.len());
        let nozzles = engine.buffer::<inflow::Nozzle>(scene.inflows.len());
        let table = engine.buffer::<u32>(1);
        let distances = shapes::distances(&engine, scene);
        let context = Arc::new(Context {
            engine,
            ambient: bind![domain, clock, bodies, nozzles, distances].to_vec(),
        });
        let rows = measure::FIRST_PROBE_ROW + scene.probes.len() + scene.named_solids().count();
        let mut band = Band::new(Tiles::new(&context, layout, &Pool::default(), rows), scene);
        band.follow(&band::around(scene, &units, &start::wet_blocks(scene, &units)?, 0.0), &[])?;
        let mut grid = Grid {
            scene: scene.clone(),
            units,
            pace: Pace::of(scene),
            solids: Solids::new(&band.tiles, scene, &units, [bodies, nozzles])?,
            stokes: Stokes::new(&band.tiles, &scene.solver),
            sealed: None,
            band,
            clock,
            table,
        };
        let (liquid, speed) = grid.start();
        let now = grid.attempt(&liquid, Span::settling(0.0, speed))?;
        let measurements = Measurements {
            volume_expected: now.reading.measurements.volume,
            ..now.reading.measurements.clone()
        };
        let trend = Trend::new(scene);
        Ok(Self { grid, now, measurements, trend, frame: 1 })
    }

    /// The state after the last step.
    pub fn measurements(&self) -> &Measurements {
        &self.measurements
    }

    /// Whether the scene's end has been reached.
    pub fn is_finished(&self) -> bool {
        self.frame > self.grid.scene.time.last_frame()
    }

    /// The number of the frame whose time this is, if it is one.
    pub fn frame(&self) -> Option<u32> {
        Some(self.frame - 1)
            .filter(|&frame| self.grid.scene.time.frame_time(frame) == self.measurements.time)
    }

    /// Takes one step, which never passes a frame time. Past the end it does nothing.
    /// After an error the liquid is still where the last step that succeeded left it.
    pub fn step(&mut self) -> Result<&Measurements, SimulationError> {
        if self.is_finished() {
            return Ok(&self.measurements);
        }
        let time = self.measurements.time;
        let switches: Vec<f64> =
            self.grid.scene.inflows.iter().flat_map(|inflow| [inflow.start, inflow.stop]).collect();
        let mut wasted = 0;
        if self.now.span.dt() > 0.0 && switches.contains(&time) {
            self.grid.follow(&self.now)?;
            self.now = self
                .grid
                .attempt(&self.now.liquid, Span::settling(time, self.now.reading.speed))?;
            wasted = self.now.reading.measurements.iterations;
        }
        let mut limit = self.step_limit()?;
        self.grid.follow(&self.now)?;
        let frame_time = self.grid.scene.time.frame_time(self.frame);
        let keyframes =
            self.grid.scene.motions().flat_map(|motion| &motion.keyframes).map(|it| it.time);
        let goal = switches
            .into_iter()
            .chain(keyframes)
            .filter(|&switch| switch > time)
            .fold(frame_time, f64::min);
        for attempt in 1.. {
            let end = step_end(time, goal, limit);
            let span = Span::moving([time, end], self.now.span.dt(), self.trend.speed);
            let may_retry =
                attempt < ATTEMPTS && span.dt() * MAX_STEPS > 4.0 * self.grid.scene.time.end;
            match self.grid.attempt(&self.now.liquid, span) {
                Ok(outcome) => {
                    self.accept(outcome, limit, wasted);
                    break;
                }
                Err(SimulationError::NotConverged { iterations, .. }) if may_retry => {
                    wasted += iterations
                }
                Err(SimulationError::NotFinite) if may_retry => (),
                Err(error) => return Err(error),
            }
            limit = span.dt() / 4.0;
        }
        self.frame += u32::from(self.measurements.time == frame_time);
        Ok(&self.measurements)
    }

    fn step_limit(&mut self) -> Result<f64, SimulationError> {
        let (scene, time) = (&self.grid.scene, self.measurements.time);
        let extent = self
            .measurements
            .extent
            .map_or(Bounds::EMPTY, |[min, max]| Bounds { min: min.into(), max: max.into() });
        let speed = self.now.reading.speed.max(solids::speed(
            scene,
            extent,
            [time, time + scene.time.fps.recip()],
        ));
        self.trend.follow(scene, &self.measurements, speed);
        let limit = self.grid.pace.limit(scene, self.trend, None);
        limit.map_err(|TooShort { dt, cause }| SimulationError::StepTooShort { dt, cause })
    }

    fn accept(&mut self, outcome: Outcome, limit: f64, wasted: u32) {
        let (scene, span) = (&self.grid.scene, outcome.span);
        let poured = scene.inflows.iter().map(|inflow| {
            inflow.section(scene.domain.dimension)
                * (inflow.poured(span.end) - inflow.poured(span.start))
        });
        let measured = outcome.reading.measurements.clone();
        self.measurements = Measurements {
            step: self.measurements.step + 1,
            time: span.end,
            dt: span.dt(),
            volume_expected: self.measurements.volume_expected + poured.sum::<f64>()
                - outcome.reading.outflow,
            volume_scale: self.measurements.volume_scale.max(measured.volume),
            iterations: measured.iterations + wasted,
            ..measured
        };
        self.trend.acceleration =
            (outcome.reading.speed - self.now.reading.speed).max(0.0) / span.dt();
        self.trend.step = limit;
        self.now = outcome;
    }

    /// Reads the fields back from the GPU.
    pub fn snapshot(&self) -> Result<Snapshot, SimulationError> {
        Ok(Snapshot::read(&self.grid, &self.now)?)
    }
}
