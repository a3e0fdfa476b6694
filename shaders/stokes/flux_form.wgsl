// The system for x = (v, P), and its preconditioner M:
//
//   H v + ∇P = v* / K,   ∇·v = source,   H = 1/K + Bᵀ c B

#part first_guess
#import each_cell clock
#read guess stiffness
#write x:unknowns
fn start_with(pressure: f32) { set_x(here, Unknowns(guess(here), select(0.0, pressure, stiffness(here).cell > 0.0))); }

#kernel flux_form_warm_start
#import first_guess
#read normal_stress
fn visit() { start_with(clock.step_ratio * normal_stress(here).pressure); }

#kernel flux_form_cold_start
#import first_guess
#read inviscid:unknowns
fn visit() { start_with(inviscid(here).pressure); }

// The weights of lengths.
#kernel flux_form_metric
#import each_cell
#read error_weight mobility stiffness
#write metric:unknowns
// A pressure counts as this share of the speed that it would cause over a cell. Only the flux is kept
// from step to step, so the pressure matters less.
const PRESSURE_WEIGHT = 0.1;

fn visit() {
    let weight = error_weight(here);
    set_metric(here, Unknowns(weight.face, weight.cell * (PRESSURE_WEIGHT / (mobility(here).density + stiffness(here).cell))));
}

// Each of the next two also takes the first smoothing step of the viscous cycle.
#kernel flux_form_residual
#import each_cell viscous
#read predicted sources:rhs
fn visit() {
    let v = x_star();
    let force = inertia(here) * (predicted(here) - v.flux.c) + viscous_force(v.flux) - (v.pressure.c - v.pressure.below);
    begin_cycle(Rhs(force, select(0.0, sources(here).divergence - sum3(extension(v.flux)), stiffness(here).cell > 0.0)));
}

#kernel flux_form_apply
#import each_cell viscous
fn visit() {
    let v = x_star();
    let force = inertia(here) * v.flux.c - viscous_force(v.flux) + (v.pressure.c - v.pressure.below);
    begin_cycle(Rhs(force, select(0.0, sum3(extension(v.flux)), stiffness(here).cell > 0.0)));
}

// With w ≈ H⁻¹ r_v from the viscous cycle, b = r_P − ∇·w is left for the pressure cycle.
#kernel flux_form_divergence
#import each_cell stencil poisson_start
#read x:unknowns rhs
fn visit() { begin_poisson(rhs(here).divergence - sum3(extension(x_star().flux))); }

#part projected
#import each_cell
#read potential x:unknowns mobility
#write out:unknowns
// w − K ∇φ
fn projected() -> vec3f {
    let p = potential_star().value;
    return x(here).flux - max(mobility(here).face, vec3f(0.0)) * (p.c - p.below);
}

// One step towards the flux and the pressure of an inviscid liquid.
#kernel flux_form_inviscid
#import projected
fn visit() { set_out(here, Unknowns(projected(), x(here).pressure + potential(here).value)); }

// With φ from the pressure cycle, M⁻¹ r = (w − K ∇φ, φ + θ c b).
#kernel flux_form_project
#import projected
#read stiffness
// θ. A whole c would be exact in open liquid, but up to three times too much at a free surface.
const VISCOUS_SHARE = 0.5;

fn visit() { set_out(here, Unknowns(projected(), potential(here).value + VISCOUS_SHARE * stiffness(here).cell * potential(here).rhs)); }

#kernel flux_form_stresses
#import each_cell stencil deviator
#read x:unknowns stiffness
#write normal_stress shear_stress
fn visit() {
    let v = x_star();
    let c = stiffness(here);
    set_normal_stress(here, NormalStress(c.cell * deviator(extension(v.flux)), v.c.pressure));
    set_shear_stress(here, c.edge * shear(v.flux, cell));
}
