// The coefficients of the viscous cycle on every level; viscous.wgsl describes most of them.
//
// A wall lies anywhere between a solid face and a live one, and the flow falls linearly to it over
// the gap g. Each level tracks g, so that its stiffness and its interpolation suit the true wall.
// The energy c g² is what adds up from one level to the next. It is packed as a stiffness is.

// 1 / g on the faces that a wall holds, in cells, and 0 on the rest.
#field nearness: xyz

#part gaps
// A gap counts as at least a quarter of a cell, so that a sliver cannot stiffen a whole coarse face.
const MOST_NEARNESS = 4.0;
// On a coarse level a wall can lie up to a cell and a half from the face that it holds.
const LEAST_NEARNESS = 0.67;

#part stiffness_bound
#import stencil
#read stiffness
// The absolute row sums of Bᵀ c B.
fn stiffness_bound() -> vec3f {
    let c = stiffness_star();
    let e = edges_round_faces(c.edge);
    let g = stretch(cell);
    return 2.0 * (c.cell.c + c.cell.below) + 4.0 * (g.yzx * g.yzx * e.a + g.zxy * g.zxy * e.b + e.c + e.d);
}

#kernel viscous_finest
#import each_cell stiffness_bound clock gaps sparse
#read mobility material
#write inertia bound nearness
// The stiffest of the samples that tie each face to a solid one.
fn hold() -> vec3f {
    let k = mobility_star().face;
    let c = stiffness_star();
    let e = c.edge;
    let below = 0.5 * c.cell.below;
    let own = 0.5 * c.cell.c;
    let o = vec3f(0.0);
    let along_x = max(vec3f(below.x, e.c.zy) * vec3f(k.xm == o), vec3f(own, e.xp.zy) * vec3f(k.xp == o));
    let along_y = max(vec3f(e.c.z, below.y, e.c.x) * vec3f(k.ym == o), vec3f(e.yp.z, own, e.yp.x) * vec3f(k.yp == o));
    let along_z = max(vec3f(e.c.yx, below.z) * vec3f(k.zm == o), vec3f(e.zp.yx, own) * vec3f(k.zp == o));
    return max(max(along_x, along_y), AXES.z * along_z);
}

fn visit() {
    let k = mobility(here).face;
    let s = stiffness_bound() * AXES;
    let dead = select(vec3f(0.0), vec3f(-1.0), (k == vec3f(0.0)) & (s > vec3f(0.0)));
    set_inertia(here, select(dead, 1.0 / k, k > vec3f(0.0)));
    // A sample that is nearly solid is very stiff, but only over its own small share of a cell.
    let alpha = clock.per_pascal * material(here).viscosity;
    set_bound(here, Bound(s, MOST_NEARNESS * alpha));
    // At a wall c = α / g.
    let held = hold();
    let is_held = (k > vec3f(0.0)) & (held > vec3f(0.0));
    set_nearness(here, select(vec3f(0.0), clamp(held / max(alpha, 1e-20), vec3f(1.0), vec3f(MOST_NEARNESS)), is_held));
}

#kernel viscous_coarsen
#import each_cell children gaps sparse
#read fine_inertia:inertia fine_bound:bound fine_energy:stiffness fine_nearness:nearness
#write inertia least_bound:vector summed:stiffness nearness
// A coarse face is solid if more than this share of its children is. Erring towards solid keeps a thin
// wall on every level, where a leak would make the correction far too large.
const SOLID_SHARE = 0.3;
// In open liquid S is 24 α, which is six times the cap on c.
const BOUND_PER_CAP = 6.0;

