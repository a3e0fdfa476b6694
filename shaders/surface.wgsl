// The free surface, as a level set φ that is negative in the liquid: ∂φ/∂t + u·∇φ = 0.
//
//   surface   x: m, the liquid that the cell should hold     yz: dye     w: φ − BAND
//   plane     xyz: ∇φ     w: φ − BAND
//
// The offset makes a cell that is not stored read as far from the liquid.

#part level_set
#import tiles
const BAND = 4.0;
// Cells deeper than this in a solid are left dry.
const WET_DEPTH = 3.0;
fn phi_of(texel: vec4f) -> f32 { return texel.w + BAND; }
fn with_phi(texel: vec4f, phi: f32) -> vec4f { return vec4f(texel.xyz, clamp(phi, -BAND, BAND) - BAND); }

// Where what is now at the cell's centre was a step ago, by the midpoint rule.
#part departure
#import linear travel
#read centre
fn departure() -> vec3f {
    let straight = -travel(centre(here).xyz);
    if !CUBIC { return straight; }
    return -travel(linear(centre_cube(corners(0.5 * straight))).xyz);
}

#kernel advect_surface
#import each_cell cubic departure
#write out
fn visit() { set_out(here, vec4f(source(here).x, sample_source(departure()).yzw)); }

// One step towards |∇φ| = 1. A slope that is near enough is left alone, since every change to φ
// moves the surface a little.
#part redistance
#import tiles
fn tolerable(slope: f32) -> f32 { return clamp(slope, 0.85, 1.15); }

// `below` and `above` are the neighbours' values.
fn redistanced(phi: f32, below: vec3f, above: vec3f) -> f32 {
    let side = select(1.0, -1.0, phi < 0.0);
    let nearest = min(side * below, side * above);
    if min3(nearest) < 0.0 {
        // The surface passes next to this cell. Scaling φ keeps it in place.
        let across = select(0.5 * abs(above - below), abs(phi) - nearest, nearest < vec3f(0.0));
        let slope = max(length(across), 1e-3);
        return phi * mix(1.0, min(tolerable(slope) / slope, 2.0), 0.5);
    }
    let slope = length(max(abs(phi) - nearest, vec3f(0.0)));
    return phi + side * 0.5 * (tolerable(slope) - slope);
}

#kernel redistance_surface
#import each_cell level_set redistance
#read surface solid supply
#write out
// Of two cells, the one that is deeper in the liquid.
fn wetter(a: vec4f, b: vec4f) -> vec4f { return select(a, b, b.w < a.w); }

fn visit() {
    let s = surface_star();
    let walls = solid_star();
    var texel = s.c;
    if walls.c.w > 0.0 {
        let phi = phi_of(s.c);
        var below = lower_w(s) + BAND;
        var above = upper_w(s) + BAND;
        // Solids only echo the fluid. Along a wall that echo would keep up a film that has drained,
        // so there they have no say, unless they hold liquid or are pouring it.
        let is_parallel = abs(dot(unit(above - below), unit(upper_w(walls) - lower_w(walls)))) > 0.97;
        if is_parallel && min3(min(lower_w(walls), upper_w(walls))) <= 0.0 && supply(here).w == 0.0 {
            below = select(vec3f(phi), below, (lower_w(walls) > vec3f(0.0)) | (vec3f(s.xm.x, s.ym.x, s.zm.x) > vec3f(0.02)));
            above = select(vec3f(phi), above, (upper_w(walls) > vec3f(0.0)) | (vec3f(s.xp.x, s.yp.x, s.zp.x) > vec3f(0.02)));
        }
        var moved = redistanced(phi, below, above);
        // A film or thread thinner than a cell has no sign change to hold it, only its liquid.
        if phi >= 0.0 && s.c.x > 0.02 { moved = min(moved, phi); }
        texel = with_phi(s.c, moved);
        if phi > 1.0 {
            let dye = wetter(wetter(wetter(s.xm, s.xp), wetter(s.ym, s.yp)), wetter(s.zm, s.zp)).yz;
            texel = vec4f(texel.x, dye, texel.w);
        }
    }
    set_out(here, texel);
}

