// One V-cycle for H = m + Bᵀ c B. Every level has the same stencil, with m and c summed from the
// level above. Prolongation P is trilinear times `taper`, and restriction is its transpose.
//
//   inertia   xyz: m on live faces, -1 on solid faces that hold the liquid, 0 on the rest
//   bound     xyz: S, a diagonal that is no smaller than Bᵀ c B     w: a cap on c when coarsening
//   taper     xyz: 0 on faces that are not live, and 1 on the rest unless a wall holds them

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
#read taper
#write out
fn visit() { set_out(here, vec4f(taper(here).xyz * residual(), 0.0)); }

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

#part parents
#import each_cell other_level
fn parent(corner: vec3i) -> u32 { return other_at((cell >> vec3u(1u)) + corner * (2 * (cell & vec3i(1)) - 1)); }

fn parent_weights(corner: vec3i) -> vec3f {
    let beyond = vec3f(corner);
    let along = mix(1.0 - beyond, vec3f(0.5), vec3f(cell & vec3i(1)));
    let across = mix(vec3f(1.0), 0.75 - 0.5 * beyond, AXES);
    return along * across.yzx * across.zxy;
}

#kernel viscous_prolong
#import parents
#read coarse x taper
#write out
fn from_coarse(corner: vec3i) -> vec3f { return parent_weights(corner) * coarse(parent(corner)).xyz; }

fn visit() {
    var change = from_coarse(vec3i(0)) + from_coarse(X) + from_coarse(Y) + from_coarse(X + Y);
    if DIM == 3 { change += from_coarse(Z) + from_coarse(X + Z) + from_coarse(Y + Z) + from_coarse(X + Y + Z); }
    set_out(here, vec4f(x(here).xyz + taper(here).xyz * change, 0.0));
}
