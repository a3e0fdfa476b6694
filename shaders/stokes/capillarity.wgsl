// What surface tension needs to know of the surface nearest to each cell.

#field capillarity {
    distance: x,     // ψ
    curvature: y,    // κ, only if some liquid is runny
    share: z,        // of the material's tension, which is under 1 where the liquid is diluted
    viscous: w,      // from 0 to 1: how far tension acts as a stress
}

#part nearest_point
#import phi linear
#read plane
// The surface is `distance` back along `normal`.
struct Foot { normal: vec3f, distance: f32 }

// That of the plane `p`, which holds at `offset`.
fn foot_on(p: Plane, offset: vec3f) -> Foot {
    let n = unit(p.slope);
    return Foot(n, clamp(height(p) / max(length(p.slope), LEAST_SLOPE) - dot(n, offset), -BAND, BAND));
}

fn rises_to(layer: mat4x4f, f: vec3f) -> vec4f {
    return vec4f(dot(layer[0].xyz, f), dot(layer[1].xyz, f - vec3f(X)), dot(layer[2].xyz, f - vec3f(Y)), dot(layer[3].xyz, f - vec3f(X + Y)));
}

// The planes round a point, each taken halfway to it, give φ there to third order.
fn plane_through(offset: vec3f) -> Plane {
    let cube = plane_cube(corners(offset));
    var mean = unpack_plane(linear(cube));
    var rises = rises_to(cube.low, cube.f);
    if DIM == 3 { rises = mix(rises, rises_to(cube.high, cube.f - vec3f(Z)), cube.f.z); }
    mean.offset_phi += 0.5 * dot(rises, layer_weights(cube.f));
    return mean;
}

// ψ must depend on the surface alone, since an error in its slope would act as a change of tension.
fn nearest_foot(start: vec3f) -> Foot {
    var foot = foot_on(plane(here), vec3f(0.0));
    if any(start != vec3f(0.0)) { foot = foot_on(plane_through(start), vec3f(0.0)); }
    for (var i = 1; i < SEARCH_STEPS; i++) {
        let offset = -foot.distance * foot.normal;
        foot = foot_on(plane_through(start + offset), offset);
    }
    return foot;
}

// The curvature that each cell sees, times how far it can be trusted.
#field curvature { weighted: x, weight: y }

#kernel find_curvature
#import each_cell phi sifted
#read level_set
#write curvature
// A distance has no second difference along its normal. With this much, as between two drops or within a thin one, a cell counts half.
const KINK = 0.15;

fn phi_near(offset: vec3i) -> f32 { return level_set(near(offset)).offset_phi; }
fn mixed(a: vec3i, b: vec3i) -> f32 { return 0.25 * (phi_near(a + b) - phi_near(a - b) - phi_near(b - a) + phi_near(-a - b)); }

// That of the level set through this cell, carried to the surface. A radius under a cell is not resolved.
fn curvature() -> Curvature {
    let s = level_set_star().offset_phi;
    let n = unit(rise(s));
    let steepness = max(0.5 * length(rise(s)), LEAST_SLOPE);
    let straight = (s.above + s.below - 2.0 * s.c) / steepness;
    var twist = vec3f(0.0, 0.0, mixed(X, Y) / steepness);
    if DIM == 3 { twist = vec3f(mixed(Y, Z) / steepness, mixed(Z, X) / steepness, twist.z); }
    let bend = dot(1.0 - n * n, straight) - 2.0 * dot(n.yzx * n.zxy, twist);
    let gauss = dot(n * n, straight.yzx * straight.zxy - twist * twist) + 2.0 * dot(n.yzx * n.zxy, twist.yzx * twist.zxy - straight * twist);
    let d = (s.c + BAND) / steepness;
    let total = bend - 2.0 * d * gauss;
    let kink = (sum3(straight) - bend) / KINK;
    let weight = 1.0 / (1.0 + kink * kink * kink * kink);
    return Curvature(weight * total / max(1.0 - d * bend + d * d * gauss, max(abs(total), 1e-6)), weight);
}

