// Fits φ to the solids, the inflows and the exits.

// φ in a solid, or just outside one.
#part continuation
#import phi linear solid_normal domain contact concentration
#read level_set fluid_edge
// Liquid faces a wall wholly when φ falls away from the wall at the first slope (18° from head on), and
// not at all at the second (46°). A blend between them keeps the surface from jumping.
const FACING_SLOPES = vec2f(-0.95, -0.7);
// Diluted liquid has a flatter φ, with a ridge near the wall.
const DILUTED_FACING_SLOPES = vec2f(0.0, 0.4);
// Likewise it is a film when φ rises from the wall at the second of these (14° from flat), and not at the first (37°).
const FILM_SLOPES = vec2f(0.8, 0.97);
// The φ of a gap that has been closed, which is enough to fill its cell.
const CLOSED_GAP = -0.5;
// From the second of these values of |cos θ|, a contact line itself looks like such a gap or such a film.
const EXTREME_COSINES = vec2f(0.4, 0.75);
// A cell is near the contact line if its |φ| is under the first of these, and not from the second.
const NEAR_CONTACT = vec2f(2.0, 3.0);
// Far from its angle, a surface would otherwise be given any slope of φ.
const MOST_SLOPE = 1.15;
// The search for the surface starts as if it met the wall at about 40° or 140°.
const TYPICAL_SINE = 2.0 / 3.0;
// No curvature is found from cells deeper than this, and a parabola would soon turn back.
const BENT_DEPTH = 1.6;
// Liquid counts as wholly diluted below the first concentration, and not at all above the second.
const DILUTED = vec2f(0.5, 0.9);

fn dilutedness(around: Corners) -> f32 {
    if !DILUTES { return 0.0; }
    let own = dilution_at(around);
    return 1.0 - smoothstep(DILUTED.x, DILUTED.y, known_concentration(own.weighted, own.weight, 1.0));
}

fn continued(own: LevelSet, depth: f32) -> LevelSet {
    let normal = solid_normal();
    let outside = corners(normal * (1.0 - depth));
    let cube = level_set_cube(outside);
    let is_diluted = dilutedness(outside);
    let first = unpack_level_set(linear(cube));
    let second = level_set_at(corners(normal * (2.0 - depth)));
    let near_phi = phi_of(first);
    let slope = clamp(second.offset_phi - first.offset_phi, -1.0, 1.0);
    var cosine = 0.0;
    if WETS { cosine = fluid_edge(here).wetting; }
    let is_steep = smoothstep(EXTREME_COSINES.x, EXTREME_COSINES.y, -cosine);
    let is_shallow = smoothstep(EXTREME_COSINES.x, EXTREME_COSINES.y, cosine);
    // Liquid that faces a wall across less than a cell of air is already stopped by it. The gap is
    // closed, or it would stay for good.
    let facing = mix(FACING_SLOPES - is_steep * (1.0 + FACING_SLOPES.y), DILUTED_FACING_SLOPES, is_diluted);
    let closes = select(0.0, 1.0 - smoothstep(facing.x, facing.y, slope), near_phi < 0.0);
    let wet = min(near_phi, CLOSED_GAP);
    if depth > 0.0 { return with_phi(own, mix(phi_of(own), min(phi_of(own), wet), closes)); }
    // A film has no contact line. Given an angle, one that is under a cell thick would be lifted off the wall.
    let is_film = max(smoothstep(FILM_SLOPES.x, FILM_SLOPES.y, slope) * (1.0 - is_shallow), is_diluted) * f32(near_phi < 1.0);
    let has_angle = select(0.0, 1.0 - is_film, domain.has_tension != 0u);
    // Without an angle this parabola is straight, which keeps a level surface level. At a right angle it is a mirror.
    let at_wall = mix(slope, mix(cosine, min(cosine, slope), is_steep), has_angle);
    var phi = near_phi - at_wall * (1.0 - depth) + (slope - at_wall) / 3.0 * (min(depth * depth, BENT_DEPTH * BENT_DEPTH) - 1.0);
    let trust = has_angle * (1.0 - smoothstep(NEAR_CONTACT.x, NEAR_CONTACT.y, abs(phi)));
    if WETS && trust > 0.0 {
        let rising = slope_in(cube);
        let found = phi_at_angle(cosine, unit(rising - normal * dot(normal, rising)), normal, depth, -near_phi / TYPICAL_SINE);
        let reach = MOST_SLOPE * (1.0 - depth);
        phi = mix(phi, clamp(found.x, near_phi - reach, near_phi + reach), trust * found.y);
    }
    return with_phi(LevelSet(own.held, first.dye, first.offset_phi), mix(phi, wet, closes));
}

// Continues φ into the solids, adds the inflows' tubes, and cuts the liquid off at open walls and drains.
#kernel bound_surface
#import each_cell continuation inflows scene_drains
#read inflow
#write out:level_set
// Cells deeper than this in a solid are left dry. No stencil of the fluid reaches them.
const WET_DEPTH = 3.0;

fn visit() {
    var own = level_set(here);
    let depth = solid(here).distance;
    if depth < -WET_DEPTH {
        own = with_phi(own, BAND);
    } else if depth <= 0.0 || (depth < 1.0 && abs(phi_of(own)) < 1.0) {
        own = continued(own, depth);
    }
    var phi = phi_of(own);
    let number = u32(inflow(here).number);
    if number > 0u {
        let nozzle = nozzles[number - 1u];
        let q = tube_coordinates(nozzle, cell_centre());
        let tube = max(q.y - nozzle.radius, q.x);
        phi = min(phi, tube);
        // A free jet is pinned to the rim of the mouth.
        if depth <= 0.0 && q.y < nozzle.radius + PLUG_LIP {
            phi = mix(max(phi, q.y - nozzle.radius), phi, submergence(nozzle, cell_centre(), phi));
        }
        if depth <= 0.0 && q.y < nozzle.radius + 1.0 {
            let across = dot(from_mouth(nozzle, cell_centre()), nozzle.first.xyz);
            own.dye = vec2f(nozzle.poured - q.x, across) / nozzle.radius;
        }
    }
    let is_sheltered = depth <= 0.0 || any(inflow(here).flux != vec3f(0.0));
    let clipped = select(max(phi, -exit_distance(cell_centre())), phi, is_sheltered);
    if clipped != phi_of(own) { own = with_phi(own, clipped); }
    set_out(here, own);
}
