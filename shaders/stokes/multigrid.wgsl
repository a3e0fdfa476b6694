// The system for x = (v, P), and its preconditioner M:
//
//   H v + ∇P = v* / K,   ∇·v = source,   H = 1/K + Bᵀ c B

// `normal` holds the last step's pressure or, if there was none, a guess in this step's units.
#kernel multigrid_start
#import each_cell clock
#read guess normal stiffness
#write x
fn visit() { set_x(here, vec4f(guess(here).xyz, select(0.0, select(clock.warmth, 1.0, clock.warmth == 0.0) * normal(here).w, stiffness(here).w > 0.0))); }

// Each of the next two also takes the first smoothing step of the viscous cycle.
#kernel multigrid_residual
#import each_cell viscous
#read goal sources
fn visit() {
    let v = x_star();
    let force = inertia(here).xyz * (goal(here) - v.c).xyz + viscous_force(v) - (v.c.w - lower_w(v));
    begin_cycle(vec4f(force, select(0.0, sources(here).w - sum3(extension(v)), stiffness(here).w > 0.0)));
}

#kernel multigrid_apply
#import each_cell viscous
fn visit() {
    let v = x_star();
    let force = inertia(here).xyz * v.c.xyz - viscous_force(v) + (v.c.w - lower_w(v));
    begin_cycle(vec4f(force, select(0.0, sum3(extension(v)), stiffness(here).w > 0.0)));
}

// With w ≈ H⁻¹ r_v from the viscous cycle, b = r_P − ∇·w is left for the pressure cycle.
#kernel multigrid_divergence
#import each_cell stencil poisson_start
#read x rhs
fn visit() { begin_poisson(rhs(here).w - sum3(extension(x_star()))); }

#part pressure_push
#import each_cell
#read potential x mobility
#write out
// w − K ∇φ
fn pushed() -> vec3f {
    let p = potential_star();
    return x(here).xyz - max(mobility(here).xyz, vec3f(0.0)) * (p.c.x - vec3f(p.xm.x, p.ym.x, p.zm.x));
}

// One step towards the flux and the pressure of an inviscid liquid.
#kernel multigrid_inviscid
#import pressure_push
fn visit() { set_out(here, vec4f(pushed(), x(here).w + potential(here).x)); }

// With φ from the pressure cycle, M⁻¹ r = (w − K ∇φ, φ + c b / 2). A whole c would be exact
// in open liquid, but up to three times too much at a free surface.
#kernel multigrid_project
#import pressure_push
#read stiffness
fn visit() { set_out(here, vec4f(pushed(), potential(here).x + 0.5 * stiffness(here).w * potential(here).y)); }

#kernel multigrid_stresses
#import each_cell stencil deviator
#read x stiffness
#write normal tangential
fn visit() {
    let v = x_star();
    let c = stiffness(here);
    set_normal(here, vec4f(c.w * deviator(extension(v)), v.c.w));
    set_tangential(here, vec4f(c.xyz * shear(v, cell), 0.0));
}