fn visit() {
    var mass = vec3f(0.0);
    var least = vec3f(0.0);
    var energy = Stiffness();
    var solid = vec3f(0.0);
    var counted = vec3f(0.0);
    var near_wall = vec3f(0.0);
    var has_free_child = vec3(false);
    find_children();
    for (var i = 0; i < FAMILY; i++) {
        let offset = offset_of(i);
        let fine = child(offset);
        let m = fine_inertia(fine);
        let s = fine_bound(fine);
        let live = face_weights(offset) * vec3f(m > vec3f(0.0));
        mass += live * m;
        least += live * min(s.diagonal, vec3f(BOUND_PER_CAP * s.stiffness_cap));
        let node = on_nodes(offset);
        let box = covered(offset);
        let own = fine_energy(fine);
        energy.edge += box * node.yzx * node.zxy * own.edge;
        energy.cell += min3(box) * own.cell;
        solid += node * box.yzx * box.zxy * vec3f(m < vec3f(0.0));
        counted += node * box.yzx * box.zxy * vec3f(m != vec3f(0.0));
        let n = fine_nearness(fine);
        let across = abs(vec3f(offset) - 0.5) * AXES;
        let apart = max(abs(vec3f(offset)), max(across.yzx, across.zxy));
        near_wall = max(near_wall, n / (1.0 + n * apart));
        has_free_child |= (apart < vec3f(1.0)) & (n == vec3f(0.0));
    }
    let is_solid = solid > SOLID_SHARE * counted;
    set_inertia(here, select(mass, vec3f(-1.0), is_solid));
    // Where a wall holds all of a face's children they lie along it, and are no nearer than the face.
    near_wall /= max(1.0 - 0.5 * near_wall * vec3f(!has_free_child), vec3f(0.1));
    let is_held = !is_solid & (near_wall > vec3f(0.0));
    set_nearness(here, select(vec3f(0.0), clamp(2.0 * near_wall, vec3f(LEAST_NEARNESS), vec3f(MOST_NEARNESS)), is_held));
    // A strain per coarse cell is twice one per fine cell, so c is a quarter of its sum.
    set_least_bound(here, 0.25 * least);
    set_summed(here, Stiffness(0.25 * energy.edge, 0.25 * energy.cell));
}

#part wall_samples
#import each_cell stencil
#read inertia nearness
// 1 / g² on the edges and the cell, and how many times an edge's energy counts. All are 1 off a wall.
struct WallSamples { edge: vec3f, cell: f32, count: vec3f }

fn wall_samples() -> WallSamples {
    let m = inertia_star();
    let n = nearness_star();
    let faces = faces_round_edges(m);
    let held = faces_round_edges(n);
    let o = vec3f(0.0);
    let first = select(o, max(held.a, held.c), (faces.a < o) != (faces.c < o));
    let second = select(o, max(held.b, held.d), (faces.b < o) != (faces.d < o));
    let edge = max(first, second);
    let own = max3(select(o, max(n.c, upper(n)), (m.c < o) != (upper(m) < o)) * AXES);
    // An odd edge is shared by two coarse ones, but at a wall one of those is inside the solid.
    let is_odd = vec3f(cell & vec3i(1));
    let count = 1.0 + select(is_odd.yzx, is_odd.zxy, first > second);
    return WallSamples(select(vec3f(1.0), edge * edge, edge > o), select(1.0, own * own, own > 0.0), select(vec3f(1.0), count, edge > o));
}

#kernel viscous_finest_energy
#import wall_samples sparse
#read stiffness bound
#write energy:stiffness
fn visit() {
    let wall = wall_samples();
    let c = stiffness(here);
    let cap = bound(here).stiffness_cap;
    set_energy(here, Stiffness(wall.count * min(c.edge / wall.edge, vec3f(cap)), min(c.cell / wall.cell, cap)));
}

#kernel viscous_walls
#import wall_samples sparse
#read summed:stiffness
#write stiffness energy:stiffness
fn visit() {
    let wall = wall_samples();
    let own = summed(here);
    set_stiffness(here, Stiffness(wall.edge * own.edge, wall.cell * own.cell));
    set_energy(here, Stiffness(wall.count * own.edge, own.cell));
}

// A face at the fringe of the liquid gets a residual from stiff neighbours but little of their c.
// Their share of S keeps its correction in proportion.
#kernel viscous_bound
#import each_cell stiffness_bound sparse
#read least_bound:vector
#write bound
fn visit() { set_bound(here, Bound(max(stiffness_bound(), least_bound(here)), 1e30)); }

// The factor by which interpolation reproduces a flow that grows as the distance from the wall.
#kernel viscous_taper
#import parents gaps sparse
#read inertia nearness coarse_inertia:inertia coarse_nearness:nearness
#write taper
// The gaps are only estimates, so interpolation is scaled by no more than this, up or down.
const MOST_TAPER = 2.0;

fn visit() {
    var gap = vec3f(0.0);
    for (var i = 0; i < 1 << u32(DIM); i++) {
        let corner = vec3i(i & 1, (i >> 1u) & 1, i >> 2u);
        let at = parent(corner);
        gap += parent_weights(corner) * vec3f(coarse_inertia(at) > vec3f(0.0)) / max(coarse_nearness(at), vec3f(LEAST_NEARNESS));
    }
    let excess = 2.0 * gap * nearness(here);
    let factor = select(vec3f(1.0), 1.0 / clamp(excess, vec3f(1.0 / MOST_TAPER), vec3f(MOST_TAPER)), excess > vec3f(0.0));
    set_taper(here, factor * vec3f(inertia(here) > vec3f(0.0)));
}
