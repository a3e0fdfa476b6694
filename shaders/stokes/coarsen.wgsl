// The coefficients of the viscous cycle on every level; viscous.wgsl describes most of them.
//
// A wall lies anywhere between a solid face and a live one, and the flow falls linearly to it over
// the gap g. Each level tracks g, so that its stiffness and its interpolation suit the true wall.
//
//   nearness   xyz: 1 / g on the faces that a wall holds, in cells, and 0 on the rest
//   energy     c g², which is what adds up from one level to the next

#part stiffness_bound
#import stencil
#read stiffness
// The absolute row sums of Bᵀ c B.
fn stiffness_bound() -> vec3f {
    let c = stiffness_star();
    let e = edges_round_faces(c);
    let g = stretch(cell);
    return 2.0 * (c.c.w + lower_w(c)) + 4.0 * (g.yzx * g.yzx * e.a + g.zxy * g.zxy * e.b + e.c + e.d);
}

#kernel viscous_finest
#import each_cell stiffness_bound clock
#read mobility material
#write inertia bound nearness
// The stiffest of the samples that tie each face to a solid one.
fn hold() -> vec3f {
    let k = mobility_star();
    let c = stiffness_star();
    let o = vec3f(0.0);
    let along_x = max(vec3f(0.5 * c.xm.w, c.c.zy) * vec3f(k.xm.xyz == o), vec3f(0.5 * c.c.w, c.xp.zy) * vec3f(k.xp.xyz == o));
    let along_y = max(vec3f(c.c.z, 0.5 * c.ym.w, c.c.x) * vec3f(k.ym.xyz == o), vec3f(c.yp.z, 0.5 * c.c.w, c.yp.x) * vec3f(k.yp.xyz == o));
    let along_z = max(vec3f(c.c.yx, 0.5 * c.zm.w) * vec3f(k.zm.xyz == o), vec3f(c.zp.yx, 0.5 * c.c.w) * vec3f(k.zp.xyz == o));
    return max(max(along_x, along_y), AXES.z * along_z);
}

fn visit() {
    let k = mobility(here).xyz;
    let s = stiffness_bound() * AXES;
    let dead = select(vec3f(0.0), vec3f(-1.0), (k == vec3f(0.0)) & (s > vec3f(0.0)));
    set_inertia(here, vec4f(select(dead, 1.0 / k, k > vec3f(0.0)), 0.0));
    // A sample that is nearly solid is very stiff, but only over its own small share of a cell.
    let alpha = clock.per_pascal * material(here).z;
    set_bound(here, vec4f(s, 4.0 * alpha));
    // At a wall c = α / g.
    let held = hold();
    let is_held = (k > vec3f(0.0)) & (held > vec3f(0.0));
    set_nearness(here, vec4f(select(vec3f(0.0), clamp(held / max(alpha, 1e-20), vec3f(1.0), vec3f(4.0)), is_held), 0.0));
}

#kernel viscous_coarsen
#import each_cell children
#read fine_inertia fine_bound fine_energy fine_nearness
#write inertia least_bound summed nearness
fn visit() {
    var mass = vec3f(0.0);
    var least = vec3f(0.0);
    var energy = vec4f(0.0);
    var solid = vec3f(0.0);
    var counted = vec3f(0.0);
    var near_wall = vec3f(0.0);
    var has_free_child = vec3(false);
    for (var i = 0; i < FAMILY; i++) {
        let offset = offset_of(i);
        let fine = child(offset);
        let m = fine_inertia(fine).xyz;
        let s = fine_bound(fine);
        let live = face_weights(offset) * vec3f(m > vec3f(0.0));
        mass += live * m;
        least += live * min(s.xyz, vec3f(6.0 * s.w));
        let node = on_nodes(offset);
        let box = covered(offset);
        energy += vec4f(box * node.yzx * node.zxy, min3(box)) * fine_energy(fine);
        solid += node * box.yzx * box.zxy * vec3f(m < vec3f(0.0));
        counted += node * box.yzx * box.zxy * vec3f(m != vec3f(0.0));
        let n = fine_nearness(fine).xyz;
        let across = abs(vec3f(offset) - 0.5) * AXES;
        let apart = max(abs(vec3f(offset)), max(across.yzx, across.zxy));
        near_wall = max(near_wall, n / (1.0 + n * apart));
        has_free_child |= (apart < vec3f(1.0)) & (n == vec3f(0.0));
    }
    let is_solid = solid > 0.3 * counted;
    set_inertia(here, vec4f(select(mass, vec3f(-1.0), is_solid), 0.0));
    // Where a wall holds all of a face's children they lie along it, and are no nearer than the face.
    near_wall /= max(1.0 - 0.5 * near_wall * vec3f(!has_free_child), vec3f(0.1));
    let is_held = !is_solid & (near_wall > vec3f(0.0));
    set_nearness(here, vec4f(select(vec3f(0.0), clamp(2.0 * near_wall, vec3f(0.67), vec3f(4.0)), is_held), 0.0));
    // A strain per coarse cell is twice one per fine cell, so c is a quarter of its sum.
    set_least_bound(here, vec4f(0.25 * least, 0.0));
    set_summed(here, 0.25 * energy);
}

