// An inflow is a solid plug, with a tube of liquid sliding out of it.

#field inflow {
    flux: xyz,    // through the faces, as a mean over the step
    number: w,    // 1 + that of the running inflow nearby, or 0
}

// Whether any face of this cell is an inflow's.
#part in_tube
#import tiles plug_size
#read inflow
fn is_in_tube() -> bool {
    if NOZZLE_COUNT == 0u || !rarely(inflow(here).number > 0.0) { return false; }
    let flux = inflow_star().flux;
    return any(abs(flux.c) + abs(upper(flux)) > vec3f(0.0));
}

#part inflows
#import clock shortest nearest plug_size Nozzle
#table nozzles: array<Nozzle>
// Half a cell's diagonal, across a face: a face that is further than this from an edge is not cut by it.
const FACE_RADIUS = 0.71;
// Faces are the inflow's up to this far outside its tube, which takes in every face that the jet's
// stresses touch. One that stood still would drag the jet aside.
const TUBE_MARGIN = 1.75;
// Liquid begins to drown the lip at the first distance beyond the tube, and has by the second. Nearer
// than a cell, it may be only the jet's own swell.
const DROWNING = vec2f(1.0, 2.0);
// A cubic stencil that is any deeper in a nozzle may reach past its tube.
const MOUTH_DEPTH = 0.2;
// A smaller area is what rounding leaves of wedges that cancel.
const LEAST_SECTION = 1e-5;

// From the middle of the mouth to `p`, the shortest way round a periodic domain.
fn from_mouth(nozzle: Nozzle, p: vec3f) -> vec3f { return shortest(p - nozzle.centre.xyz); }

// How far `p` is ahead of the mouth, and how far from the tube's axis.
fn tube_coordinates(nozzle: Nozzle, p: vec3f) -> vec2f {
    let offset = from_mouth(nozzle, p);
    let along = dot(offset, nozzle.direction.xyz);
    return vec2f(along, length(offset - along * nozzle.direction.xyz));
}

// How far a path to this cell from the point `q` runs within the nozzle, before it is at this `depth`.
fn depth_in(nozzle: Nozzle, q: vec2f, depth: f32) -> f32 {
    let comes_through = nozzle.speed != 0.0 && q.y < nozzle.radius + PLUG_LIP && tube_coordinates(nozzle, cell_centre()).x > -0.5 * PLUG_DEPTH;
    return select(0.0, max(-q.x - depth, 0.0), comes_through);
}

// The `start` of a path, from this cell's centre, brought forward to that depth.
fn within_jets(start: vec3f, depth: f32) -> vec3f {
    var own = start;
    for (var i = 0u; i < NOZZLE_COUNT; i++) {
        own += depth_in(nozzles[i], tube_coordinates(nozzles[i], cell_centre() + start), depth) * nozzles[i].direction.xyz;
    }
    return own;
}

// From 0 where a free jet leaves the lip dry, to 1 where liquid lies well beyond the tube.
fn submergence(nozzle: Nozzle, p: vec3f, phi: f32) -> f32 {
    return smoothstep(DROWNING.x, DROWNING.y, tube_coordinates(nozzle, p).y - nozzle.radius - phi);
}

fn plug_velocity(nozzle: Nozzle, p: vec3f) -> vec3f { return nozzle.velocity.xyz + cross(nozzle.spin.xyz, from_mouth(nozzle, p)); }

fn plug_distance(p: vec3f) -> f32 { return nearest_plug(p).distance; }

fn nearest_plug(p: vec3f) -> Nearest {
    var nearest = none_near();
    for (var i = 0u; i < NOZZLE_COUNT; i++) {
        let nozzle = nozzles[i];
        let q = tube_coordinates(nozzle, p);
        let beyond = vec2f(max(q.x, -q.x - PLUG_DEPTH), q.y - nozzle.radius - PLUG_LIP);
        let own = length(max(beyond, vec2f(0.0))) + min(max(beyond.x, beyond.y), 0.0);
        nearest = nearer(nearest, Nearest(own, i));
    }
    return nearest;
}

fn cross2(a: vec2f, b: vec2f) -> f32 { return a.x * b.y - a.y * b.x; }

fn sector(a: vec2f, b: vec2f) -> f32 {
    let turn = cross2(a, b);
    return select(atan2(turn, dot(a, b)), 0.0, turn == 0.0);
}

// The signed area that the triangle (0, a, b) shares with the disc.
fn wedge(a: vec2f, b: vec2f, radius: f32) -> f32 {
    let side = b - a;
    let squared = max(dot(side, side), 1e-20);
    let closest = -dot(a, side) / squared;
    let foot = a + closest * side;
    let half_chord = sqrt(max(radius * radius - dot(foot, foot), 0.0) / squared);
    let entry = a + saturate(closest - half_chord) * side;
    let exit = a + saturate(closest + half_chord) * side;
    return 0.5 * (radius * radius * (sector(a, entry) + sector(exit, b)) + cross2(entry, exit));
}

// The area of the tube's section that passes through the face at `p` whose sides are `u` and `v`.
// These areas sum to zero over any cell, and to the whole section over any surface across the tube.
fn tube_section(nozzle: Nozzle, p: vec3f, u: vec3f, v: vec3f) -> f32 {
    let flatten = transpose(mat2x3f(nozzle.first.xyz, nozzle.second.xyz));
    let middle = flatten * from_mouth(nozzle, p);
    let a = 0.5 * (flatten * u);
    let b = 0.5 * (flatten * v);
    let r = nozzle.radius;
    if DIM == 2 {
        let half_width = abs(a.x) + abs(b.x);
        return clamp(middle.x + half_width, -r, r) - clamp(middle.x - half_width, -r, r);
    }
    if length(middle) > r + FACE_RADIUS { return 0.0; }
    if length(middle) < r - FACE_RADIUS { return 4.0 * abs(cross2(a, b)); }
    let area = abs(
        wedge(middle - a - b, middle + a - b, r) + wedge(middle + a - b, middle + a + b, r)
        + wedge(middle + a + b, middle - a + b, r) + wedge(middle - a + b, middle - a - b, r)
    );
    return select(0.0, area, area > LEAST_SECTION);
}

// The tube's flux through the face at `p`, whose normal is `axis`. It starts halfway through the
// plug, where cells are wholly solid, and ends clear of the wall that the mouth may be set in.
// On the lip it is tiny but not zero, which marks those faces as the inflow's.
fn tube_flux(nozzle: Nozzle, p: vec3f, axis: vec3f) -> f32 {
    let q = tube_coordinates(nozzle, p);
    if q.x < -0.5 * PLUG_DEPTH || q.x > nozzle.reach || q.y > nozzle.radius + TUBE_MARGIN { return 0.0; }
    let section = max(tube_section(nozzle, p, axis.yzx, axis.zxy), 1e-12);
    return section * nozzle.speed * select(1.0, -1.0, dot(nozzle.flow.xyz, axis) < 0.0);
}
