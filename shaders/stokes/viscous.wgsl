// One V-cycle for H = m + Bᵀ c B. Every level has the same stencil, with m and c summed from the
// level above. Prolongation P is trilinear, and restriction is its transpose.
//
//   inertia   xyz: m on live faces, -1 on solid faces that hold the liquid, 0 on the rest
//   bound     xyz: S, a diagonal that is no smaller than Bᵀ c B     w: a cap on c when coarsening

#part viscous_step
#read inertia bound
// A smoothing step divides by m + root · S, which makes it exact where there is no viscosity.
#uniform root: f32
fn is_live() -> bool { return max3(inertia(here).xyz) > 0.0; }
fn where_live(v: vec3f) -> vec3f { return select(vec3f(0.0), v, inertia(here).xyz > vec3f(0.0)); }
fn relaxed(r: vec3f) -> vec3f { return where_live(r / (inertia(here).xyz + root * bound(here).xyz)); }

#part viscous_start
#import viscous_step
#write rhs first
fn begin_cycle(r: vec4f) {
    set_rhs(here, vec4f(where_live(r.xyz), r.w));
    set_first(here, vec4f(relaxed(r.xyz), 0.0));
}

#part viscous_force
#import stencil
#read x stiffness
// −Bᵀ c B v. Strains are taken first, so that rigid motion gives no force however large c is.
fn viscous_force(v: Star) -> vec3f {
    let c = stiffness_star();
    let o = vec4f(0.0);
    var xz = v.xp;
    var yz = v.yp;
    var above_z = o;
    if DIM == 3 {
        xz = x(near(X - Z));
        yz = x(near(Y - Z));
        above_z = vec4f(c.zp.xyz * shear(Star(v.zp, x(near(Z - X)), o, x(near(Z - Y)), o, v.c, o), cell + Z), 0.0);
    }
    let above_x = vec4f(c.xp.xyz * shear(Star(v.xp, v.c, o, x(near(X - Y)), o, xz, o), cell + X), 0.0);
    let above_y = vec4f(c.yp.xyz * shear(Star(v.yp, x(near(Y - X)), o, v.c, o, yz, o), cell + Y), 0.0);
    let edges = Star(vec4f(c.c.xyz * shear(v, cell), 0.0), o, above_x, o, above_y, o, above_z);
    return c.c.w * extension(v) - lower_w(c) * (v.c.xyz - lower(v)) + shear_force(edges_round_faces(edges));
}

#part viscous
#import viscous_force viscous_start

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
#write inertia bound
fn visit() {
    let k = mobility(here).xyz;
    let s = stiffness_bound() * AXES;
    let dead = select(vec3f(0.0), vec3f(-1.0), (k == vec3f(0.0)) & (s > vec3f(0.0)));
    set_inertia(here, vec4f(select(dead, 1.0 / k, k > vec3f(0.0)), 0.0));
    // A sample that is nearly solid is very stiff, but only over its own small share of a cell.
    set_bound(here, vec4f(s, 4.0 * clock.per_pascal * material(here).z));
}

// Reads a second level, finer or coarser.
#part other_level
#import tiles
#uniform other_level: Level
#table other_pages: array<u32>
fn other_at(c: vec3i) -> u32 {
    let w = wrapped(c, other_level.period.xyz);
    return within_slot(other_pages[page_of(w >> vec3u(BITS), other_level.tiles.xyz)], w);
}

// The fine cells that a coarse one draws on, at offsets from -1 to 2 from its first child.
#part children
#import other_level
const FAMILY = select(16, 64, DIM == 3);
fn offset_of(i: i32) -> vec3i { return (vec3i(i & 3, (i >> 2u) & 3, i >> 4u) - 1) * (X + Y + Z); }
fn child(offset: vec3i) -> u32 { return other_at(2 * cell + offset); }

// Weights along each axis: for a sample on the nodes, for one between them, and for a plain sum.
fn on_nodes(offset: vec3i) -> vec3f { return 1.0 - 0.5 * abs(vec3f(offset)); }
fn between_nodes(offset: vec3i) -> vec3f { return mix(vec3f(1.0), 1.0 - 0.5 * abs(vec3f(offset) - 0.5), AXES); }
fn covered(offset: vec3i) -> vec3f { return vec3f(vec3u(offset) < vec3u(2u)); }

fn face_weights(offset: vec3i) -> vec3f {
    let across = between_nodes(offset);
    return on_nodes(offset) * across.yzx * across.zxy;
}

