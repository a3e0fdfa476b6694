//! One attempt at a step, as its phases. It changes nothing that a second attempt would need.

use glam::IVec3;

use super::advection::{Paths, Velocity};
use super::error::SimulationError;
use super::krylov::Convergence;
use super::readout::measure::{self, Reading};
use super::setup::Grid;
use super::solids::{self, Solids};
use super::state::State;
use super::stokes::bodies::{self, Coupling};
use super::stokes::flight::Rider;
use super::stokes::{
    self, Carried, Problem, Scales, Solution, Stress, Survey, Weights, flight, forces, pockets,
};
use super::storage::{Block, Fields, Guess, Named, Span, Tiles};
use super::surface::{Surface, materials, portions, volume};
use crate::geometry::Bounds;
use crate::gpu::{Field, GpuError, bind};
use crate::rigid::{self, Body};

/// A sealed pocket is being squeezed if more flows into it than this many cells' worth of what pushes.
/// Less is the grid's own error.
const SQUEEZED: f64 = 0.5;

/// What a step starts from.
#[derive(Clone, Copy)]
pub(super) struct Start<'a> {
    pub state: &'a State,
    pub bodies: &'a [Body],
    /// That of the step which found the state's stress, or 0 if that stress is no guide.
    pub stress_time: f64,
    /// What a trial of the step's first half found, if there has been one.
    pub half: Option<&'a State>,
}

impl<'a> Start<'a> {
    /// With no guess at the stress.
    pub fn new(state: &'a State, bodies: &'a [Body]) -> Self {
        Self { state, bodies, stress_time: 0.0, half: None }
    }

    fn latest(&self) -> &'a State {
        self.half.unwrap_or(self.state)
    }

    fn guess(&self) -> Guess {
        Guess { lead: if self.half.is_some() { 1.0 } else { 2.0 }, stress_time: self.stress_time }
    }
}

pub(super) struct Outcome {
    pub state: State,
    pub bodies: Vec<Body>,
    pub weights: Weights,
    pub reading: Reading,
    pub convergence: Convergence,
    /// The cells that hold liquid.
    pub wet: Vec<Block>,
}

/// What the cells held before a step, and the liquid that then crossed each face.
struct Passage {
    level_set: Field,
    flux: Field,
}

impl Grid {
    /// A step that has no last one to go by. A trial of its first half finds the velocity that moves everything, so this is
    /// the midpoint rule. That velocity then stands for the one a step ago.
    pub fn attempt_afresh(&mut self, start: Start, span: Span) -> Result<Outcome, SimulationError> {
        let first = Span::moving([span.start, span.start.midpoint(span.end)], 0.0, span.speed);
        let bodies = Vec::from_iter(start.bodies.iter().map(|body| body.afresh(None)));
        let Outcome { state: half, bodies: halfway, convergence, .. } =
            self.attempt(Start { bodies: &bodies, ..start }, first)?;
        let bodies = Vec::from_iter(bodies.iter().zip(&halfway).map(|(it, half)| it.afresh(Some(half))));
        let start = Start { bodies: &bodies, stress_time: first.dt(), half: Some(&half), ..start };
        let mut whole = self.attempt(start, span)?;
        whole.bodies.iter_mut().zip(&halfway).for_each(|(it, half)| *it = it.since(half));
        whole.state.earlier_velocity = half.velocity.face_velocity;
        whole.convergence.iterations += convergence.iterations;
        Ok(whole)
    }

    pub fn attempt(&mut self, start: Start, span: Span) -> Result<Outcome, SimulationError> {
        let old = start.state;
        let moved = rigid::advance(&self.scene, start.bodies, span.times(), span.speed);
        self.place_solids(&moved.bodies, span, start.guess())?;
        let paths = self.trace_paths(start, span);
        let (surface, passage) = self.advect_surface(old, &paths, span);
        let (regions, portions) = self.advect_materials(old, (&surface, &paths), passage);
        let (mut weights, survey, patches) =
            self.measure_weights((old, &paths), (&surface, regions.as_ref()), &moved.bodies, span)?;
        let mut problem = self.predict_velocity((old, &paths), &surface, &weights, span);
        let unforced = self.add_surface_forces(&mut problem, &surface);
        let (response, riders) = self.couple_bodies(
            &mut problem,
            (moved, &patches),
            (&surface, &survey),
            (span, start.guess()),
        )?;
        self.remove_null_spaces(&mut problem, (&survey, &riders), unforced, span)?;
        let (solution, coupling) = self.solve(problem, start, span)?;
        let bodies = self.move_bodies(response, coupling, &solution, &mut weights)?;
        let convergence = solution.convergence;
        let (velocity, stress) = self.extend_into_air(solution, &weights);
        let state =
            self.carry_over((old, &paths), (surface, regions, portions), (velocity, stress), &weights);
        let mut reading = self.measure([old, &state], (&weights, &bodies), span)?;
        reading.measurements.audit.iter_mut().for_each(|audit| audit.pieces = survey.pieces);
        Ok(Outcome { state, bodies, weights, reading, convergence, wet: survey.wet })
    }

