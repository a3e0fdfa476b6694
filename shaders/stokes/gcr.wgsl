// Truncated GCR on M⁻¹ A x = M⁻¹ b, for x = (v, P):
//
//   H v + ∇P = v* / K,   ∇·v = source,   H = 1/K + Bᵀ c B
//
// z = M⁻¹ (b − A x) is close to the error in x, so its size is what is minimised and reported.

#kernel gcr_start
#import each_cell clock
#read guess normal stiffness
#write x
fn visit() { set_x(here, vec4f(guess(here).xyz, select(0.0, clock.warmth * normal(here).w, stiffness(here).w > 0.0))); }

// Each of the next two also takes the first smoothing step of the viscous cycle.
#kernel gcr_residual
#import each_cell viscous
#read goal sources
fn visit() {
    let v = x_star();
    let force = inertia(here).xyz * (goal(here) - v.c).xyz + viscous_force(v) - (v.c.w - lower_w(v));
    begin_cycle(vec4f(force, select(0.0, sources(here).w - sum3(extension(v)), stiffness(here).w > 0.0)));
}

#kernel gcr_apply
#import each_cell viscous
fn visit() {
    let v = x_star();
    let force = inertia(here).xyz * v.c.xyz - viscous_force(v) + (v.c.w - lower_w(v));
    begin_cycle(vec4f(force, select(0.0, sum3(extension(v)), stiffness(here).w > 0.0)));
}

// With w ≈ H⁻¹ r_v from the viscous cycle, b = r_P − ∇·w is left for the pressure cycle.
#kernel gcr_divergence
#import each_cell stencil poisson_start
#read x rhs
fn visit() { begin_poisson(rhs(here).w - sum3(extension(x_star()))); }

// With φ from the pressure cycle, M⁻¹ r = (w − K ∇φ, φ + c b).
#kernel gcr_project
#import each_cell
#read potential x mobility stiffness
#write out
fn visit() {
    let p = potential_star();
    let push = max(mobility(here).xyz, vec3f(0.0)) * (p.c.x - vec3f(p.xm.x, p.ym.x, p.zm.x));
    set_out(here, vec4f(x(here).xyz - push, p.c.x + stiffness(here).w * p.c.y));
}

#kernel gcr_products
#import tally_cells trust
#read t z mobility stiffness t0 t1 t2 t3
fn visit() -> Tally {
    // A pressure counts as the change of speed over a cell that it would cause.
    let k = mobility(here);
    let scale = vec4f(trust(k), 0.3 / (k.w + stiffness(here).w));
    let weighted = scale * scale * t(here);
    var tally = no_tally();
    tally.sum = weighted * mat4x4f(t0(here), t1(here), t2(here), t3(here));
    tally.more = vec4f(dot(weighted, t(here)), dot(weighted, z(here)), 0.0, 0.0);
    return tally;
}

#kernel gcr_coefficients
#import with_total Residuals
#storage scalars: Residuals
fn finish(total: Tally) {
    let overlaps = select(vec4f(0.0), total.sum / scalars.norms, scalars.norms > vec4f(0.0));
    let norm = max(total.more.x - dot(overlaps, total.sum), 1e-5 * total.more.x);
    scalars.overlaps = overlaps;
    scalars.norms = vec4f(norm, scalars.norms.xyz);
    scalars.stride = select(0.0, total.more.y / norm, norm > 0.0);
}

#kernel gcr_advance
#import tally_cells trust finite Residuals
#read x z t t0 t1 t2 t3 p0 p1 p2 p3 mobility
#uniform scalars: Residuals
#write new_x new_z new_p new_t
fn visit() -> Tally {
    let p = z(here) - mat4x4f(p0(here), p1(here), p2(here), p3(here)) * scalars.overlaps;
    let image = t(here) - mat4x4f(t0(here), t1(here), t2(here), t3(here)) * scalars.overlaps;
    let solution = x(here) + scalars.stride * p;
    let error = z(here) - scalars.stride * image;
    set_new_x(here, solution);
    set_new_z(here, error);
    set_new_p(here, p);
    set_new_t(here, image);
    let k = mobility(here);
    var tally = no_tally();
    tally.sum.x = f32(!is_finite(solution) || !is_finite(error));
    tally.peak = vec4f(
        trusted_speed(error.xyz, k),
        trusted_speed(solution.xyz, k),
        trusted_speed(scalars.stride * p.xyz, k),
        trusted_speed(z(here).xyz, k),
    );
    return tally;
}

#kernel gcr_record
#import with_total
#uniform entry: u32
#storage journal: array<vec4f>
fn finish(total: Tally) { journal[entry] = select(total.peak, vec4f(-1.0), total.sum.x > 0.0); }

#kernel gcr_stresses
#import each_cell stencil trust
#read x stiffness
#write normal tangential
fn visit() {
    let v = x_star();
    let c = stiffness(here);
    set_normal(here, vec4f(c.w * deviator(extension(v)), v.c.w));
    set_tangential(here, vec4f(c.xyz * shear(v, cell), 0.0));
}
