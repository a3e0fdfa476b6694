// One V-cycle for −∇·(K ∇φ) = b, with φ = 0 in dropped cells. A coarse cell is the sum of its
// children, which suits any geometry.
//
//   conductance   xyz: K on the faces between kept cells     w: K to dropped cells, summed
//   potential     x: φ     y: b     z: 1 / the diagonal

#part poisson_step
#import tiles
#read conductance
// One over the roots of the Chebyshev polynomial of degree 2 on [0.4, 2]. The first step of each
// pair is taken by the kernel that starts it.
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
    for (var i = 0u; i < 1u << u32(DIM); i++) {
        k += fine(other_at(2 * cell + own_offset(i))) * vec4f(vec3f(1 - own_offset(i)), 1.0);
    }
    // Centres are twice as far apart, so conductances halve.
    // Round a periodic side of one cell, a face leads back to the same cell.
    set_conductance(here, 0.5 * k * vec4f(vec3f(level.period.xyz != vec3i(1)), 1.0));
}

#part poisson_residual
#import poisson_step
#read potential
// `below` and `above` are the neighbours' φ.
fn residual(p: vec4f, below: vec3f, above: vec3f) -> f32 {
    let k = conductance_star();
    return p.y + sum3(k.c.xyz * (below - p.x) + upper(k) * (above - p.x)) - k.c.w * p.x;
}

fn smoothed(p: vec4f, below: vec3f, above: vec3f, weight: f32) -> vec4f {
    return vec4f(p.x + weight * p.z * residual(p, below, above), p.yzw);
}

fn below_in(p: Star) -> vec3f { return vec3f(p.xm.x, p.ym.x, p.zm.x); }
fn above_in(p: Star) -> vec3f { return vec3f(p.xp.x, p.yp.x, p.zp.x); }

#kernel poisson_smooth
#import each_cell poisson_residual
#write out
fn visit() {
    let p = potential_star();
    set_out(here, smoothed(p.c, below_in(p), above_in(p), SECOND_WEIGHT));
}

#kernel poisson_leftover
#import each_cell poisson_residual
#write out
fn visit() {
    let p = potential_star();
    set_out(here, vec4f(residual(p.c, below_in(p), above_in(p))));
}

#kernel poisson_restrict
#import each_cell other_level poisson_start
#read fine
fn layer_sum(c: vec3i) -> f32 {
    return fine(other_at(c)).w + fine(other_at(c + X)).w + fine(other_at(c + Y)).w + fine(other_at(c + X + Y)).w;
}

fn visit() { begin_poisson(layer_sum(2 * cell) + select(0.0, layer_sum(2 * cell + Z), DIM == 3)); }

// Adds the coarse correction, and smooths.
#kernel poisson_prolong
#import each_cell other_level poisson_residual
#read coarse
#write out
fn parent(offset: vec3i) -> f32 { return coarse(other_at(wrapped(cell + offset, level.period.xyz) >> vec3u(1u))).x; }

fn visit() {
    let p = potential_star();
    let own = parent(vec3i(0));
    // Along each axis one neighbour has the same parent, and the other has the next.
    let is_odd = (cell & vec3i(1)) == vec3i(1);
    let side = select(vec3i(-1), vec3i(1), is_odd);
    let next = vec3f(parent(side * X), parent(side * Y), select(own, parent(side * Z), DIM == 3));
    let below = below_in(p) + select(next, vec3f(own), is_odd);
    let above = above_in(p) + select(vec3f(own), next, is_odd);
    set_out(here, smoothed(vec4f(p.c.x + select(0.0, own, p.c.z > 0.0), p.c.yzw), below, above, FIRST_WEIGHT));
}
