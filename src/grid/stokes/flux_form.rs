//! The equations for the flux and the pressure, preconditioned by one viscous cycle and one projection
//! (Cai, Nonaka, Bell, Griffith and Donev 2014). See `shaders/stokes/flux_form.wgsl`.

use super::bodies::Sense;
use super::hierarchy::Hierarchy;
use super::poisson::PoissonCycle;
use super::problem::{Origin, Problem, Solution, Stress};
use super::viscous::ViscousCycle;
use super::weights::Weights;
use crate::expression::wgsl_number;
use crate::gpu::{Field, GpuError, bind};
use crate::grid::krylov::{Convergence, General, Operator};
use crate::grid::storage::{Fields, Tiles};
use crate::scene::Scene;

/// The sums of squares in GMRES must stay within the range of single precision.
pub(super) const MAX_ALPHA: f64 = 1e13;
pub(super) const DEFAULT_MAX_ITERATIONS: u32 = 500;
/// The share of a step's free speed, over `1 + α`, that rounding of the pressure leaves in liquid at rest.
pub(super) const ROUNDING: f64 = 1e-6;
/// Below this `α` the walls of no gap hold the liquid back much more than its inertia does.
const HINDERS: f64 = 4.0;
/// Pressure cycles in a first guess from rest. Each costs far less than an iteration.
const INVISCID_CYCLES: usize = 4;

pub(super) struct FluxForm<'a> {
    cells: &'a Tiles,
    /// Those, and the ledger if it is used.
    unknowns: &'a Tiles,
    problem: &'a Problem<'a>,
    viscous: ViscousCycle<'a>,
    poisson: PoissonCycle<'a>,
    metric: Field,
    resistance: Field,
    /// What the projection takes for the faces' mobility.
    permeability: Field,
}

impl<'a> FluxForm<'a> {
    /// `alpha` is the greatest `μ Δt / (ρ h²)`. Liquid that `is_slender` gets an exact coarse solve.
    pub fn new(
        levels: &'a Hierarchy,
        problem: &'a Problem<'a>,
        alpha: f64,
        is_slender: bool,
    ) -> Result<Self, GpuError> {
        let Weights { error_weight, mobility, stiffness, material, .. } = problem.weights;
        let [metric, resistance] = levels
            .finest()
            .run("flux_form_scales", bind![error_weight, mobility, stiffness, material]);
        let viscous = ViscousCycle::new(levels, problem, alpha, is_slender)?;
        let permeability = match alpha > HINDERS {
            true => permeability(levels.finest(), &viscous.rough(), problem.weights),
            false => mobility.clone(),
        };
        Ok(Self {
            metric,
            resistance,
            cells: levels.finest(),
            unknowns: if problem.bodies.is_some() { levels.with_ledger() } else { levels.finest() },
            problem,
            viscous,
            poisson: PoissonCycle::new(levels, &permeability, stiffness),
            permeability,
        })
    }

    pub fn first_guess(&self, origin: Origin) -> Field {
        let (guess, stiffness) = (&self.problem.guess, &self.problem.weights.stiffness);
        let x = match origin {
            Origin::Nothing => {
                let inviscid = self.inviscid();
                self.cells.map("flux_form_cold_start", bind![guess, inviscid, stiffness])
            }
            Origin::Stress(Stress { normal_stress, .. }) => {
                self.cells.map("flux_form_warm_start", bind![guess, normal_stress, stiffness])
            }
            Origin::Solution(Solution { flux: x, .. }) => {
                self.problem.bodies.iter().for_each(|it| it.resume(self.cells, x, &self.metric));
                return x.clone();
            }
        };
        self.problem.bodies.iter().fold(x, |x, bodies| bodies.begin(self.cells, &x, &self.metric))
    }

    pub fn solution(&self, x: Field, convergence: Convergence) -> Solution {
        let Problem { weights: Weights { stiffness, .. }, bodies, tangent, .. } = self.problem;
        bodies.iter().for_each(|bodies| bodies.end(self.cells, &x));
        let stress =
            tangent.as_ref().map(|it| it.stress(self.cells, &x, true)).unwrap_or_else(|| {
                let [normal_stress, shear_stress] =
                    self.cells.run("flux_form_stresses", bind![x, stiffness]);
                Stress { normal_stress, shear_stress }
            });
        Solution { flux: x, stress, convergence }
    }

