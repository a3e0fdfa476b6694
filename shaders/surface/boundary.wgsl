// Fits φ to the solids, the inflows and the exits.

// φ in a solid, or just outside one.
#part continuation
#import phi linear solid_normal domain film contact
#read level_set fluid_edge
// No curvature is found from cells deeper than this, and a parabola would soon turn back.
const BENT_DEPTH = 1.6;

fn continued(own: LevelSet, depth: f32) -> LevelSet {
    let normal = solid_normal();
    let cube = level_set_cube(corners(normal * (1.0 - depth)));
    let first = unpack_level_set(linear(cube));
    let second = level_set_at(corners(normal * (2.0 - depth)));
    let near_phi = phi_of(first);
    let slope = clamp(second.offset_phi - first.offset_phi, -1.0, 1.0);
    let wetting = select(0.0, fluid_edge(here).wetting, WETS);
    // Liquid that faces a wall across less than a cell of air is already stopped by it. The gap is closed, or it would stay for good.
    let closes = f32(near_phi < 0.0) * is_film(-slope, -wetting);
    // This is enough to fill the gap's cell.
    let wet = min(near_phi, -0.5);
    if depth > 0.0 { return with_phi(own, mix(phi_of(own), min(phi_of(own), wet), closes)); }
    // A film has no contact line. Given an angle, one that is under a cell thick would be lifted off the wall.
    let has_angle = select(0.0, 1.0 - is_film(slope, wetting) * f32(near_phi < 1.0), domain.has_tension != 0u);
    // Without an angle this parabola is straight, which keeps a level surface level. At a right angle it is a mirror.
    let at_wall = mix(slope, wetting, has_angle);
    var phi = near_phi - at_wall * (1.0 - depth) + (slope - at_wall) / 3.0 * (min(depth * depth, BENT_DEPTH * BENT_DEPTH) - 1.0);
    let trust = has_angle * saturate(NEAR_SURFACE + 0.5 - abs(phi));
    if WETS && trust > 0.0 {
        let rising = slope_in(cube);
        let found = phi_at_angle(wetting, unit(rising - normal * dot(normal, rising)), normal, depth, -near_phi);
        let reach = (1.0 + SLOPE_TOLERANCE) * (1.0 - depth);
        phi = mix(phi, clamp(found.x, near_phi - reach, near_phi + reach), trust * found.y);
    }
    return with_phi(LevelSet(own.held, first.dye, first.offset_phi), mix(phi, wet, closes));
}

// Continues φ into the solids, adds the inflows' tubes, and cuts the liquid off at open walls and drains.
#kernel bound_surface
#import each_cell continuation inflows in_tube scene_drains sifted
#write out:level_set
// How far past the mouth the jet is known to go, on the line through a cell that is `behind` it. A tube that ended at the mouth would
// put a false surface there, which a long step would carry out.
fn jet_length(nozzle: Nozzle, behind: f32) -> f32 {
    let first = phi_of(level_set_at(corners((behind + 1.0) * nozzle.direction.xyz)));
    let second = phi_of(level_set_at(corners((behind + 2.0) * nozzle.direction.xyz)));
    return select(0.0, select(1.0 - first, 2.0 - second, second < 0.0), first < 0.0);
}

fn visit() {
    var own = level_set(here);
    let depth = solid(here).distance;
    let image = to_image(cell_centre());
    if depth < 1.0 - BAND {
        // No stencil of the fluid reaches so deep.
        own = with_phi(own, BAND);
    } else if rarely(any(image != vec3f(0.0))) {
        let there = level_set_at(corners(image));
        own = LevelSet(own.held, there.dye, there.offset_phi);
    } else if rarely(depth <= 0.0 || (depth < 1.0 && abs(phi_of(own)) < 1.0)) {
        own = continued(own, depth);
    }
    var phi = phi_of(own);
    let number = u32(inflow(here).number);
    if NOZZLE_COUNT > 0u && rarely(number > 0u) {
        let nozzle = nozzles[number - 1u];
        let q = tube_coordinates(nozzle, cell_centre());
        let tube = max(q.y - nozzle.radius, q.x - select(0.0, jet_length(nozzle, -q.x), q.x < 0.0));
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
    if depth > 0.0 && !is_in_tube() { phi = max(phi, -exit_distance(cell_centre())); }
    if phi != phi_of(own) { own = with_phi(own, phi); }
    set_out(here, own);
}
