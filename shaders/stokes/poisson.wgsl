// One V-cycle for −∇·(K ∇φ) = b, with φ = 0 in dropped cells. A coarse cell is the sum of its
// children, which suits any geometry.

#field conductance {
    face: xyz,    // K on the faces between kept cells
    leak: w,      // K to dropped cells, summed
}
#field potential { value: x, rhs: y, inverse_diagonal: z }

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
    let diagonal = k.c.leak + sum3(k.face.c + upper(k.face));
    var first = Potential();
    if diagonal > 0.0 { first = Potential(FIRST_WEIGHT * b / diagonal, b, 1.0 / diagonal); }
    set_potential(here, first);
}

// The K that the cycle and the projection use. A face with almost no mass is still held by the stresses of the
// cells beside it. With its own K it would tie them so tightly that smoothing could not move the pair.
#kernel poisson_mobility
#import each_cell
#read mobility stiffness
#write out:mobility
// Those stresses count as mass, up to this share of a full face's.
const MOST_ADDED_MASS = 0.5;

fn visit() {
    let own = mobility(here);
    let c = stiffness_star().cell;
    let least_mass = min(c.c + c.below, vec3f(MOST_ADDED_MASS * own.density));
    set_out(here, Mobility(min(own.face, 1.0 / max(least_mass, vec3f(1e-20))), own.density));
}

#kernel poisson_finest
#import each_cell
#read mobility stiffness
#write conductance
fn visit() {
    let k = mobility_star().face;
    let c = stiffness_star().cell;
    let below = vec3f(c.below > vec3f(0.0));
    let leak = dot(k.c, 1.0 - below) + dot(upper(k), vec3f(c.above == vec3f(0.0)));
    var own = Conductance();
    if c.c > 0.0 { own = Conductance(k.c * below, leak); }
    set_conductance(here, own);
}

#kernel poisson_coarsen
#import each_cell other_level
#read fine:conductance
#write conductance
fn visit() {
    var k = Conductance();
    for (var i = 0u; i < 1u << u32(DIM); i++) {
        let offset = vec3i(vec3u(i & 1u, (i >> 1u) & 1u, i >> 2u));
        let child = fine(other_at(2 * cell + offset));
        k.face += child.face * vec3f(1 - offset);
        k.leak += child.leak;
    }
    // Centres are twice as far apart, so conductances halve.
    // Round a periodic side of one cell, a face leads back to the same cell.
    set_conductance(here, Conductance(0.5 * k.face * vec3f(level.period.xyz != vec3i(1)), 0.5 * k.leak));
}

#part poisson_smoother
#import poisson_step
#read potential
// `below` and `above` are the neighbours' φ.
fn residual(p: Potential, below: vec3f, above: vec3f) -> f32 {
    let k = conductance_star();
    return p.rhs + sum3(k.face.c * (below - p.value) + upper(k.face) * (above - p.value)) - k.c.leak * p.value;
}

fn smoothed(p: Potential, below: vec3f, above: vec3f, weight: f32) -> Potential {
    return Potential(p.value + weight * p.inverse_diagonal * residual(p, below, above), p.rhs, p.inverse_diagonal);
}

#kernel poisson_smooth
#import each_cell poisson_smoother
#write out:potential
fn visit() {
    let p = potential_star();
    set_out(here, smoothed(p.c, p.value.below, p.value.above, SECOND_WEIGHT));
}

#kernel poisson_residual
#import each_cell poisson_smoother
#write out:scalar
fn visit() {
    let p = potential_star();
    set_out(here, residual(p.c, p.value.below, p.value.above));
}

#kernel poisson_restrict
#import each_cell other_level poisson_start
#read fine:scalar
fn layer_sum(c: vec3i) -> f32 { return fine(other_at(c)) + fine(other_at(c + X)) + fine(other_at(c + Y)) + fine(other_at(c + X + Y)); }

fn visit() { begin_poisson(layer_sum(2 * cell) + select(0.0, layer_sum(2 * cell + Z), DIM == 3)); }

// Adds the coarse correction, and smooths.
#kernel poisson_prolong
#import each_cell other_level poisson_smoother
#read coarse:potential
#write out:potential
fn parent(offset: vec3i) -> f32 { return coarse(other_at(wrapped(cell + offset, level.period.xyz) >> vec3u(1u))).value; }

fn visit() {
    let p = potential_star();
    let own = parent(vec3i(0));
    // Along each axis one neighbour has the same parent, and the other has the next.
    let is_odd = (cell & vec3i(1)) == vec3i(1);
    let side = select(vec3i(-1), vec3i(1), is_odd);
    let next = vec3f(parent(side * X), parent(side * Y), select(own, parent(side * Z), DIM == 3));
    let below = p.value.below + select(next, vec3f(own), is_odd);
    let above = p.value.above + select(vec3f(own), next, is_odd);
    var corrected = p.c;
    corrected.value += select(0.0, own, p.c.inverse_diagonal > 0.0);
    set_out(here, smoothed(corrected, below, above, FIRST_WEIGHT));
}
