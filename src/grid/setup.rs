//! What a step works with, and the liquid that the first one starts from.

use std::sync::Arc;

use super::advection::Velocity;
use super::library::library;
use super::readout::{Probes, measure};
use super::solids::{Obstacles, SolidTables, Solids};
use super::state::State;
use super::stokes::bodies::CouplingTables;
use super::stokes::{Keeper, Momenta, Plots, Stokes, Strain, Stress};
use super::storage::{
    Band, Block, Clock, Context, Fields, Guess, Layout, Named, Span, Tiles, Units, memory,
};
use super::surface::{Surface, start, tiles_needed, volume};
use super::tracers::{Liquid, Tracer, tracers};
use crate::gpu::{Buffer, Engine, Gpu, GpuError, Pool, bind};
use crate::pace::Pace;
use crate::rigid::Body;
use crate::scene::Scene;

/// Everything that a step works with, apart from the liquid.
pub(super) struct Grid {
    pub scene: Scene,
    pub units: Units,
    pub pace: Pace,
    pub has_runny_liquid: bool,
    pub tracers: Vec<Tracer>,
    pub band: Band,
    pub obstacles: Obstacles,
    pub stokes: Stokes,
    pub coupling: CouplingTables,
    pub keeper: Option<Keeper>,
    pub probes: Probes,
    /// Those of the sealed pockets.
    pub sealed: Plots,
    pub clock: Buffer,
    /// For what passes between the host and the GPU tile by tile.
    pub scratch: Buffer,
}

impl Grid {
    pub fn new(scene: &Scene, gpu: &Gpu) -> Result<Self, GpuError> {
        let (layout, units) = (Layout::of(&scene.domain), Units::of(scene));
        memory::check_layout(&layout, &gpu.capacity)?;
        let engine = Engine::new(gpu, library(scene));
        engine.phase("start");
        let (domain, clock) = (engine.constant(units.domain(scene)), engine.buffer::<Clock>(1));
        let (tables, scratch) = (SolidTables::new(&engine, scene), engine.buffer::<u32>(1));
        let ambient = [&bind![domain, clock][..], &tables.bindings()].concat();
        let context = Arc::new(Context { engine, ambient });
        let mut band =
            Band::new(Tiles::new(&context, layout, &Pool::default(), measure::rows(scene)), scene);
        band.follow(
            &tiles_needed(
                scene,
                &units,
                &start::wet_blocks(scene, &units, &gpu.capacity)?,
                &Body::all(scene),
                (0.0, scene.time.cfl),
            ),
            &Named::default(),
        )?;
        Ok(Self {
            scene: scene.clone(),
            units,
            pace: Pace::of(scene),
            has_runny_liquid: scene.has_runny_liquid(),
            tracers: tracers(scene),
            obstacles: Obstacles::new(&band.tiles, scene, &units, tables)?,
            stokes: Stokes::new(&band.tiles, scene),
            coupling: CouplingTables::new(&band.tiles, scene),
            keeper: Keeper::new(&band.tiles, scene),
            probes: Probes::new(&band.tiles, scene, &units),
            sealed: Plots::new(&band.tiles),
            band,
            clock,
            scratch,
        })
    }

    pub fn engine(&self) -> &Engine {
        self.band.tiles.engine()
    }

    pub fn solids(&self) -> &Solids {
        &self.obstacles.fields
    }

    /// Names the work that follows, for timing, and returns what most of it needs.
    pub fn begin(&self, phase: &'static str) -> (&Tiles, &Solids) {
        self.engine().phase(phase);
        (&self.band.tiles, self.solids())
    }

    /// The pace is that of liquid which is no older than at the next frame after `time`. So a later end changes no earlier step.
    pub fn age_to(&mut self, time: f64) {
        let oldest = self.scene.time.next_frame_time(time);
        if self.scene.ages() && self.scene.materials[0].oldest != oldest {
            self.scene.materials.iter_mut().for_each(|material| material.oldest = oldest);
            self.pace = Pace::of(&self.scene);
        }
    }

    /// The clock is that of `span`, the solids are where they are at its end, and the inflows pour as they
    /// do from its start.
    pub fn place_solids(
        &mut self,
        bodies: &[Body],
        span: Span,
        guess: Guess,
    ) -> Result<(), GpuError> {
        let clock = Clock::new(&self.scene, &self.units, span, guess, self.pace.capillary);
        self.engine().write(&self.clock, 0, &[clock]);
        self.obstacles.update(
            &self.band,
            (&self.scene, &self.units),
            bodies,
            [span.start, span.end],
        )
    }

    /// The liquid as the scene gives it, and its greatest speed in m/s.
    pub fn start(&mut self) -> Result<(State, f64), GpuError> {
        self.place_solids(&Body::all(&self.scene), Span::settling(0.0, 0.0), Guess::default())?;
        let (band, scene, units, solids) =
            (&self.band.tiles, &self.scene, &self.units, self.solids());
        // A second pass lets the solids see what the first did beside them.
        let rough =
            Surface::bounded(band, &start::level_set(band, scene, units), &band.zeros(), solids);
        let surface = Surface::bounded(band, &rough.level_set, &rough.dilution, solids);
        let surface = volume::filled(band, surface, solids);
        let (faces, speed) = start::velocity(band, scene, units);
        let state = State {
            liquid: Liquid::start(band, (scene, units, &self.tracers), surface, solids),
            velocity: Velocity::new(band, faces),
            earlier_velocity: band.zeros(),
            sliver_lead: band.zeros(),
            momenta: self.keeper.as_ref().map(|_| Momenta::unknown(band)),
            surprise: band.zeros(),
            stress: Stress::zero(band),
            strain: (!scene.is_newtonian()).then(|| Strain::at_rest(band)),
            shear_rate: (!scene.is_newtonian()).then(|| band.zeros()),
            material: band.zeros(),
            liquid_face: band.zeros(),
            solved_fluid: scene.has_moving_solids().then(|| band.zeros()),
        };
        Ok((state, speed * units.cell))
    }

    /// Moves the band, with `state` on it, to the cells that are `wet` at `time`, and to the `bodies` near those. They may go so many cells further.
    pub fn follow(
        &mut self,
        state: &State,
        wet: &[Block],
        bodies: &[Body],
        (time, travel): (f64, f64),
    ) -> Result<(), GpuError> {
        self.engine().phase("solids");
        self.band.follow(
            &tiles_needed(&self.scene, &self.units, wet, bodies, (time, travel)),
            &state.named(),
        )
    }
}
