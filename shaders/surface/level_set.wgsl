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

// No sample of a cell is cut when φ at its centre is further than this from zero.
const UNCUT = 2.0;
// Stencils of two cells to each side are sound where |φ| is under this, since φ is cut off at BAND.
const NEAR_SURFACE = BAND - 1.5;
// From this φ on, a cell has too little liquid to have properties of its own.
const COPIES_FROM = 0.75;
// From this one on, the surface cuts neither it nor its faces. Sharing stops there, so it reaches no body of liquid that is twice as far off.
const AIR = 1.5;
// With less area or volume than this within reach, a shortfall would land on a few slivers.
const LEAST_TO_SHARE = 2e-3;
// A flatter φ is a ridge, as in the middle of a thread, and says nothing of the way to the surface.
const LEAST_SLOPE = 0.5;
// A slope within this of 1 is left alone, since every change to φ moves the surface a little.
const SLOPE_TOLERANCE = 0.1;
// An area is the rate at which a volume grows as its surface moves this far to each side, and holds for no greater shift.
const MOST_SHIFT = 0.25;
// Newton's method finds a point of the surface in this many steps.
const SEARCH_STEPS = 3;

// A correction is a rate. This is 1 for a step that moves the liquid this many cells, or that is as long as tension allows.
#part renewal
#import clock
const RENEWING_TRAVEL = 0.1;
fn renewal(travel: f32) -> f32 { return travel / RENEWING_TRAVEL + clock.capillary; }

#kernel advect_surface
#import each_cell cubic phi inflows scene_drains
#read departure dilution
#write out:level_set moved_dilution:dilution
// What passes through a drain is cut off there, even if the step goes further. It is sought at every cell of the path or so.
fn drained(start: vec3f) -> f32 {
    var least = BAND;
    for (var i = 1.0; i < min(length(start), BAND); i += 1.0) {
        least = min(least, drain_distance(cell_centre() + i * unit(start)));
    }
    return -least;
}

// Liquid that was still in a nozzle is as it is at the mouth, but for being further behind the jet's front.
fn visit() {
    var start = departure(here);
    var in_tube = BAND;
    var later = 0.0;
    for (var i = 0u; i < NOZZLE_COUNT; i++) {
        let nozzle = nozzles[i];
        let q = tube_coordinates(nozzle, cell_centre() + start);
        let excess = depth_in(nozzle, q, MOUTH_DEPTH);
        start += excess * nozzle.direction.xyz;
        in_tube = select(in_tube, max(q.y - nozzle.radius, q.x), excess > 0.0);
        later += excess / nozzle.radius;
    }
    set_moved_dilution(here, dilution_at(corners(start)));
    var moved = unpack_level_set(sample_source(start));
    moved.held = unpack_level_set(source(here)).held;
    moved.dye.x += later;
    moved.offset_phi = min(moved.offset_phi, max(in_tube, -BAND) - BAND);
    if HAS_DRAINS { moved.offset_phi = max(moved.offset_phi, min(drained(start), BAND) - BAND); }
    set_out(here, moved);
}

// One step towards |∇φ| = 1.
#kernel redistance_surface
#import each_cell phi renewal
#read level_set solid
#write out:level_set
fn tolerable(slope: f32) -> f32 { return clamp(slope, 1.0 - SLOPE_TOLERANCE, 1.0 + SLOPE_TOLERANCE); }

// `below` and `above` are the neighbours' values.
fn redistanced(phi: f32, below: vec3f, above: vec3f) -> f32 {
    // The upwind scheme is stable up to 1/√3 of a cell.
    let step = 0.5 * saturate(renewal(clock.dt * clock.speed));
    let side = select(1.0, -1.0, phi < 0.0);
    let nearest = min(side * below, side * above);
    if min3(nearest) < 0.0 {
        // The surface passes next to this cell. Scaling φ keeps it in place. On a ridge, as at a cusp, only one side shows the slope.
        let across = length(select(0.5 * abs(above - below), abs(phi) - nearest, nearest < vec3f(0.0)));
        let steepest = length(max(abs(above - phi), abs(below - phi)));
        let slope = max(clamp(1.0, across, steepest), LEAST_SLOPE);
        return phi * mix(1.0, tolerable(slope) / slope, step);
    }
    let slope = length(max(abs(phi) - nearest, vec3f(0.0)));
    // The last of the liquid may leave a hollow behind, which no motion would then fill.
    return phi + side * select(step, 0.5, phi > 0.0 && slope + clock.speed == 0.0) * (tolerable(slope) - slope);
}

// Of two cells, the one that is deeper in the liquid.
fn wetter(a: LevelSet, b: LevelSet) -> LevelSet {
    if b.offset_phi < a.offset_phi { return b; }
    return a;
}

fn visit() {
    let s = level_set_star();
    var own = s.c;
    if solid(here).distance > 0.0 {
        let phi = phi_of(s.c);
        own = with_phi(s.c, redistanced(phi, s.offset_phi.below + BAND, s.offset_phi.above + BAND));
        if DIM == 2 && phi > 1.0 { own.dye = wetter(wetter(wetter(s.xm, s.xp), wetter(s.ym, s.yp)), wetter(s.zm, s.zp)).dye; }
    }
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
