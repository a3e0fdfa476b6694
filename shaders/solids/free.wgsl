// Free solids, as the grid sees them.
//
// Where one comes within SEAM of a wall or of another solid, it is shaved so that a gap stays open. So liquid can always get
// under it and round it, and no face lies in two solids. Its contacts are found on the host, with its true shape.

// For each cell, one more than the numbers of the four nearest free solids, and then zeros.
#kernel find_near_bodies
#import each_cell scene_forms
#write near_bodies
// Nothing asks for a solid's distance from further off than this.
const NEAR_BODY = 6.0;

fn visit() {
    var numbers = vec4f(0.0);
    var distances = vec4f(NEAR_BODY);
    for (var body = 0u; body < SOLID_COUNT; body++) {
        if bodies[body].radius == 0.0 || length(arm(body, cell_centre())) > bodies[body].radius + NEAR_BODY { continue; }
        let distance = free_distance(body, cell_centre());
        let is_after = vec4f(distance) < distances;
        let follows = vec4(false, is_after.xyz);
        numbers = select(numbers, select(vec4f(f32(body + 1u)), numbers.xxyz, follows), is_after);
        distances = select(distances, select(vec4f(distance), distances.xxyz, follows), is_after);
    }
    set_near_bodies(here, numbers);
}

#part seams
#import scene_driven scene_forms inflows domain
#read near_bodies
// In cells. A narrower gap may hold no cell's centre, and the level set would be lost there.
const SEAM = 1.0;

struct Solids {
    // The nearest that the scene drives, and the nearest free one once it is shaved.
    driven: Nearest,
    free: Nearest,
    unshaved: f32,
    // Whether that is nearer than any other solid, wall or plug.
    is_free: bool,
}

fn has_near_bodies() -> bool { return near_bodies(here).x > 0.0; }

// `p` must be within a cell or two of this one.
fn solids_round(p: vec3f) -> Solids {
    var found = Solids(nearest_driven(p), none_near(), 1e6, false);
    if !has_near_bodies() { return found; }
    var second = found.unshaved;
    for (var numbers = near_bodies(here); numbers.x > 0.0; numbers = vec4f(numbers[1], numbers[2], numbers[3], 0.0)) {
        let body = u32(numbers.x) - 1u;
        let distance = free_distance(body, p);
        second = min(second, max(distance, found.free.distance));
        found.free = nearer(found.free, Nearest(distance, body));
    }
    found.unshaved = found.free.distance;
    let others = min(found.driven.distance, min(wall_distance(p, NO_SLIP, SLIP), plug_distance(p)));
    found.free.distance = max(found.unshaved, max(SEAM - others, 0.5 * (SEAM - second + found.unshaved)));
    found.is_free = found.free.distance < others;
    return found;
}
