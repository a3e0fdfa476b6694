// Keeps the volume, locally. The liquid m that each cell should hold moves by face fluxes, so its
// sum is exact. The shortfall e = m − V(φ) is shared among the surface nearby, which moves by
// δ = Gᵀ(e / G a), where a is the surface area in a cell and G a Gaussian blur. Far from the
// surface the same sharing, by volume, smooths e, and the next solve removes it as a source.
//
//   balance   x: a     y: V     z: e     w: 1 where sharing may pass

#part cut
#import level_set
// The share of the unit cube about a point where `value + slope · x` is negative
// (Scardovelli and Zaleski 2000).
fn cut_cube(value: f32, slope: vec3f) -> f32 {
    let size = abs(slope) + 1e-5;
    let m = size / sum3(size);
    let low = min3(m);
    let high = max3(m);
    let middle = max(min(m.x, m.y), min(max(m.x, m.y), m.z));
    // The height of the plane above the nearer of the two extreme corners.
    let t = max(0.5 - abs(value) / sum3(size), 0.0);
    let over = max(t - vec2f(middle, high), vec2f(0.0));
    let corner = select(t * t * t / low, 3.0 * t * (t - low) + low * low, t > low);
    let wedge = (corner - dot(over * over, over) / low) / (6.0 * middle * high);
    let part = select(wedge, (t - 0.5 * (low + middle)) / high, t > low + middle);
    return select(part, 1.0 - part, value < 0.0);
}

fn cut_plane(p: vec4f) -> f32 { return cut_cube(phi_of(p), p.xyz); }

// L on the cell's lower faces, from the planes of the cell and of those below it.
fn cut_faces(p: Star) -> vec3f {
    return vec3f(cut_plane(0.5 * (p.c + p.xm)), cut_plane(0.5 * (p.c + p.ym)), select(0.0, cut_plane(0.5 * (p.c + p.zm)), DIM == 3));
}

// No sample of a cell is cut when φ at its centre is further than this from zero.
const UNCUT = 2.0;

#part overlap
#import solid_normal
// How well the outward normals of the liquid and the solid agree.
fn alignment(plane: vec4f, fluid: f32) -> f32 {
    if fluid == 0.0 || fluid == 1.0 { return 0.0; }
    return dot(unit(plane.xyz), solid_normal());
}

// V, the share of a cell that is both liquid and fluid: exact for parallel or perpendicular planes.
fn overlap(liquid: f32, fluid: f32, alignment: f32) -> f32 {
    let parallel = select(min(liquid, fluid), max(liquid + fluid - 1.0, 0.0), alignment > 0.0);
    return mix(liquid * fluid, parallel, alignment * alignment);
}

// Sets m to V, at the start.
#kernel fill
#import each_cell cut overlap
#read surface plane fluid_face
#write out
fn visit() {
    let p = plane(here);
    let fluid = fluid_face(here).w;
    set_out(here, vec4f(overlap(cut_plane(p), fluid, alignment(p, fluid)), surface(here).yzw));
}

#part face_flux
#import each_cell cut clock
#read plane old_plane fluid_face velocity supply
#write flux
// L on the faces, halfway through the step.
fn passing_liquid() -> vec3f {
    let now = plane_star();
    let old = old_plane_star();
    let p = Star(0.5 * (now.c + old.c), 0.5 * (now.xm + old.xm), now.c, 0.5 * (now.ym + old.ym), now.c, 0.5 * (now.zm + old.zm), now.c);
    if abs(phi_of(p.c)) < UNCUT { return cut_faces(p); }
    return vec3f(f32(phi_of(p.c) < 0.0));
}

// F, but 0 beside a cell that is wholly solid.
fn opening(f: Star) -> vec3f { return select(f.c.xyz, vec3f(0.0), min(lower_w(f), f.c.www) == vec3f(0.0)); }

fn still_flux(liquid: vec3f) -> vec3f {
    let open = opening(fluid_face_star());
    return open * liquid * velocity(here).xyz + (1.0 - open) * supply(here).xyz;
}

#kernel liquid_flux
#import face_flux
fn visit() { set_flux(here, vec4f(clock.dt * still_flux(passing_liquid()), 0.0)); }

// Where solids move, the flux is L (F⁻ (u − u_s) + F̄ u_s). F⁻ is the F that u was solved with, and F̄
// the open share of the face over the step. Then each cell's m keeps pace with the room that it has.
#kernel swept_flux
#import face_flux obstacles linear
#read old_fluid_face
fn swept(axis: vec3f, was_open: f32, liquid: f32) -> f32 {
    let face = cell_centre() - 0.5 * axis;
    let u = dot(axis, velocity(here).xyz);
    let nearest = obstacle(face);
    let u_s = nearest.velocity;
    if abs(nearest.distance) > 3.5 || all(u_s == vec3f(0.0)) { return was_open * liquid * u; }
    // The face halfway through the step, as the solid now sees it.
    let p = face + 0.5 * clock.dt * u_s;
    let gap = obstacle_distance(p);
    let n = obstacle_normal(p);
    let open = cut_cube(-gap, mix(n, vec3f(clock.dt * dot(n, u_s)), axis));
    let between_walls = f32(wall_distance(face, NO_SLIP, SLIP) > 0.01);
    // The two sides of a thin wall differ, so L is taken from the fluid that is nearest.
    let lift = n * max(0.5 - gap, 0.0);
    let nearby = linear(plane_cube(corners(p + lift - cell_centre())));
    let own = select(liquid, cut_plane(nearby), gap < 2.0);
    return own * (was_open * u + (open * between_walls - was_open) * dot(axis, u_s));
}

