//! One attempt at a step, as its phases. It changes nothing that a second attempt would need.

use super::advection::{Paths, Velocity};
use super::balance::{Balance, Stage};
use super::error::SimulationError;
use super::krylov::Convergence;
use super::readout::measure::{self, Reading};
use super::setup::Grid;
use super::state::State;
use super::stokes::{
    self, Fractions, Law, Matter, Momenta, Origin, Solution, Stress, Tension, Weights,
};
use super::storage::{Block, Guess, Span};
use super::surface::{Surface, volume};
use super::tracers::{Liquid, Passage};
use crate::gpu::{Field, bind};
use crate::rigid::{self, Body};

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
    /// See [`Balance::least_kinematic`].
    pub least_kinematic: Option<f64>,
    /// The cells that hold liquid.
    pub wet: Vec<Block>,
}

/// What a step has found of the flow.
struct Flow {
    velocity: Velocity,
    sliver_lead: Field,
    momenta: Option<Momenta>,
    stress: Stress,
    law: Option<Law>,
}

impl Grid {
    /// A step that has no last one to go by. A trial of its first half finds the velocity that moves everything, so this is
    /// the midpoint rule. That velocity then stands for the one a step ago.
    pub fn attempt_afresh(&mut self, start: Start, span: Span) -> Result<Outcome, SimulationError> {
        let first = Span::moving([span.start, span.start.midpoint(span.end)], 0.0, span.speed);
        let bodies = Vec::from_iter(start.bodies.iter().map(|body| body.afresh(None)));
        let Outcome { state: half, bodies: halfway, convergence, .. } =
            self.attempt(Start { bodies: &bodies, ..start }, first)?;
        let bodies =
            Vec::from_iter(bodies.iter().zip(&halfway).map(|(it, half)| it.afresh(Some(half))));
        let start = Start { bodies: &bodies, stress_time: first.dt(), half: Some(&half), ..start };
        let mut whole = self.attempt(start, span)?;
        whole.bodies.iter_mut().zip(&halfway).for_each(|(it, half)| *it = it.since(half));
        whole.state.earlier_velocity = half.velocity.face_velocity;
        whole.state.momenta =
            whole.state.momenta.zip(half.momenta).map(|(own, half)| own.after(&half));
        whole.convergence.iterations += convergence.iterations;
        Ok(whole)
    }

    pub fn attempt(&mut self, start: Start, span: Span) -> Result<Outcome, SimulationError> {
        let old = start.state;
        let steady = |body: &Body| if span.is_damped { body.afresh(None) } else { *body };
        let moved = rigid::advance(
            &self.scene,
            &Vec::from_iter(start.bodies.iter().map(steady)),
            span.times(),
            span.speed,
        );
        self.place_solids(&moved.bodies, span, start.guess())?;
        let paths = self.trace_paths(start, span);
        let mut liquid = self.advect_liquid(old, &paths, span);
        let (band, solids) = self.begin("weights");
        let tension = Tension::find(band, &self.scene, &mut liquid, solids, self.has_runny_liquid);
        let stage = Stage {
            old,
            paths: &paths,
            liquid: &liquid,
            fractions: Fractions::measure(band, &self.scene, &liquid),
            tension,
            bodies: &moved,
            span,
            guess: start.guess(),
        };
        let Balance { weights, survey, solution, bodies, law, least_kinematic } =
            self.find_balance(start, &stage)?;
        drop(stage);
        let convergence = solution.convergence;
        let next = |it: &Momenta| it.next(&self.band.tiles, &solution, &weights, self.solids());
        let momenta = old.momenta.as_ref().map(next);
        let (velocity, sliver_lead, stress) = self.extend_into_air(solution, &weights);
        let state = self.carry_over(
            (old, &paths),
            liquid,
            Flow { velocity, sliver_lead, momenta, stress, law },
            &weights,
        );
        let mut reading = self.measure([old, &state], (&weights, &bodies), span)?;
        let pieces = survey.pieces.len() as u32;
        reading.measurements.audit.iter_mut().for_each(|audit| audit.pieces = pieces);
        Ok(Outcome {
            state,
            bodies,
            weights,
            reading,
            convergence,
            least_kinematic,
            wet: survey.wet,
        })
    }