    /// Each cell knows where its liquid comes from.
    fn trace_paths(&self, Start { state: old, half, .. }: Start, span: Span) -> Paths {
        let (band, _) = self.begin("velocity");
        let halfway = match half {
            Some(half) => half.velocity.clone(),
            None => old.velocity.extrapolated(band, &old.earlier_velocity, span),
        };
        Paths::trace(band, &old.velocity, halfway)
    }

    /// The surface has moved along the paths, fits the solids, and encloses what the fluxes have
    /// left in each cell.
    fn advect_surface(&self, old: &State, paths: &Paths, span: Span) -> (Surface, Option<Passage>) {
        let (band, solids) = self.begin("surface");
        if span.dt() == 0.0 {
            return (
                Surface::bounded(band, &old.surface.level_set, &old.surface.dilution, solids),
                None,
            );
        }
        let mut moved =
            old.surface.advected(band, &paths.departure, solids, self.pace.capillary.is_finite());
        if self.scene.has_suction() {
            moved = volume::swallowed(band, moved, solids);
        }
        let changing = self.obstacles.changing(&self.band, &self.scene);
        let swept = old.auxiliaries.get("solved_fluid").map(|fluid| (changing, fluid));
        let flux = volume::flux(band, [&old.surface, &moved], &paths.halfway, solids, swept);
        (
            volume::restored(band, &moved, &flux, &paths.halfway, solids, self.scene.has_exits()),
            Some(Passage { level_set: moved.level_set, flux }),
        )
    }

    /// Each cell in or beside the liquid knows its material, if there are several, and each material has what
    /// the fluxes have left it.
    fn advect_materials(
        &self,
        old: &State,
        (surface, paths): (&Surface, &Paths),
        passage: Option<Passage>,
    ) -> (Option<Field>, Named) {
        let (band, solids) = (&self.band.tiles, self.solids());
        let mended = |regions: &Field| materials::mended(band, regions, surface, solids);
        let (Some(before), Some(Passage { level_set, flux })) = (&old.regions, &passage) else {
            return (old.regions.as_ref().map(mended), old.portions.clone());
        };
        let moved = mended(&materials::advected(band, before, &paths.departure));
        let (regions, portions) =
            portions::restored(band, [before, &moved], &old.portions, [level_set, flux], solids);
        (Some(regions), portions)
    }

    /// Every face and stress has its coefficient, and the solver has the tiles that hold unknowns. Also returns the
    /// tiles in which liquid touches each of the `bodies`.
    fn measure_weights(
        &mut self,
        (old, paths): (&State, &Paths),
        (surface, regions): (&Surface, Option<&Field>),
        bodies: &[Body],
        span: Span,
    ) -> Result<(Weights, Survey, Vec<Vec<IVec3>>), GpuError> {
        let (band, solids) = (&self.band.tiles, &self.obstacles.fields);
        band.engine().phase("weights");
        let material = materials::properties(band, regions, surface, &[&old.named().bindings()[..], bind![departure = paths.departure]].concat());
        let (weights, mut masks) = Weights::measure(
            (band, self.obstacles.near_free_solids()),
            surface,
            solids,
            material,
            &mut self.scratch,
        )?;
        let patches = bodies::claim(&mut masks, &self.scene, &self.units, bodies);
        let scales = self.scales(span);
        let (survey, covered) = Survey::beside(&masks, || self.stokes.cover(&masks, scales));
        covered.map(|()| (weights, survey, patches))
    }