fn visit() {
    let liquid = passing_liquid();
    let was_open = opening(old_fluid_face_star());
    var moved = vec3f(0.0);
    for (var i = 0; i < DIM; i++) {
        let axis = vec3f(vec3i(0, 1, 2) == vec3i(i));
        moved += axis * swept(axis, dot(axis, was_open), dot(axis, liquid));
    }
    set_flux(here, vec4f(clock.dt * select(moved, still_flux(liquid), supply(here).xyz != vec3f(0.0)), 0.0));
}

#part held
#import scene_drains level_set
#read flux surface fluid_face supply
// m after the step's fluxes.
fn held() -> f32 {
    let f = flux_star();
    if fluid_face(here).w > 0.0 { return surface(here).x + sum3(f.c.xyz - upper(f)); }
    if !MOVES { return surface(here).x; }
    // A cell that a solid has just covered gives up its liquid, but an inflow's comes from nowhere.
    let s = supply_star();
    return surface(here).x + sum3(f.c.xyz * vec3f(s.c.xyz == vec3f(0.0)) - upper(f) * vec3f(upper(s) == vec3f(0.0)));
}

// The surface is cut off at an open wall or a drain, so cells there give up whatever they cannot hold,
// unless an inflow is set in the wall. So do the dry cells within reach of their sharing, or what
// the last of the liquid left there would wait for good.
fn drains() -> bool {
    let reach = select(1.0, 6.0, phi_of(surface(here)) > 1.5);
    return exit_distance(cell_centre()) < reach && all(supply(here).xyz == vec3f(0.0));
}

#kernel shortfall
#import each_cell cut overlap held
#read plane
#write balance
fn visit() {
    let p = plane(here);
    let phi = phi_of(p);
    let fluid = fluid_face(here).w;
    var volume = select(0.0, fluid, phi < 0.0);
    var area = 0.0;
    if abs(phi) < UNCUT {
        let aligned = alignment(p, fluid);
        volume = overlap(cut_plane(p), fluid, aligned);
        let swollen = overlap(cut_cube(phi - 0.25, p.xyz), fluid, aligned);
        area = 2.0 * (swollen - overlap(cut_cube(phi + 0.25, p.xyz), fluid, aligned));
    }
    let short = held() - volume;
    // Sharing stops at solids and at air, so it never reaches another body of liquid.
    let passes = (fluid > 0.0 && phi < 1.5) || abs(short) > 1e-6;
    set_balance(here, select(vec4f(area, volume, short, f32(passes)), vec4f(0.0, volume, 0.0, 0.0), drains()));
}

#kernel outflow
#import tally_cells held
#read balance
fn visit() -> Tally {
    var tally = no_tally();
    if drains() { tally.sum.x = held() - balance(here).y; }
    return tally;
}

// One axis of G, for the channels x and y of `source`: σ is 2 cells.
#part blur
#import each_cell
#read source
#write out
fn blur_towards(axis: vec3i) -> vec2f {
    let a = source(near(axis));
    let b = source(near(2 * axis));
    let c = source(near(3 * axis));
    let d = source(near(4 * axis));
    return a.w * (0.8825 * a.xy + b.w * (0.6065 * b.xy + c.w * (0.3247 * c.xy + d.w * 0.1353 * d.xy)));
}

fn blur(axis: vec3i) {
    var own = source(here);
    if own.w > 0.0 { own = vec4f(0.2042 * (own.xy + blur_towards(axis) + blur_towards(-axis)), own.zw); }
    set_out(here, own);
}

#kernel blur_x
#import blur
fn visit() { blur(X); }

#kernel blur_y
#import blur
fn visit() { blur(Y); }

#kernel blur_z
#import blur
fn visit() { blur(Z); }

// Turns (G a, G V, e) into (e / G a, e / G V, what stays). Where both vanish, e waits.
#kernel share_shortfall
#import each_cell
#read source
#write out
fn visit() {
    let s = source(here);
    let by_area = s.w > 0.0 && s.x > 2e-3;
    let by_volume = s.w > 0.0 && !by_area && s.y > 2e-3;
    let shares = select(vec2f(0.0), s.z / max(s.xy, vec2f(2e-3)), vec2(by_area, by_volume));
    set_out(here, vec4f(shares, select(s.z, 0.0, by_area || by_volume), s.w));
}

#kernel correct_surface
#import each_cell level_set
#read surface balance shared_out
#write out
fn visit() {
    let own = balance(here);
    let share = shared_out(here);
    let taken = own.w * dot(own.xy, share.xy);
    let texel = vec4f(own.y + share.z + taken, surface(here).yzw);
    let shift = own.w * clamp(share.x, -0.25, 0.25);
    set_out(here, select(texel, with_phi(texel, phi_of(texel) - shift), abs(phi_of(texel)) < 2.5));
}