    /// Each cell knows where its liquid comes from.
    fn trace_paths(&self, Start { state: old, half, .. }: Start, span: Span) -> Paths {
        let (band, _) = self.begin("velocity");
        let halfway = match half {
            Some(half) => half.velocity.clone(),
            None => old.velocity.extrapolated(band, &old.earlier_velocity, span),
        };
        Paths::trace(band, &old.velocity, halfway, span)
    }

    /// The surface has moved along the paths, fits the solids, and encloses what the fluxes have left in each cell.
    /// The tracers have gone by the same fluxes.
    fn advect_liquid(&self, old: &State, paths: &Paths, span: Span) -> Liquid {
        let (band, solids) = self.begin("surface");
        let Liquid { surface, blend, .. } = &old.liquid;
        if span.dt() == 0.0 {
            let fitted = Surface::bounded(band, &surface.level_set, &surface.dilution, solids);
            return old.liquid.within(fitted);
        }
        let mut moved = surface.advected(band, &paths.departure, solids);
        if self.scene.has_suction() {
            moved = volume::swallowed(band, moved, solids);
        }
        let changing = self.obstacles.changing(&self.band, &self.scene);
        let swept = old.solved_fluid.as_ref().map(|fluid| (changing, fluid));
        let flux = volume::flux(band, [surface, &moved], &paths.halfway, solids, swept);
        let (liquid, exits) = ((&moved, blend.as_ref()), self.scene.has_exits());
        let (restored, sharing) =
            volume::restored(band, liquid, &flux, &paths.halfway, solids, exits);
        let passage = (!self.tracers.is_empty())
            .then(|| Passage::of(band, moved.level_set, (&flux, &sharing), solids));
        let step = (&self.tracers[..], span, self.units.cell);
        old.liquid.carried(band, step, (restored, paths, passage), solids)
    }

    /// The velocity, the stress and the free solids are in balance, with each viscosity as that flow makes it.
    fn find_balance(&mut self, start: Start, stage: &Stage) -> Result<Balance, SimulationError> {
        let ((band, _), latest) = (self.begin("weights"), start.latest());
        let origin =
            if start.stress_time > 0.0 { Origin::Stress(&latest.stress) } else { Origin::Nothing };
        match latest.strain.as_ref().map(|strain| strain.carried(band, &stage.paths.departure)) {
            Some(strain) => self.balance_sheared(stage, strain, origin),
            None => {
                let matter = Matter::newtonian(band, stage.liquid);
                self.balance(stage, (&matter, None), origin, &mut None)
            }
        }
    }

    /// The velocity is known wherever the next step's advection can look.
    fn extend_into_air(&self, solution: Solution, weights: &Weights) -> (Velocity, Field, Stress) {
        let (band, solids) = self.begin("velocity");
        let ([faces, sliver_lead], stress) = stokes::extended(band, solution, solids, weights);
        (Velocity::new(band, faces), sliver_lead, stress)
    }

    /// The state is whole.
    fn carry_over(
        &self,
        (old, paths): (&State, &Paths),
        liquid: Liquid,
        Flow { velocity, sliver_lead, momenta, stress, law }: Flow,
        weights: &Weights,
    ) -> State {
        let material = law.as_ref().map_or(&weights.material, |it| &it.matter.material).clone();
        let (strain, shear_rate) = law.map(|it| (it.strain, it.shear_rate)).unzip();
        State {
            liquid,
            surprise: paths.surprise(&self.band.tiles, [&old.velocity, &velocity]),
            velocity,
            earlier_velocity: old.velocity.face_velocity.clone(),
            sliver_lead,
            momenta,
            stress,
            strain,
            shear_rate,
            material,
            liquid_face: weights.liquid_face.clone(),
            solved_fluid: old.solved_fluid.as_ref().map(|_| {
                self.band
                    .tiles
                    .map("keep_solved_fluid", bind![fluid_face = self.solids().fluid_face])
            }),
        }
    }

    /// The host has the history's figures, and all of them are finite.
    fn measure(
        &mut self,
        [old, state]: [&State; 2],
        (weights, bodies): (&Weights, &[Body]),
        span: Span,
    ) -> Result<Reading, SimulationError> {
        self.engine().phase("measure");
        let reading = measure::read(
            (&self.band.tiles, &mut self.probes),
            (state, weights, &self.obstacles.fields),
            &old.surprise,
            bodies,
            (&self.scene, &self.units, &self.tracers),
            span,
        )?;
        if reading.is_finite { Ok(reading) } else { Err(SimulationError::NotFinite) }
    }
}
