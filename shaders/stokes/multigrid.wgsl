// BiCGStab (van der Vorst 1992) on M⁻¹ A x = M⁻¹ b, for x = (v, P):
//
//   H v + ∇P = v* / K,   ∇·v = source,   H = 1/K + Bᵀ c B
//
// z = M⁻¹ (b − A x) is close to the error in x, so its size is what is reported.

#kernel multigrid_start
#import each_cell clock
#read guess normal stiffness
#write x
fn visit() { set_x(here, vec4f(guess(here).xyz, select(0.0, clock.warmth * normal(here).w, stiffness(here).w > 0.0))); }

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

// With φ from the pressure cycle, M⁻¹ r = (w − K ∇φ, φ + c b).
#kernel multigrid_project
#import each_cell
#read potential x mobility stiffness
#write out
fn visit() {
    let p = potential_star();
    let push = max(mobility(here).xyz, vec3f(0.0)) * (p.c.x - vec3f(p.xm.x, p.ym.x, p.zm.x));
    set_out(here, vec4f(x(here).xyz - push, p.c.x + stiffness(here).w * p.c.y));
}

// `t` is the image under M⁻¹ A of the direction that is about to be taken.
#kernel multigrid_products
#import tally_cells trust
#read t z shadow mobility stiffness
fn visit() -> Tally {
    // A pressure counts as the change of speed over a cell that it would cause.
    let k = mobility(here);
    let scale = vec4f(trust(k), 0.3 / (k.w + stiffness(here).w));
    let image = scale * t(here);
    let error = scale * z(here);
    let fixed = scale * shadow(here);
    var tally = no_tally();
    tally.sum = vec4f(dot(fixed, error), dot(fixed, image), 0.0, 0.0);
    tally.more = vec4f(dot(image, error), dot(image, image), dot(error, error), 0.0);
    return tally;
}

#part strides
#import with_total Strides
#storage scalars: Strides
fn ratio(a: f32, b: f32) -> f32 { return select(a / b, 0.0, b == 0.0); }

#kernel multigrid_search_stride
#import strides
fn finish(total: Tally) {
    scalars.stride = ratio(total.sum.x, total.sum.y);
    scalars.projection = total.sum.y;
}

// The stride that makes z least, lengthened when it would be nearly zero
// (Sleijpen and van der Vorst 1995).
#kernel multigrid_steadying_stride
#import strides
fn finish(total: Tally) {
    let lengths = sqrt(total.more.yz);
    let cosine = ratio(total.more.x, lengths.x * lengths.y);
    let stride = select(1.0, -1.0, cosine < 0.0) * max(abs(cosine), 0.7) * ratio(lengths.y, lengths.x);
    scalars.stride = stride;
    scalars.turn = ratio(total.sum.x - stride * total.sum.y, stride * scalars.projection);
}

#part advance
#import tally_cells trust finite Strides
#uniform scalars: Strides
#read t z x mobility
#write new_x new_z
fn new_error() -> vec4f { return z(here) - scalars.stride * t(here); }

fn advance(direction: vec4f) -> Tally {
    let solution = x(here) + scalars.stride * direction;
    let error = new_error();
    set_new_x(here, solution);
    set_new_z(here, error);
    let k = mobility(here);
    var tally = no_tally();
    tally.sum.x = f32(!is_finite(solution) || !is_finite(error));
    tally.peak = vec4f(
        trusted_speed(error.xyz, k),
        trusted_speed(solution.xyz, k),
        trusted_speed(scalars.stride * direction.xyz, k),
        trusted_speed(z(here).xyz, k),
    );
    return tally;
}

#kernel multigrid_search
#import advance
#read p
fn visit() -> Tally { return advance(p(here)); }

#kernel multigrid_steady
#import advance
#read p image
#write new_p
fn visit() -> Tally {
    set_new_p(here, new_error() + scalars.turn * (p(here) - scalars.stride * image(here)));
    return advance(z(here));
}

#kernel multigrid_record
#import with_total
#uniform entry: u32
#storage journal: array<vec4f>
fn finish(total: Tally) { journal[entry] = select(total.peak, vec4f(-1.0), total.sum.x > 0.0); }

#kernel multigrid_stresses
#import each_cell stencil trust
#read x stiffness
#write normal tangential
fn visit() {
    let v = x_star();
    let c = stiffness(here);
    set_normal(here, vec4f(c.w * deviator(extension(v)), v.c.w));
    set_tangential(here, vec4f(c.xyz * shear(v, cell), 0.0));
}
