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
// A cycle takes one Jacobi step on its way down and two on its way up. Their weights are about one over the
// roots of the Chebyshev polynomial of degree 3 on [0.4, 2], which is the rough part of the spectrum.
const WEIGHTS = vec3f(0.9, 0.566, 1.577);

// Starts a cycle on the right-hand side `b`, with its first smoothing step.
#part poisson_start
#import poisson_step
#write potential
fn begin_poisson(b: f32) {
    let k = conductance_star();
    let diagonal = k.c.leak + sum3(k.face.c + upper(k.face));
    var first = Potential();
    if diagonal > 0.0 { first = Potential(WEIGHTS[0] * b / diagonal, b, 1.0 / diagonal); }
    set_potential(here, first);
}

#kernel poisson_finest
#import each_cell sparse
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
#import each_cell other_level sparse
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
#import each_cell poisson_smoother sparse
#write out:potential
fn visit() {
    let p = potential_star();
    set_out(here, smoothed(p.c, p.value.below, p.value.above, WEIGHTS[2]));
}

// The right-hand side is the sum of the children's residuals. What flows between two children cancels in that.
#part poisson_restriction
#import other_level
#read fine:potential fine_conductance:conductance
var<private> first_child: u32;
var<private> beyond: array<vec3u, 2>;

// The cell at `offset` from the first child, given that it is `inset` from one at `start` in the same tile.
fn locate(start: u32, inset: vec3i, offset: vec3i) -> u32 {
    if PERIODIC { return other_at(2 * cell + offset); }
    return start + within_slot(0u, inset);
}

// What flows into the child at `offset` from its neighbour along `axis` that has another parent.
fn inflow(offset: vec3i, axis: vec3i, own: f32, k: vec3f) -> f32 {
    let side = dot(offset, axis);
    let next = locate(dot(beyond[side], vec3u(axis)), offset - side * axis, offset + (2 * side - 1) * axis);
    var face = k;
    if side == 1 { face = fine_conductance(next).face; }
    return dot(face, vec3f(axis)) * (fine(next).value - own);
}

fn child_residual(offset: vec3i) -> f32 {
    let at = locate(first_child, offset, offset);
    let p = fine(at);
    let k = fine_conductance(at);
    var r = p.rhs - k.leak * p.value + inflow(offset, X, p.value, k.face) + inflow(offset, Y, p.value, k.face);
    if DIM == 3 { r += inflow(offset, Z, p.value, k.face); }
    return r;
}

fn layer_sum(z: vec3i) -> f32 { return child_residual(z) + child_residual(z + X) + child_residual(z + Y) + child_residual(z + X + Y); }
fn fine_cells(step: i32) -> vec3u { return vec3u(other_at(2 * cell + step * X), other_at(2 * cell + step * Y), other_at(2 * cell + step * Z)); }

fn restricted() -> f32 {
    first_child = other_at(2 * cell);
    beyond = array(fine_cells(-1), fine_cells(2));
    var b = layer_sum(vec3i(0));
    if DIM == 3 { b += layer_sum(Z); }
    return b;
}

#kernel poisson_restrict
#import each_cell poisson_restriction poisson_start sparse
fn visit() { begin_poisson(restricted()); }

// Adds the coarse correction, and smooths.
#kernel poisson_prolong
#import each_child poisson_smoother sparse
#read coarse:potential
#write out:potential
fn parent(offset: vec3i) -> f32 { return coarse(in_window(wrapped(cell + offset, level.period.xyz) >> vec3u(1u))).value; }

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
    set_out(here, smoothed(corrected, below, above, WEIGHTS[1]));
}
