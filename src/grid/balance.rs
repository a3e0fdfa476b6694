//! The phases of a step that find the new velocity and stress, once the liquid and the solids have moved.

use glam::IVec3;

use super::advection::Paths;
use super::error::SimulationError;
use super::setup::Grid;
use super::solids;
use super::state::State;
use super::stokes::bodies::{self, Coupling};
use super::stokes::flight::Rider;
use super::stokes::{
    Carried, Fractions, Law, Masks, Matter, Misfit, Origin, Problem, Pull, Scales, Solution,
    Strain, Survey, Tension, Weights, flight, forces, pockets,
};
use super::storage::{Fields, Guess, Span};
use super::tracers::Liquid;
use crate::geometry::Bounds;
use crate::gpu::GpuError;
use crate::rigid::{Advanced, Body};

/// A sealed pocket is being squeezed if more flows into it than this many cells' worth of what pushes.
/// Less is the grid's own error.
const SQUEEZED: f64 = 0.5;
/// The rates of strain may be off by this many times the tolerance, as a share of their mean. That is a bound on their error,
/// which is reached only where nothing but its own law restrains each sample.
const RATE_TOLERANCE: f64 = 100.0;
/// That mean counts as at least the greatest speed over this many cells, below which the solve cannot know it.
const WIDEST_SHEAR: f64 = 100.0;
/// The most solves in a step: by Newton's method, and by Picard's, which is all that Jacobi's solver can take.
const MOST_PASSES: [u32; 2] = [40, 400];
/// Rounding and the kink at `min_shear_rate` may keep a tight tolerance out of reach. So after a quarter of those solves, this one will do.
const LOOSE_TOLERANCE: f64 = 1e-3;

/// What a step has, once everything has moved.
pub(super) struct Stage<'a> {
    pub old: &'a State,
    pub paths: &'a Paths,
    pub liquid: &'a Liquid,
    pub fractions: Fractions,
    pub tension: Tension,
    pub bodies: &'a Advanced,
    pub span: Span,
    pub guess: Guess,
}

pub(super) struct Balance {
    pub weights: Weights,
    pub survey: Survey,
    pub solution: Solution,
    pub bodies: Vec<Body>,
    /// Where a viscosity depends on the shear rate: the laws at the rates that were found, and the least `(dτ/dγ) / ρ` there.
    pub law: Option<Law>,
    pub least_kinematic: Option<f64>,
}

impl Grid {
    /// The liquid obeys its law, which is first taken at this `strain`.
    pub fn balance_sheared(
        &mut self,
        stage: &Stage,
        strain: Strain,
        origin: Origin,
    ) -> Result<Balance, SimulationError> {
        let liquid = &stage.liquid.named().bindings();
        let mut law = Law::about(&self.band.tiles, strain, liquid);
        let (mut carried, mut last, mut iterations) = (None, None::<Solution>, 0);
        let (most, mut residual) = (MOST_PASSES[usize::from(!self.stokes.has_flux_form())], 0.0);
        for pass in 1..=most {
            let origin = last.as_ref().map_or(origin, Origin::Solution);
            let mut found = self.balance(stage, (&law.matter, Some(&law)), origin, &mut carried)?;
            // A step that only settles the liquid finds no stress, and leaves the strain as it was.
            if stage.span.stress_time == 0.0 {
                return Ok(Balance { law: Some(law), ..found });
            }
            let (band, solids) = self.begin("weights");
            let strain = Strain::found(band, &found.solution, &found.weights, solids);
            law = Law::about(band, strain, liquid);
            let (misfit, convergence) = (Law::misfit(band)?, &mut found.solution.convergence);
            residual = self.residual(&misfit, stage.span);
            iterations += convergence.iterations;
            if !residual.is_finite() {
                return Err(SimulationError::NotFinite);
            }
            if residual <= self.scene.solver.tolerance
                || 4 * pass >= most && residual <= LOOSE_TOLERANCE
            {
                (convergence.iterations, convergence.residual) =
                    (iterations, residual.max(convergence.residual));
                let least_kinematic =
                    Some((misfit.runniest * self.units.density).recip().min(f64::MAX));
                return Ok(Balance { law: Some(law), least_kinematic, ..found });
            }
            last = Some(found.solution);
        }
        Err(SimulationError::NotConverged { iterations, residual })
    }