#part wall_samples
#import each_cell stencil
#read inertia nearness
// For the edges and the cell: 1 / g², and how many times the energy counts. Both are 1 off a wall.
struct WallSamples { factor: vec4f, count: vec4f }

fn wall_samples() -> WallSamples {
    let m = inertia_star();
    let n = nearness_star();
    let faces = faces_round_edges(m);
    let held = faces_round_edges(n);
    let o = vec3f(0.0);
    let first = select(o, max(held.a, held.c), (faces.a < o) != (faces.c < o));
    let second = select(o, max(held.b, held.d), (faces.b < o) != (faces.d < o));
    let normal = select(o, max(n.c.xyz, upper(n)), (m.c.xyz < o) != (upper(m) < o)) * AXES;
    let nearest = vec4f(max(first, second), max3(normal));
    // An odd edge is shared by two coarse ones, but at a wall one of those is inside the solid.
    let is_odd = vec3f(cell & vec3i(1));
    let count = vec4f(1.0 + select(is_odd.yzx, is_odd.zxy, first > second), 1.0);
    let is_wall = nearest > vec4f(0.0);
    return WallSamples(select(vec4f(1.0), nearest * nearest, is_wall), select(vec4f(1.0), count, is_wall));
}

#kernel viscous_finest_energy
#import wall_samples
#read stiffness bound
#write energy
fn visit() {
    let wall = wall_samples();
    set_energy(here, wall.count * min(stiffness(here) / wall.factor, vec4f(bound(here).w)));
}

#kernel viscous_walls
#import wall_samples
#read summed
#write stiffness energy
fn visit() {
    let wall = wall_samples();
    set_stiffness(here, wall.factor * summed(here));
    set_energy(here, wall.count * summed(here));
}

// A face at the fringe of the liquid gets a residual from stiff neighbours but little of their c.
// Their share of S keeps its correction in proportion.
#kernel viscous_bound
#import each_cell stiffness_bound
#read least_bound
#write bound
fn visit() { set_bound(here, vec4f(max(stiffness_bound(), least_bound(here).xyz), 1e30)); }

// The factor by which interpolation reproduces a flow that grows as the distance from the wall.
#kernel viscous_taper
#import parents
#read inertia nearness coarse_inertia coarse_nearness
#write taper
fn visit() {
    var gap = vec3f(0.0);
    for (var i = 0; i < 1 << u32(DIM); i++) {
        let corner = vec3i(i & 1, (i >> 1u) & 1, i >> 2u);
        let at = parent(corner);
        gap += parent_weights(corner) * vec3f(coarse_inertia(at).xyz > vec3f(0.0)) / max(coarse_nearness(at).xyz, vec3f(0.67));
    }
    let excess = 2.0 * gap * nearness(here).xyz;
    let factor = select(vec3f(1.0), 1.0 / clamp(excess, vec3f(0.5), vec3f(2.0)), excess > vec3f(0.0));
    set_taper(here, vec4f(factor * vec3f(inertia(here).xyz > vec3f(0.0)), 0.0));
}
