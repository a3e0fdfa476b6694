// Where and when the liquid began, for textures. These are labels and not amounts, so they are read along the paths.

#field origin {
    displacement: xyz = 0,    // from the cell's centre to the liquid's rest coordinates
    birth: w = 0,
}

#kernel carry_origin
#import each_cell cubic phi inflows solid_normal
#read departure plane
#write origin
// The air further out than this takes the labels of the nearest liquid, and so do solids.
const LABELLED = 2.0;

fn rotated(quaternion: vec4f, v: vec3f) -> vec3f { return v + 2.0 * cross(quaternion.xyz, cross(quaternion.xyz, v) + quaternion[3] * v); }

// Of what was at `start` in a nozzle: where it would have been at time 0, if the tube went back that far.
fn poured(nozzle: Nozzle, start: vec3f) -> Origin {
    let offset = from_mouth(nozzle, cell_centre() + start) + clock.dt * nozzle.mean_velocity.xyz;
    let rest = nozzle.first_centre.xyz + rotated(nozzle.unturn, offset - nozzle.poured * nozzle.direction.xyz);
    return Origin(AXES * (rest - cell_centre()), clock.time - max(clock.dt + dot(offset, nozzle.direction.xyz) / nozzle.speed, 0.0));
}

fn visit() {
    let p = plane(here);
    var own = Origin();
    if height(p) < BAND {
        let start = departure(here);
        let depth = solid(here).distance;
        let inward = select(0.0, 0.5 - depth, depth <= 0.0) * solid_normal() - select(0.0, height(p), height(p) > LABELLED) * unit(p.slope);
        own = unpack_origin(sample_source(start + inward));
        own.displacement += start;
        for (var i = 0u; i < NOZZLE_COUNT; i++) {
            if depth_in(nozzles[i], tube_coordinates(nozzles[i], cell_centre() + start), 0.0) > 0.0 { own = poured(nozzles[i], start); }
        }
    }
    set_origin(here, own);
}