    /// On the scale of the tolerance.
    fn residual(&self, Misfit { error, rate, .. }: &Misfit, span: Span) -> f64 {
        let laws = self.scene.materials.iter().filter_map(|material| material.rheology);
        let slowest = laws.map(|law| law.min_shear_rate).fold(f64::MAX, f64::min);
        let least = slowest.max(span.speed / (WIDEST_SHEAR * self.units.cell));
        error / (RATE_TOLERANCE * rate.max(least))
    }

    /// The stress is in balance with the flow, if the viscosity is that of `matter`, and changes with the flow as `law` says.
    /// What is `carried` serves for each later call in the step.
    pub fn balance(
        &mut self,
        stage: &Stage,
        (matter, law): (&Matter, Option<&Law>),
        origin: Origin,
        carried: &mut Option<Carried>,
    ) -> Result<Balance, SimulationError> {
        let &Stage { liquid: Liquid { surface, .. }, span, guess, .. } = stage;
        let (mut weights, masks, patches) = self.measure_weights(stage, matter)?;
        let survey = self.cover(&masks, span)?;
        let carried = carried.get_or_insert_with(|| self.carry_momentum(stage, &weights));
        let mut problem = self.predict_velocity(stage, &weights, carried);
        problem.tangent = law.map(|law| law.tangent(&weights, self.solids()));
        let pull = self.add_surface_forces(&mut problem, stage);
        self.keep_momentum(&mut problem, stage, (&masks, &survey), (carried, &pull))?;
        let moved = (stage.bodies.clone(), &patches[..]);
        let (response, riders) =
            self.couple_bodies(&mut problem, moved, (surface, &survey, &pull), (span, guess))?;
        drop(pull);
        self.remove_null_spaces(&mut problem, (&survey, &riders), span)?;
        let (solution, coupling) = self.solve(problem, origin, span)?;
        let bodies = self.move_bodies(response, coupling, &solution, &mut weights)?;
        Ok(Balance { weights, survey, solution, bodies, law: None, least_kinematic: None })
    }

    /// Every face and stress has its coefficient. Also returns the tiles in which liquid touches each of the free solids.
    fn measure_weights(
        &mut self,
        stage: &Stage,
        matter: &Matter,
    ) -> Result<(Weights, Masks, Vec<Vec<IVec3>>), GpuError> {
        let (band, solids) = (&self.band.tiles, &self.obstacles.fields);
        band.engine().phase("weights");
        let tiles = (band, self.obstacles.near_free_solids());
        let shape = (&stage.liquid.surface, &stage.fractions);
        let (weights, mut masks) =
            Weights::measure(tiles, shape, solids, matter, &mut self.scratch)?;
        let patches = bodies::claim(&mut masks, &self.scene, &self.units, &stage.bodies.bodies);
        Ok((weights, masks, patches))
    }

    /// The solver has the tiles that hold unknowns.
    fn cover(&mut self, masks: &Masks, span: Span) -> Result<Survey, GpuError> {
        let scales = self.scales(span);
        let (survey, covered) = Survey::beside(masks, || self.stokes.cover(masks, scales));
        covered.map(|()| survey)
    }

    /// Each of the solver's faces knows the velocities that its liquid had.
    fn carry_momentum(
        &self,
        &Stage { old, paths, span, .. }: &Stage,
        weights: &Weights,
    ) -> Carried {
        let (band, solids) = self.begin("velocity");
        let sources =
            (&old.velocity.face_velocity, (span.ratio() > 0.0).then_some(&old.earlier_velocity));
        Carried::along(
            [band, self.stokes.tiles()],
            paths,
            sources,
            &old.sliver_lead,
            (weights, solids),
        )
    }