// Surface tension should flatten a ripple two cells long fastest of all, but the grid cannot feel
// one, and may feed it. A fourth difference along the surface damps it at about the true rate.
#kernel damp_ripples
#import each_cell level_set clock
#read surface
#write out
fn far_sum(axis: vec3i) -> f32 { return surface(near(2 * axis)).w + surface(near(-2 * axis)).w; }

fn visit() {
    var texel = surface(here);
    if abs(phi_of(texel)) < 2.5 {
        let s = surface_star();
        let n = unit(upper_w(s) - lower_w(s));
        let fourth = vec3f(far_sum(X), far_sum(Y), far_sum(Z)) - 4.0 * (upper_w(s) + lower_w(s)) + 6.0 * texel.w;
        texel.w -= 0.015 * clock.capillary * dot(AXES - n * n, fourth);
    }
    set_out(here, texel);
}

// Continues φ into the solids, adds the inflows' tubes, and cuts the liquid off at open walls and drains.
#kernel bound_surface
#import each_cell level_set linear solid_normal inflows scene_drains
#read surface supply fluid_edge
#write out
fn continued(own: vec4f, depth: f32) -> vec4f {
    let normal = solid_normal();
    let first = linear(surface_cube(corners(normal * (1.0 - depth))));
    let second = linear(surface_cube(corners(normal * (2.0 - depth))));
    let near_phi = phi_of(first);
    let slope = clamp(second.w - first.w, -1.0, 1.0);
    // Liquid that faces a wall across less than a cell of air is already stopped by it. The gap is
    // closed, or it would stay for good.
    let closes = select(0.0, 1.0 - smoothstep(-0.95, -0.7, slope), near_phi < 0.0);
    let wet = min(near_phi, -0.5);
    if depth > 0.0 { return with_phi(own, mix(phi_of(own), min(phi_of(own), wet), closes)); }
    // A straight continuation keeps a level surface level. Surface tension needs a contact angle,
    // whose cosine is the slope of φ out of the wall, over |∇φ|.
    var wetting = 0.0;
    if WETS {
        let s = surface_star();
        let along = length(cross(normal, 0.5 * (upper_w(s) - lower_w(s))));
        wetting = fluid_edge(here).w;
        wetting *= clamp(along * inverseSqrt(max(1.0 - wetting * wetting, 1e-4)), 0.8, 1.25);
    }
    let straight = near_phi - select(slope, wetting, domain.has_tension != 0u) * (1.0 - depth);
    return with_phi(vec4f(own.x, first.yzw), mix(straight, wet, closes));
}

fn visit() {
    var texel = surface(here);
    let depth = solid(here).w;
    if depth < -WET_DEPTH {
        texel = with_phi(texel, BAND);
    } else if depth <= 0.0 || (depth < 1.0 && abs(phi_of(texel)) < 1.0) {
        texel = continued(texel, depth);
    }
    var phi = phi_of(texel);
    let inflow = u32(supply(here).w);
    if inflow > 0u {
        let nozzle = nozzles[inflow - 1u];
        let q = tube_coordinates(nozzle, cell_centre());
        let tube = max(q.y - nozzle.radius, q.x);
        phi = min(phi, tube);
        // A free jet is pinned to the rim of the mouth.
        if depth <= 0.0 && q.y < nozzle.radius + PLUG_LIP {
            phi = mix(max(phi, q.y - nozzle.radius), phi, submergence(nozzle, cell_centre(), phi));
        }
        if depth <= 0.0 && q.y < nozzle.radius + 1.0 {
            let across = dot(from_mouth(nozzle, cell_centre()), nozzle.first.xyz);
            texel = vec4f(texel.x, vec2f(nozzle.poured - q.x, across) / nozzle.radius, texel.w);
        }
    }
    let is_sheltered = depth <= 0.0 || any(supply(here).xyz != vec3f(0.0));
    let clipped = select(max(phi, -exit_distance(cell_centre())), phi, is_sheltered);
    set_out(here, select(with_phi(texel, clipped), texel, clipped == phi_of(texel)));
}

#kernel surface_planes
#import each_cell
#read surface
#write plane
fn visit() {
    let s = surface_star();
    set_plane(here, vec4f(0.5 * (upper_w(s) - lower_w(s)), s.c.w));
}