    /// The problem has the flux that advection and gravity alone would give.
    fn predict_velocity<'a>(
        &self,
        (old, paths): (&State, &Paths),
        surface: &Surface,
        weights: &'a Weights,
        span: Span,
    ) -> Problem<'a> {
        let (band, solids) = self.begin("velocity");
        let (tiles, earlier) =
            ([band, self.stokes.tiles()], (span.ratio() > 0.0).then_some(&old.earlier_velocity));
        let carried = Carried::along(tiles, paths, (&old.velocity.face_velocity, earlier), (weights, solids));
        Problem::predicted(tiles, &carried, [&old.velocity, &paths.halfway], (surface, solids), weights)
    }

    /// That flux has the push of surface tension and of `[surface]`. Returns it as it was, if only tension has changed it.
    fn add_surface_forces(&self, problem: &mut Problem, surface: &Surface) -> Option<Field> {
        let (has_tension, has_traction) = (self.scene.has_tension(), self.scene.traction.is_some());
        let (solved, unforced) = (self.stokes.tiles(), problem.predicted.clone());
        if has_tension || has_traction {
            forces::add_surface_stress(
                problem,
                [&self.band.tiles, solved],
                surface,
                self.solids(),
                has_tension,
            );
        }
        (has_tension && !has_traction).then_some(unforced)
    }

    /// Tension has no net force on liquid in free flight. What flows into each sealed pocket sums to zero, so the problem
    /// has a solution.
    fn remove_null_spaces(
        &mut self,
        problem: &mut Problem,
        (survey, riders): (&Survey, &[Rider]),
        unforced: Option<Field>,
        span: Span,
    ) -> Result<(), SimulationError> {
        let (pockets, solved) = (&survey.pockets, self.stokes.tiles());
        let given = (unforced.as_ref(), &self.obstacles.fields);
        flight::correct(problem, solved, (&survey.in_flight, riders), given, &mut self.scratch)?;
        if pockets.is_empty() {
            return Ok(());
        }
        let sealed = self.sealed.get_or_insert_with(|| solved.subset());
        let inflow = pockets::balance(pockets, sealed, solved, problem, &mut self.scratch)?;
        let pushing =
            solids::speed(&self.scene, Bounds::EMPTY, [span.start, span.end]) / self.units.cell;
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
        start: Start,
        span: Span,
    ) -> Result<(Solution, Option<Coupling>), SimulationError> {
        self.engine().phase("solve");
        let last = (start.stress_time > 0.0).then_some(&start.latest().stress);
        Ok((self.stokes.solve(&problem, last, self.scales(span))?, problem.bodies))
    }

    /// The velocity is known wherever the next step's advection can look.
    fn extend_into_air(
        &self,
        solution: Solution,
        weights: &Weights,
    ) -> (Velocity, Stress) {
        let (band, solids) = self.begin("velocity");
        let (faces, stress) = stokes::extended(band, solution, solids, weights);
        (Velocity::new(band, faces), stress)
    }

    /// The state is whole, with its auxiliaries advanced.
    fn carry_over(
        &self,
        (old, paths): (&State, &Paths),
        (surface, regions, portions): (Surface, Option<Field>, Named),
        (velocity, stress): (Velocity, Stress),
        weights: &Weights,
    ) -> State {
        let (material, liquid_face) = (weights.material.clone(), weights.liquid_face.clone());
        let new = State {
            surface,
            regions,
            portions,
            surprise: paths.surprise(&self.band.tiles, [&old.velocity, &velocity]),
            velocity,
            earlier_velocity: old.velocity.face_velocity.clone(),
            stress,
            material,
            liquid_face,
            auxiliaries: Named::default(),
        };
        let auxiliaries =
            old.next_auxiliaries(&new, (weights, self.solids()), &self.band.tiles, &self.scene);
        State { auxiliaries, ..new }
    }

    /// The host has the history's figures, and all of them are finite.
    fn measure(
        &self,
        [old, state]: [&State; 2],
        (weights, bodies): (&Weights, &[Body]),
        span: Span,
    ) -> Result<Reading, SimulationError> {
        let (band, solids) = self.begin("measure");
        let reading = measure::read(
            band,
            (state, weights, solids),
            &old.surprise,
            bodies,
            (&self.scene, &self.units),
            span,
        )?;
        if reading.is_finite { Ok(reading) } else { Err(SimulationError::NotFinite) }
    }

    /// Names the work that follows, for timing, and returns what most of it needs.
    fn begin(&self, phase: &'static str) -> (&Tiles, &Solids) {
        self.engine().phase(phase);
        (&self.band.tiles, self.solids())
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