    /// The problem has the flux that advection and gravity alone would give.
    fn predict_velocity<'a>(
        &self,
        &Stage { old, paths, liquid: Liquid { surface, .. }, .. }: &Stage,
        weights: &'a Weights,
        carried: &Carried,
    ) -> Problem<'a> {
        let ((band, solids), solved) = (self.begin("velocity"), self.stokes.tiles());
        let velocities = [&old.velocity, &paths.halfway];
        Problem::predicted([band, solved], carried, velocities, (surface, solids), weights)
    }

    /// That flux has the push of surface tension and of `[surface]`.
    fn add_surface_forces(&self, problem: &mut Problem, stage: &Stage) -> Pull {
        let (tiles, solids) = ([&self.band.tiles, self.stokes.tiles()], self.solids());
        if self.scene.traction.is_some() {
            forces::add_traction(problem, tiles, &stage.liquid.surface, solids);
        }
        stage.tension.add(problem, tiles, stage.liquid, solids)
    }

    /// Neither advection nor tension has changed the momentum of a body of runny liquid.
    fn keep_momentum(
        &mut self,
        problem: &mut Problem,
        &Stage { old, span, .. }: &Stage,
        (masks, survey): (&Masks, &Survey),
        (carried, pull): (&Carried, &Pull),
    ) -> Result<(), GpuError> {
        let Some(keeper) = self.keeper.as_mut().filter(|_| span.dt() > 0.0) else { return Ok(()) };
        let (weights, solids) = (problem.weights.named(), self.obstacles.fields.named());
        let named = [weights, solids, old.momenta.named(), carried.named(), pull.named()];
        let fields = named.map(|it| it.bindings()).concat();
        keeper.correct(
            problem,
            [&self.band.tiles, self.stokes.tiles()],
            (masks, survey, &fields),
            (span, span.fall(&self.scene) / self.units.cell),
        )
    }

    /// Liquid in free flight is guessed to fall. What flows into each sealed pocket sums to zero, so the problem has a solution.
    fn remove_null_spaces(
        &mut self,
        problem: &mut Problem,
        (survey, riders): (&Survey, &[Rider]),
        span: Span,
    ) -> Result<(), SimulationError> {
        let (pockets, solved) = (&survey.pockets, self.stokes.tiles());
        let given = (solved, &self.obstacles.fields);
        flight::guess_fall(problem, given, (&survey.in_flight, riders), &mut self.scratch);
        if pockets.is_empty() {
            return Ok(());
        }
        let tables = (&mut self.sealed, &mut self.scratch);
        let inflow = pockets::balance(pockets, [&self.band.tiles, solved], problem, tables)?;
        let [pushing, pouring] = solids::speeds(&self.scene, Bounds::EMPTY, span.times());
        let pushing = pushing.max(pouring) / self.units.cell;
        if pushing > 0.0 && inflow > SQUEEZED * pushing {
            Err(SimulationError::Sealed)
        } else {
            Ok(())
        }
    }

    /// The flux is free of divergence and in balance with the stress, to within the tolerance.
    fn solve(
        &mut self,
        problem: Problem,
        origin: Origin,
        span: Span,
    ) -> Result<(Solution, Option<Coupling>), SimulationError> {
        self.engine().phase("solve");
        Ok((self.stokes.solve(&problem, origin, self.scales(span))?, problem.bodies))
    }

    fn scales(&self, span: Span) -> Scales {
        let (cell, dt) = (self.units.cell, span.stress_time);
        Scales {
            alpha: self.pace.kinematic.map(|nu| nu * dt / (cell * cell)),
            free_speed: span.fall(&self.scene).length() / cell
                + self.units.per_pascal(dt)
                    * forces::typical_stress(&self.scene, span.traction_time(&self.scene)),
            speed: span.speed / cell,
        }
    }
}
