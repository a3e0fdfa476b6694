// Where and when the liquid began, for textures. These are labels and not amounts, so they are read along the paths.

#field origin {
    displacement: xyz = 0,    // from the cell's centre to the liquid's rest coordinates
    birth: w = 0,
}

#kernel carry_origin
#import each_cell cubic phi inflows solid_normal sifted
#read departure plane old_plane:plane
#write origin
// The air further out than this takes the labels of the nearest liquid, and so do solids.
const LABELLED = 2.0;

fn rotated(quaternion: vec4f, v: vec3f) -> vec3f { return v + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, v) + quaternion[3] * v); }

// Of what was at `start` in a nozzle: where it would have been at time 0, if the tube went back that far.
fn poured(nozzle: Nozzle, start: vec3f) -> Origin {
    let offset = from_mouth(nozzle, cell_centre() + start) + clock.dt * nozzle.mean_velocity.xyz;
    let rest = nozzle.first_centre.xyz + rotated(nozzle.unturn, offset - nozzle.poured * nozzle.direction.xyz);
    return Origin(AXES * (rest - cell_centre()), clock.time - max(clock.dt + dot(offset, nozzle.direction.xyz) / max(nozzle.speed, 1e-9), 0.0) * sign(nozzle.speed));
}

// The empty air round a mouth has its labels, ready for when it pours.
fn visit() {
    let p = plane(here);
    let is_near = height(p) < BAND;
    let start = select(vec3f(0.0), departure(here), is_near);
    var own = Origin();
    if rarely(is_near) {
        let depth = solid(here).distance;
        // The surface may have outrun the paths in the air.
        let out = max(height(p), height(old_plane(at(cell + vec3i(round(start))))));
        let inward = select(0.0, 0.5 - depth, depth <= 0.0) * solid_normal() - select(0.0, out, out > LABELLED) * unit(p.slope);
        own = unpack_origin(sample_source(start + inward));
        own.displacement += start;
    }
    for (var i = 0u; i < NOZZLE_COUNT; i++) {
        let q = tube_coordinates(nozzles[i], cell_centre() + start);
        let is_ready = !is_near && max(abs(q.x), q.y - nozzles[i].radius) < BAND + UNCUT;
        if is_ready || depth_in(nozzles[i], q, 0.0) > 0.0 { own = poured(nozzles[i], start); }
    }
    set_origin(here, own);
}

// The age that a viscosity may depend on is an amount.
#part ageless
fn age_in(at: u32) -> f32 { return 0.0; }

#part ageing
#import clock
#read birth:tracer
fn age_in(at: u32) -> f32 { return clamp(clock.time - birth(at).value, 0.0, clock.time); }
