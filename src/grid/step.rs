//! One attempt at a step. It changes nothing that a second attempt would need.

use super::layout::Block;
use super::masks::Masks;
use super::measure::{self, Reading};
use super::stokes::{Accuracy, Problem, Solution, Stress};
use super::surface::Surface;
use super::tiles::Tiles;
use super::velocity::Velocity;
use super::weights::Weights;
use super::{
    Grid, Liquid, SimulationError, band, flight, materials, pockets, solids, start, traction,
    volume,
};
use crate::geometry::Bounds;
use crate::gpu::{Buffer, Field, GpuError, bind};

#[derive(Clone, Copy, serde::Deserialize, serde::Serialize)]
pub(super) struct Span {
    pub start: f64,
    pub end: f64,
    /// How long stresses act. Over no time they only make the flow free of divergence.
    pub stress_time: f64,
    pub last_dt: f64,
    /// Of the liquid and the solids at the start, in m/s.
    pub speed: f64,
    /// Whether the solve is denied a first guess.
    pub is_cold: bool,
}

impl Span {
    pub fn moving([start, end]: [f64; 2], last_dt: f64, speed: f64) -> Self {
        // What a much shorter step found is mostly its own error, and no guide to this one.
        let last_dt = if end - start > 8.0 * last_dt { 0.0 } else { last_dt };
        Self { start, end, stress_time: end - start, last_dt, speed, is_cold: false }
    }

    /// Fits the velocity to the solids and the inflows as they are from `time` on.
    pub fn settling(time: f64, speed: f64) -> Self {
        Self::moving([time; 2], 0.0, speed)
    }

    pub fn dt(&self) -> f64 {
        self.end - self.start
    }
}

pub(super) struct Outcome {
    pub span: Span,
    pub liquid: Liquid,
    pub weights: Weights,
    pub reading: Reading,
    pub wet: Vec<Block>,
    /// The iterations after which the solve was within its tolerance. It may have done more.
    pub needed_iterations: u32,
}

impl Outcome {
    /// All that outlasts the step.
    pub fn fields(&self) -> Vec<&Field> {
        let Liquid { surface, velocity, stress, tracer, shear, fluid_face } = &self.liquid;
        let carried = [
            &surface.level_set,
            &surface.plane,
            &velocity.faces,
            &velocity.centre,
            &velocity.change,
            &stress.normal,
            &stress.tangential,
        ];
        // A snapshot reads these two, and may be taken even if the coming step fails.
        let shown = [&self.weights.material, &self.weights.liquid_face];
        carried.into_iter().chain(tracer).chain(shear).chain(fluid_face).chain(shown).collect()
    }
}

impl Grid {
    pub(super) fn attempt(&mut self, old: &Liquid, span: Span) -> Result<Outcome, SimulationError> {
        self.prepare(span);
        let (band, solids) = (&self.band.tiles, &self.solids);
        let engine = band.engine();

        engine.phase("surface");
        let (surface, carried) = if span.dt() > 0.0 {
            let tracer =
                old.tracer.as_ref().map(|tracer| materials::advected(band, tracer, &old.velocity));
            (Surface::advected(band, old, solids, self.pace.capillary.is_finite()), tracer)
        } else {
            (Surface::bounded(band, &old.surface.level_set, solids), None)
        };
        let tracer = carried.as_ref().or(old.tracer.as_ref());
        let tracer = tracer.map(|tracer| materials::mended(band, tracer, &surface, solids));

        engine.phase("weights");
        let material = materials::properties(band, tracer.as_ref(), old);
        let (weights, masks) = Weights::measure(band, &surface, solids, material, &mut self.table)?;

        engine.phase("velocity");
        let accuracy = self.accuracy(span);
        self.stokes.cover(&masks, accuracy.alpha[1])?;
        let tiles = [band, self.stokes.tiles()];
        let mut problem = old.velocity.predict(tiles, &surface, solids, &weights);
        let bare = traction::acts(&self.scene).then(|| {
            let pulled = traction::added(&problem.goal, tiles, &surface, solids, &weights);
            std::mem::replace(&mut problem.goal, pulled)
        });
        let bare = bare.filter(|_| self.scene.traction.is_none());
        flight::correct(&mut problem, &masks, bare.as_ref(), &mut self.table)?;
        drop(bare);
        let pushing =
            solids::speed(&self.scene, Bounds::EMPTY, [span.start, span.end]) / self.units.cell;
        balance_pockets(&masks, &mut self.sealed, &problem, &mut self.table, pushing)?;

        engine.phase("solve");
        let solution =
            self.stokes.solve(&problem, (span.last_dt > 0.0).then_some(&old.stress), accuracy)?;
        let Solution { iterations, needed_iterations, residual, .. } = solution;
        drop(problem);

        engine.phase("velocity");
        let (velocity, stress) = old.velocity.succeeded_by(band, solution, solids, &weights);
        let shear =
            old.shear.as_ref().map(|old| materials::shear(band, old, &stress, &weights, solids));
        let fluid_face = self
            .scene
            .has_moving_solids()
            .then(|| band.map("copy", bind![source = solids.fluid_face]));
        let liquid = Liquid { surface, velocity, stress, tracer, shear, fluid_face };

        engine.phase("measure");
        let mut reading = measure::read(
            band,
            (&liquid, &weights, solids),
            (&self.scene, &self.units),
            self.pascals(span),
        )?;
        (reading.measurements.iterations, reading.measurements.residual) = (iterations, residual);
        if !reading.is_finite {
            return Err(SimulationError::NotFinite);
        }
        let wet = masks.blocks(|masks| masks.wet).map(|(_, block)| block).collect();
        Ok(Outcome { span, liquid, weights, reading, wet, needed_iterations })
    }