fn visit() {
    var own = Curvature();
    if rarely(abs(phi_of(level_set(here))) < NEAR_SURFACE) { own = curvature(); }
    set_curvature(here, own);
}

#kernel find_capillarity
#import each_cell nearest_point carrier scene_blend solid_normal film sifted
#read curvature fluid_edge inflow
#write capillarity
fn curvature_near(offset: vec3f) -> f32 {
    let there = curvature_at(corners(offset));
    return there.weighted / max(there.weight, 1e-9);
}

// Only the level set at the surface is held in check by the force, so only it may set the curvature. That in a solid is not held
// either, so within half a cell of one the curvature goes on from further out, at twice the slope there, which the mirror flattens.
fn surface_curvature() -> f32 {
    let foot = foot_on(plane(here), vec3f(0.0));
    let offset = -foot.distance * foot.normal;
    if solid(here).distance > NEAR_SURFACE { return curvature_near(offset); }
    let n = solid_normal();
    let lift = max(0.5 - solid(here).distance - dot(n, offset), 0.0);
    return mix(curvature_near(offset + lift * n), curvature_near(offset + (lift + 2.0) * n), -lift);
}

// In a solid ψ is its mirror image, tilted to the contact angle. So a flat wall pulls with just Young's force. A nozzle's rim
// holds its jet at any angle.
fn visit() {
    var own = Capillarity(height(plane(here)), 0.0, 1.0, 1.0);
    if rarely(abs(own.distance) < BAND - 0.5) {
        let depth = select(max(-solid(here).distance, 0.0), 0.0, inflow(here).number > 0.0 || any(to_image(cell_centre()) != vec3f(0.0)));
        let wetting = select(0.0, fluid_edge(here).wetting, WETS);
        var normal = vec3f(0.0);
        if depth > 0.0 { normal = solid_normal(); }
        let foot = nearest_foot(2.0 * depth * normal);
        let cosine = dot(foot.normal, normal);
        own.distance = foot.distance - 2.0 * depth * mix(wetting, cosine, max(is_film(cosine, wetting), is_film(-cosine, -wetting)));
        let there = dilution_at(corners(2.0 * depth * normal - foot.distance * foot.normal));
        let m = scene_material(main_material(own_blend()), vec4f(0.0), 0.0);
        own.share = tension_share(there, m);
        if RUNS { own = Capillarity(own.distance, surface_curvature(), own.share, viscous_share(there, m)); }
    }
    set_capillarity(here, own);
}

// Where the materials' tensions differ, each cell has that of the nearest point of the surface.
#kernel find_tensions
#import each_cell nearest_point scene_blend scene_materials
#write out:scalar
fn tension_in(at: u32) -> f32 {
    let own = blend_in(at);
    var sum = 0.0;
    for (var i = 0; i < PARTS; i++) { sum += own.shares[i] * scene_material(u32(own.numbers[i]), vec4f(0.0), 0.0).tension; }
    return sum / dot(own.shares, vec4f(1.0));
}

fn in_layer(at: vec4u, f: vec3f) -> f32 { return dot(layer_weights(f), vec4f(tension_in(at[0]), tension_in(at[1]), tension_in(at[2]), tension_in(at[3]))); }

fn tension_at(offset: vec3f) -> f32 {
    let k = corners(offset);
    return select(in_layer(k.low, k.f), mix(in_layer(k.low, k.f), in_layer(k.high, k.f), k.f.z), DIM == 3);
}

// The shares are smoothed as they are for an interface's tension, so that a thin film gains the one as it loses the other.
fn visit() {
    let foot = foot_on(plane(here), vec3f(0.0));
    set_out(here, 0.5 * (tension_at((0.5 - foot.distance) * foot.normal) + tension_at((-0.5 - foot.distance) * foot.normal)));
}