    /// Roughly the solution with no viscous stress but the walls' drag. Its pressure bears the liquid's weight, which in
    /// a deep, thick liquid is far more than what drives the flow.
    fn inviscid(&self) -> Field {
        let Problem { guess, predicted, sources, weights: Weights { mobility, .. }, .. } =
            self.problem;
        let inputs = bind![guess, predicted, mobility, permeability = self.permeability];
        (0..INVISCID_CYCLES).fold(self.cells.map("flux_form_hindered", inputs), |x, _| {
            let potential = self.potential(&x, sources);
            self.cells.map("flux_form_inviscid", bind![potential, x, mobility = self.permeability])
        })
    }

    /// The pressure cycle's answer for the divergence that `x` lacks of `rhs`.
    fn potential(&self, x: &Field, rhs: &Field) -> Field {
        let conductance = &self.poisson.conductances[0];
        self.poisson.run(0, self.cells.map("flux_form_divergence", bind![x, rhs, conductance]))
    }

    /// The residual or the image of `trial`, and the viscous cycle's first step for it.
    fn applied(&self, trial: &Field, sense: Sense) -> [Field; 2] {
        let Problem { predicted, sources, weights, tangent, .. } = self.problem;
        let is_whole = matches!(sense, Sense::Residual);
        let stress = tangent.as_ref().map(|it| it.stress(self.cells, trial, is_whole));
        let own = self.viscous.at(0, bind![x = trial, predicted, sources]);
        let inputs = [own, weights.named().bindings(), stress.named().bindings()].concat();
        self.cells.run(if is_whole { "flux_form_residual" } else { "flux_form_apply" }, &inputs)
    }

    /// `M⁻¹` of that.
    fn preconditioned(&self, trial: &Field, sense: Sense) -> Field {
        let Problem { predicted, bodies, .. } = self.problem;
        let [rhs, first] = self.applied(trial, sense);
        let mut ledger = None;
        let x = self.viscous.run(0, &rhs, first, &mut |x| {
            let Some(bodies) = bodies else { return [x, rhs.clone()] };
            let (relaxed, own) = bodies.relax(
                self.cells,
                &self.viscous.at(0, bind![x, rhs, trial, predicted]),
                sense,
            );
            ledger = Some(own);
            relaxed
        });
        let potential = self.potential(&x, &rhs);
        let inputs =
            bind![potential, x, mobility = self.permeability, resistance = self.resistance];
        let Some(out) = ledger else { return self.cells.map("flux_form_project", inputs) };
        let [] = self.cells.run("flux_form_project", &[&inputs[..], bind![out]].concat());
        out
    }
}

fn permeability(
    cells: &Tiles,
    viscous: &ViscousCycle,
    Weights { mobility, material, .. }: &Weights,
) -> Field {
    let [rhs, first] = cells.run("flux_form_unit_push", &viscous.at(0, &[]));
    let x = viscous.run(0, &rhs, first, &mut |x| [x, rhs.clone()]);
    cells.map("flux_form_permeability", &viscous.at(0, bind![x, mobility, material]))
}

impl Operator for FluxForm<'_> {
    type Vector = Field;

    fn tiles(&self) -> &Tiles {
        self.unknowns
    }

    fn residual(&self, x: &Field) -> Field {
        self.preconditioned(x, Sense::Residual)
    }
}

impl General for FluxForm<'_> {
    fn image(&self, x: &Field) -> Field {
        self.preconditioned(x, Sense::Image)
    }

    fn metric(&self) -> Field {
        self.metric.clone()
    }

    fn stress_sizes(&self, x: &Field) -> Result<[f64; 2], GpuError> {
        let Weights { stiffness, error_weight, .. } = self.problem.weights;
        let [rhs, _] = self.applied(x, Sense::Residual);
        let inputs = bind![x, rhs, resistance = self.resistance, stiffness, error_weight];
        let [] = self.cells.reduce("flux_form_stress_error", 0, inputs);
        let sums = self.cells.totals()?[0].sum_a;
        let sum = |name: &str| self.cells.engine().channel(name).scalar(&sums);
        let weight = sum("stress_sizes.weight").max(1.0);
        Ok(["stress_sizes.stress", "stress_sizes.error"].map(|name| (sum(name) / weight).sqrt()))
    }
}

/// The range of viscosities, as a part for the shaders. Those that depend on the shear rate make no crust.
pub(super) fn wgsl(scene: &Scene) -> String {
    let range =
        if scene.is_newtonian() { scene.range(|_, viscosity| viscosity) } else { [1e30, 0.0] };
    let [least, most] = range.map(|it| wgsl_number(it.min(1e30)));
    format!(
        "#part scene_contrast\nconst LEAST_VISCOSITY = {least};\nconst MOST_VISCOSITY = {most};\n"
    )
}