#kernel viscous_coarsen
#import each_cell children
#read fine_inertia fine_bound fine_stiffness
#write inertia least_bound stiffness
fn visit() {
    var mass = vec3f(0.0);
    var least = vec3f(0.0);
    var c = vec4f(0.0);
    var solid = vec3f(0.0);
    var counted = vec3f(0.0);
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
        c += vec4f(box * node.yzx * node.zxy, min3(box)) * min(fine_stiffness(fine), vec4f(s.w));
        solid += node * box.yzx * box.zxy * vec3f(m < vec3f(0.0));
        counted += node * box.yzx * box.zxy * vec3f(m != vec3f(0.0));
    }
    // A strain per coarse cell is twice one per fine cell, so c is a quarter of its sum.
    set_inertia(here, vec4f(select(mass, vec3f(-1.0), solid > 0.3 * counted), 0.0));
    set_least_bound(here, vec4f(0.25 * least, 0.0));
    set_stiffness(here, 0.25 * c);
}

// An edge on a wall shears over half a cell, and interpolation does not fall to zero there as the
// velocity does. Both call for a stiffer edge than summing gives; the factor was found by trial.
#kernel viscous_walls
#import each_cell stencil
#read inertia stiffness
#write out
fn visit() {
    let faces = faces_round_edges(inertia_star());
    let shears = ((faces.a < vec3f(0.0)) != (faces.c < vec3f(0.0))) | ((faces.b < vec3f(0.0)) != (faces.d < vec3f(0.0)));
    set_out(here, stiffness(here) * vec4f(select(vec3f(1.0), vec3f(2.5), shears), 1.0));
}

// A face at the fringe of the liquid gets a residual from stiff neighbours but little of their c.
// Their share of S keeps its correction in proportion.
#kernel viscous_bound
#import each_cell stiffness_bound
#read least_bound
#write bound
fn visit() { set_bound(here, vec4f(max(stiffness_bound(), least_bound(here).xyz), 1e30)); }

#part viscous_residual
#import viscous_force viscous_step
#read rhs
fn residual() -> vec3f {
    if !is_live() { return vec3f(0.0); }
    let v = x_star();
    return rhs(here).xyz - inertia(here).xyz * v.c.xyz + viscous_force(v);
}

#kernel viscous_smooth
#import each_cell viscous_residual
#write out
fn visit() { set_out(here, vec4f(x(here).xyz + relaxed(residual()), 0.0)); }

#kernel viscous_leftover
#import each_cell viscous_residual
#write out
fn visit() { set_out(here, vec4f(where_live(residual()), 0.0)); }

#kernel viscous_restrict
#import each_cell children viscous_start
#read fine
// The middle two of a row of four share a tile, and so one look at the page table.
fn row(y: i32, z: i32) -> vec3f {
    let start = vec3i(0, y, z);
    let middle = child(start);
    return face_weights(start - X) * fine(child(start - X)).xyz + face_weights(start + 2 * X) * fine(child(start + 2 * X)).xyz
        + face_weights(start) * fine(middle).xyz + face_weights(start + X) * fine(select(middle + 1u, child(start + X), PERIODIC)).xyz;
}

fn layer(z: i32) -> vec3f { return row(-1, z) + row(0, z) + row(1, z) + row(2, z); }

fn visit() {
    var r = vec3f(0.0);
    if is_live() {
        for (var z = -Z.z; z <= 2 * Z.z; z++) { r += layer(z); }
    }
    begin_cycle(vec4f(r, 0.0));
}

#kernel viscous_prolong
#import each_cell other_level
#read coarse x inertia
#write out
fn from_coarse(corner: vec3i) -> vec3f {
    let is_odd = cell & vec3i(1);
    let beyond = vec3f(corner);
    let along = mix(1.0 - beyond, vec3f(0.5), vec3f(is_odd));
    let across = mix(vec3f(1.0), 0.75 - 0.5 * beyond, AXES);
    return along * across.yzx * across.zxy * coarse(other_at((cell >> vec3u(1u)) + corner * (2 * is_odd - 1))).xyz;
}

fn visit() {
    var change = from_coarse(vec3i(0)) + from_coarse(X) + from_coarse(Y) + from_coarse(X + Y);
    if DIM == 3 { change += from_coarse(Z) + from_coarse(X + Z) + from_coarse(Y + Z) + from_coarse(X + Y + Z); }
    set_out(here, vec4f(select(vec3f(0.0), x(here).xyz + change, inertia(here).xyz > vec3f(0.0)), 0.0));
}
