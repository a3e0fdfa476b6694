// One V-cycle for H = m + Bᵀ c B. Every level has the same stencil, with m and c summed from the
// level above. Prolongation P is trilinear times `taper`, and restriction is its transpose.

// m on live faces, -1 on solid faces that hold the liquid, and 0 on the rest.
#field inertia: xyz
#field bound {
    diagonal: xyz,       // S, which is no smaller than Bᵀ c B
    stiffness_cap: w,    // on c, when coarsening
}
// 0 on faces that are not live, and 1 on the rest unless a wall holds them.
#field taper: xyz

#part viscous_step
#read inertia bound
// A smoothing step divides by m + root · S, which makes it exact where there is no viscosity.
#uniform root: f32
fn is_live() -> bool { return max3(inertia(here)) > 0.0; }
fn where_live(v: vec3f) -> vec3f { return select(vec3f(0.0), v, inertia(here) > vec3f(0.0)); }
fn relaxed(r: vec3f) -> vec3f { return where_live(r / (inertia(here) + root * bound(here).diagonal)); }

#part viscous_start
#import viscous_step
#write rhs first:unknowns
fn begin_cycle(r: Rhs) {
    set_rhs(here, r);
    set_first(here, Unknowns(relaxed(r.force), 0.0));
}

#part viscous_force
#import stress_divergence
#read x:unknowns
fn flux_near(offset: vec3i) -> vec3f { return x(near(offset)).flux; }

#part stress_divergence
#import stencil
#read stiffness
// −Bᵀ c B v. Strains are taken first, so that rigid motion gives no force however large c is.
fn viscous_force(v: Star) -> vec3f {
    let c = stiffness_star();
    let o = vec3f(0.0);
    var xz = v.xp;
    var yz = v.yp;
    var above_z = o;
    if DIM == 3 {
        xz = flux_near(X - Z);
        yz = flux_near(Y - Z);
        above_z = c.edge.zp * shear(Star(v.zp, flux_near(Z - X), o, flux_near(Z - Y), o, v.c, o), cell + Z);
    }
    let above_x = c.edge.xp * shear(Star(v.xp, v.c, o, flux_near(X - Y), o, xz, o), cell + X);
    let above_y = c.edge.yp * shear(Star(v.yp, flux_near(Y - X), o, v.c, o, yz, o), cell + Y);
    let edges = Star(c.edge.c * shear(v, cell), o, above_x, o, above_y, o, above_z);
    return c.cell.c * extension(v) - c.cell.below * (v.c - lower(v)) + shear_force(edges_round_faces(edges));
}

// The fine cells that a coarse one draws on, at offsets from -1 to 2 from its first child.
#part children
#import window
const FAMILY = select(16, 64, DIM == 3);
fn offset_of(i: i32) -> vec3i { return (vec3i(i & 3, (i >> 2u) & 3, i >> 4u) - 1) * (X + Y + Z); }
fn find_children() { open_window(2 * cell + offset_of(0)); }
fn child(offset: vec3i) -> u32 { return in_window(2 * cell + offset); }

// Weights along each axis: for a sample on the nodes, for one between them, and for a plain sum.
fn on_nodes(offset: vec3i) -> vec3f { return 1.0 - 0.5 * abs(vec3f(offset)); }
fn between_nodes(offset: vec3i) -> vec3f { return mix(vec3f(1.0), 1.0 - 0.5 * abs(vec3f(offset) - 0.5), AXES); }
fn covered(offset: vec3i) -> vec3f { return vec3f(vec3u(offset) < vec3u(2u)); }

fn face_weights(offset: vec3i) -> vec3f {
    let across = between_nodes(offset);
    return on_nodes(offset) * across.yzx * across.zxy;
}

#part viscous_smoother
#import viscous_force viscous_step
#read rhs
fn residual() -> vec3f {
    if !is_live() { return vec3f(0.0); }
    let v = x_star().flux;
    return rhs(here).force - inertia(here) * v.c + viscous_force(v);
}

#kernel viscous_smooth
#import each_cell viscous_smoother sparse
#write out:unknowns
fn visit() { set_out(here, Unknowns(x(here).flux + relaxed(residual()), 0.0)); }

#kernel viscous_residual
#import each_cell viscous_smoother sparse
#read taper
#write out:vector
fn visit() { set_out(here, taper(here) * residual()); }

#part restriction
#import children
#read fine:vector
fn from_child(offset: vec3i) -> vec3f { return face_weights(offset) * fine(child(offset)); }
fn row_sum(start: vec3i) -> vec3f { return from_child(start - X) + from_child(start) + from_child(start + X) + from_child(start + 2 * X); }
fn layer_sum(start: vec3i) -> vec3f { return row_sum(start - Y) + row_sum(start) + row_sum(start + Y) + row_sum(start + 2 * Y); }

fn restricted() -> vec3f {
    find_children();
    var r = vec3f(0.0);
    for (var z = -Z.z; z <= 2 * Z.z; z++) { r += layer_sum(z * Z); }
    return r;
}

#kernel viscous_restrict
#import each_cell restriction viscous_start sparse
fn visit() {
    var r = vec3f(0.0);
    if is_live() { r = restricted(); }
    begin_cycle(Rhs(where_live(r), 0.0));
}

// The exact coarse solve has transfers of its own, which know of no walls below the finest level.
#kernel plain_restrict
#import each_cell restriction sparse
#write out:vector
fn visit() { set_out(here, restricted()); }

#part parents
#import each_child
fn parent(corner: vec3i) -> u32 { return in_window((cell >> vec3u(1u)) + corner * (2 * (cell & vec3i(1)) - 1)); }

fn parent_weights(corner: vec3i) -> vec3f {
    let beyond = vec3f(corner);
    let along = mix(1.0 - beyond, vec3f(0.5), vec3f(cell & vec3i(1)));
    let across = mix(vec3f(1.0), 0.75 - 0.5 * beyond, AXES);
    return along * across.yzx * across.zxy;
}

#part prolongation
#import parents
#read coarse:unknowns
#write out:unknowns
fn from_coarse(corner: vec3i) -> vec3f { return parent_weights(corner) * coarse(parent(corner)).flux; }

fn prolonged() -> vec3f {
    var change = from_coarse(vec3i(0)) + from_coarse(X) + from_coarse(Y) + from_coarse(X + Y);
    if DIM == 3 { change += from_coarse(Z) + from_coarse(X + Z) + from_coarse(Y + Z) + from_coarse(X + Y + Z); }
    return change;
}

#kernel viscous_prolong
#import prolongation sparse
#read x:unknowns taper
fn visit() { set_out(here, Unknowns(x(here).flux + taper(here) * prolonged(), 0.0)); }

#kernel plain_prolong
#import prolongation sparse
fn visit() { set_out(here, Unknowns(prolonged(), 0.0)); }