    /// The liquid as the scene gives it, and its greatest speed in m/s.
    pub(super) fn start(&self) -> (Liquid, f64) {
        self.prepare(Span::settling(0.0, 0.0));
        let (band, scene, units) = (&self.band.tiles, &self.scene, &self.units);
        // A second pass lets the solids see what the first did beside them.
        let rough = Surface::bounded(band, &start::surface(band, scene, units), &self.solids);
        let surface = Surface::bounded(band, &rough.level_set, &self.solids);
        let (velocity, speed) = start::velocity(band, scene, units);
        let liquid = Liquid {
            surface: Surface { level_set: volume::filled(band, &surface, &self.solids), ..surface },
            velocity: Velocity::new(band, velocity),
            stress: Stress { normal: band.map("clear", &[]), tangential: band.map("clear", &[]) },
            tracer: (scene.materials.len() > 1).then(|| start::tracer(band, scene, units)),
            fluid_face: None,
            shear: (!scene.is_newtonian()).then(|| band.map("clear", &[])),
        };
        (liquid, speed * units.cell)
    }

    /// Moves the band to where the liquid now is.
    pub(super) fn follow(&mut self, now: &Outcome) -> Result<(), GpuError> {
        self.band.tiles.engine().phase("solids");
        let fields = now.fields();
        self.band.follow(&band::around(&self.scene, &self.units, &now.wet, now.span.end), &fields)
    }

    /// The pressure that 1 stands for in the stress of a step, if it took any time.
    pub(super) fn pascals(&self, span: Span) -> Option<f64> {
        (span.stress_time > 0.0).then(|| self.units.per_pascal(span.stress_time).recip())
    }

    fn prepare(&self, span: Span) {
        let engine = self.band.tiles.engine();
        engine.write(&self.clock, 0, &[self.units.clock(&self.scene, &self.pace, span)]);
        self.solids.update(&self.band, &self.scene, &self.units, [span.start, span.end]);
    }

    fn accuracy(&self, span: Span) -> Accuracy {
        let (cell, dt) = (self.units.cell, span.stress_time);
        let push = span.dt() * self.scene.gravity.at(span.end).length() / cell
            + self.units.per_pascal(dt) * traction::scale(&self.scene, span.end);
        Accuracy {
            alpha: self.pace.kinematic.map(|nu| nu * dt / (cell * cell)),
            push,
            speed: span.speed / cell,
        }
    }
}

/// `pushing` is the greatest speed of an inflow or a solid, in cells/s.
fn balance_pockets(
    masks: &Masks,
    sealed: &mut Option<Tiles>,
    problem: &Problem,
    table: &mut Buffer,
    pushing: f64,
) -> Result<(), SimulationError> {
    let pockets = pockets::find(masks);
    if pockets.is_empty() {
        return Ok(());
    }
    let squeeze = pockets::balance(
        &pockets,
        sealed.get_or_insert_with(|| problem.tiles.subset()),
        problem,
        table,
    )?;
    // Under half a cell's worth is the grid's own error.
    if pushing > 0.0 && squeeze > 0.5 * pushing { Err(SimulationError::Sealed) } else { Ok(()) }
}
