// One V-cycle for −∇·(K ∇φ) = b, with φ = 0 in dropped cells. A coarse cell is the sum of its
// children, which suits any geometry.
//
//   conductance   xyz: K on the faces between kept cells     w: K to dropped cells, summed
//   potential     x: φ     y: b     z: 1 / the diagonal     w: the residual, where it is needed

#part poisson_step
#import tiles
#read conductance
// One over the roots of the Chebyshev polynomial of degree 2 on [0.4, 2].
const FIRST_WEIGHT = 0.566;
const SECOND_WEIGHT = 1.577;

// Starts a cycle on the right-hand side `b`, with its first smoothing step.
#part poisson_start
#import poisson_step
#write potential
fn begin_poisson(b: f32) {
    let k = conductance_star();
    let diagonal = k.c.w + sum3(k.c.xyz + upper(k));
    set_potential(here, select(vec4f(0.0), vec4f(FIRST_WEIGHT * b / diagonal, b, 1.0 / diagonal, 0.0), diagonal > 0.0));
}

#kernel poisson_finest
#import each_cell
#read mobility stiffness
#write conductance
fn visit() {
    let k = mobility_star();
    let c = stiffness_star();
    let below = vec3f(lower_w(c) > vec3f(0.0));
    let leak = dot(k.c.xyz, 1.0 - below) + dot(upper(k), vec3f(upper_w(c) == vec3f(0.0)));
    set_conductance(here, select(vec4f(0.0), vec4f(k.c.xyz * below, leak), c.c.w > 0.0));
}

#kernel poisson_coarsen
#import each_cell other_level
#read fine
#write conductance
fn own_offset(i: u32) -> vec3i { return vec3i(vec3u(i & 1u, (i >> 1u) & 1u, i >> 2u)); }

fn visit() {
    var k = vec4f(0.0);
    var above = 0.0;
    for (var i = 0u; i < 1u << u32(DIM); i++) {
        let c = 2 * cell + own_offset(i);
        k += fine(other_at(c)) * vec4f(vec3f(1 - own_offset(i)), 1.0);
        above += dot(vec3f(fine(other_at(c + X)).x, fine(other_at(c + Y)).y, fine(other_at(c + Z)).z), vec3f(own_offset(i)));
    }
    // Centres are twice as far apart, so conductances halve. A leak does so only as far as the
    // cell has other paths: for a drop smaller than the cell, the surface comes no further away.
    let paths = sum3(k.xyz) + above;
    let leak = k.w * (0.5 * paths + k.w) / max(paths + k.w, 1e-30);
    // Round a periodic side of one cell, a face leads back to the same cell.
    set_conductance(here, vec4f(0.5 * k.xyz * vec3f(level.period.xyz != vec3i(1)), leak));
}

#part poisson_residual
#import poisson_step
#read potential
fn with_residual() -> vec4f {
    let p = potential_star();
    let k = conductance_star();
    let inflow = k.c.xyz * (vec3f(p.xm.x, p.ym.x, p.zm.x) - p.c.x) + upper(k) * (vec3f(p.xp.x, p.yp.x, p.zp.x) - p.c.x);
    return vec4f(p.c.xyz, p.c.y + sum3(inflow) - k.c.w * p.c.x);
}

#kernel poisson_smooth
#import each_cell poisson_residual
#uniform is_first: u32
#write out
fn visit() {
    let p = with_residual();
    set_out(here, vec4f(p.x + select(SECOND_WEIGHT, FIRST_WEIGHT, is_first != 0u) * p.z * p.w, p.yzw));
}

#kernel poisson_leftover
#import each_cell poisson_residual
#write out
fn visit() { set_out(here, with_residual()); }

#kernel poisson_restrict
#import each_cell other_level poisson_start
#read fine
fn layer_sum(c: vec3i) -> f32 {
    return fine(other_at(c)).w + fine(other_at(c + X)).w + fine(other_at(c + Y)).w + fine(other_at(c + X + Y)).w;
}

fn visit() { begin_poisson(layer_sum(2 * cell) + select(0.0, layer_sum(2 * cell + Z), DIM == 3)); }

#kernel poisson_prolong
#import each_cell other_level
#read potential coarse
#write out
fn visit() {
    let p = potential(here);
    set_out(here, vec4f(p.x + select(0.0, coarse(other_at(cell >> vec3u(1u))).x, p.z > 0.0), p.yzw));
}
