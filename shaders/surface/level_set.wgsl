// The free surface, as a level set φ that is negative in the liquid: ∂φ/∂t + u·∇φ = 0.
//
// It is stored as φ − BAND, so that a cell that is not stored reads as far from the liquid.

#field level_set {
    held: x,          // m, the liquid that the cell should hold
    dye: yz,          // coordinates that move with the liquid, for the pictures' stripes
    offset_phi: w,    // φ − BAND
}
// The surface as each cell sees it: the plane that cuts the same volume from it.
#field plane { slope: xyz, offset_phi: w }

#part phi
#import tiles band_width LevelSet Plane
fn phi_of(own: LevelSet) -> f32 { return own.offset_phi + BAND; }
fn height(plane: Plane) -> f32 { return plane.offset_phi + BAND; }
fn with_phi(own: LevelSet, phi: f32) -> LevelSet { return LevelSet(own.held, own.dye, clamp(phi, -BAND, BAND) - BAND); }

// Stencils of two cells to each side are sound where |φ| is under this, since φ is cut off at BAND.
const NEAR_SURFACE = 2.5;

#kernel advect_surface
#import each_cell cubic
#read departure
#write out:level_set
fn visit() {
    var moved = unpack_level_set(sample_source(departure(here)));
    moved.held = unpack_level_set(source(here)).held;
    set_out(here, moved);
}

// One step towards |∇φ| = 1.
#part redistance
#import tiles
// A slope in this range is left alone, since every change to φ moves the surface a little.
const TOLERABLE_SLOPES = vec2f(0.85, 1.15);
// The step in pseudo-time, in cells. The upwind scheme is stable up to 1/√3.
const PSEUDO_STEP = 0.5;
// Where φ is nearly flat its slope is mostly noise, so it is scaled by no more than this.
const MOST_STEEPENING = 2.0;

fn tolerable(slope: f32) -> f32 { return clamp(slope, TOLERABLE_SLOPES.x, TOLERABLE_SLOPES.y); }

// `below` and `above` are the neighbours' values.
fn redistanced(phi: f32, below: vec3f, above: vec3f) -> f32 {
    let side = select(1.0, -1.0, phi < 0.0);
    let nearest = min(side * below, side * above);
    if min3(nearest) < 0.0 {
        // The surface passes next to this cell. Scaling φ keeps it in place.
        let across = select(0.5 * abs(above - below), abs(phi) - nearest, nearest < vec3f(0.0));
        let slope = max(length(across), 1e-3);
        return phi * mix(1.0, min(tolerable(slope) / slope, MOST_STEEPENING), PSEUDO_STEP);
    }
    let slope = length(max(abs(phi) - nearest, vec3f(0.0)));
    return phi + side * PSEUDO_STEP * (tolerable(slope) - slope);
}

#kernel redistance_surface
#import each_cell phi redistance
#read level_set solid inflow
#write out:level_set
// cos 14°. A surface that lies flatter than this on a wall is a film, and a steeper one a contact line.
const PARALLEL_TO_WALL = 0.97;
// A cell holds liquid if m is over this. Less is what the sharing of shortfalls leaves behind.
const HOLDS_LIQUID = 0.02;

// Of two cells, the one that is deeper in the liquid.
fn wetter(a: LevelSet, b: LevelSet) -> LevelSet {
    if b.offset_phi < a.offset_phi { return b; }
    return a;
}

fn visit() {
    let s = level_set_star();
    let walls = solid_star().distance;
    var own = s.c;
    if walls.c > 0.0 {
        let phi = phi_of(s.c);
        var below = s.offset_phi.below + BAND;
        var above = s.offset_phi.above + BAND;
        // In a solid, φ only continues that of the fluid. Along a wall it would keep up a film that has
        // drained, so there it is left out, unless the solid cell holds liquid or is pouring it.
        let is_parallel = abs(dot(unit(above - below), unit(rise(walls)))) > PARALLEL_TO_WALL;
        if is_parallel && min3(min(walls.below, walls.above)) <= 0.0 && inflow(here).number == 0.0 {
            below = select(vec3f(phi), below, (walls.below > vec3f(0.0)) | (s.held.below > vec3f(HOLDS_LIQUID)));
            above = select(vec3f(phi), above, (walls.above > vec3f(0.0)) | (s.held.above > vec3f(HOLDS_LIQUID)));
        }
        var moved = redistanced(phi, below, above);
        // A film thinner than a cell has no sign change to hold it, only its liquid. Nor has a thread, unless it is diluted.
        if (!DILUTES || walls.c < 1.0) && phi >= 0.0 && s.c.held > HOLDS_LIQUID { moved = min(moved, phi); }
        own = with_phi(s.c, moved);
        if phi > 1.0 { own.dye = wetter(wetter(wetter(s.xm, s.xp), wetter(s.ym, s.yp)), wetter(s.zm, s.zp)).dye; }
    }
    set_out(here, own);
}

// What to take off φ to damp a ripple two cells long, from the fourth difference along the surface.
#part ripple
#import phi
#read level_set
// That ripple's fourth difference is 16 times its height, so this takes a quarter off it.
const RIPPLE_DAMPING = 0.015;

fn far_sum(axis: vec3i) -> f32 { return level_set(near(2 * axis)).offset_phi + level_set(near(-2 * axis)).offset_phi; }

fn ripple() -> f32 {
    let s = level_set_star().offset_phi;
    let n = unit(rise(s));
    let fourth = vec3f(far_sum(X), far_sum(Y), far_sum(Z)) - 4.0 * (s.above + s.below) + 6.0 * s.c;
    return RIPPLE_DAMPING * dot(AXES - n * n, fourth);
}

// Surface tension should flatten such a ripple fastest of all, but the grid cannot feel one, and may
// feed it. This damps it at about the true rate.
#kernel damp_ripples
#import each_cell ripple clock
#write out:level_set
fn visit() {
    var own = level_set(here);
    if abs(phi_of(own)) < NEAR_SURFACE { own.offset_phi -= clock.capillary * ripple(); }
    set_out(here, own);
}

#kernel surface_planes
#import each_cell
#read level_set
#write plane
// A greater ∇²φ is a kink, as in the middle of a thin sheet, and says nothing of the surface.
const MOST_BEND = 1.0;

// The mean of φ over a cell is its middle value plus ∇²φ / 24.
fn visit() {
    let s = level_set_star().offset_phi;
    let bend = clamp(sum3(s.above + s.below - 2.0 * s.c), -MOST_BEND, MOST_BEND);
    set_plane(here, Plane(0.5 * rise(s), s.c + bend / 24.0));
}
