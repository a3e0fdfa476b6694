// The solids as the grid sees them: bodies, closed walls and the plugs of inflows.
//
//   solid        xyz: their velocity on the faces     w: the distance to them, negative inside
//   supply       xyz: the inflows' flux through the faces     w: 1 + the running inflow nearby, or 0
//   fluid_face   xyz: F on the faces     w: F of the cell
//   fluid_edge   xyz: F on the edges, or -1 where no shear acts: on a slip wall, and out of plane in 2D
//                w: the cosine of the nearest solid's contact angle

#part obstacles
#import scene_solids inflows domain
fn obstacle_distance(p: vec3f) -> f32 { return min(nearest_body(p).x, plug_distance(p)); }


// A driver copies the scene's shapes for each place that calls them, and many copies take it long to
// compile. So they are called in loops.
fn obstacle_normal(p: vec3f) -> vec3f {
    var slope = vec3f(0.0);
    for (var i = 0; i < 2 * DIM; i++) {
        let way = vec3f(vec3i(0, 1, 2) == vec3i(i / 2)) * f32(2 * (i % 2) - 1);
        slope += way * obstacle_distance(p + 0.25 * way);
    }
    return unit(slope);
}

// Of the nearest solid, wall or plug.
struct Obstacle { distance: f32, velocity: vec3f, belt: vec3f }

fn obstacle(p: vec3f) -> Obstacle {
    let nearest = nearest_body(p);
    let plug = nearest_plug(p);
    let distance = min(nearest.x, plug.x);
    if wall_distance(p, NO_SLIP, SLIP) < distance { return Obstacle(distance, vec3f(0.0), vec3f(0.0)); }
    if plug.x < nearest.x { return Obstacle(distance, plug_velocity(nozzles[u32(plug.y)], p), vec3f(0.0)); }
    let body = bodies[u32(nearest.y)];
    return Obstacle(distance, body.velocity.xyz + cross(body.spin.xyz, p - body.pivot.xyz), body.belt.xyz);
}

#part fractions_floor
// Smaller fractions count as zero. That costs little accuracy and saves many iterations.
const FLOOR = 0.01;
fn floored(v: vec4f) -> vec4f { return select(v, vec4f(0.0), v < vec4f(FLOOR)); }

#kernel solid_fractions
#import each_cell obstacles fractions_floor
#write fluid_face fluid_edge
// The share of each side of a unit box about `p` that lies between the closed walls.
fn between_walls(p: vec3f) -> vec3f {
    let low = select(vec3f(-1e6), vec3f(0.0), domain.low_walls.xyz <= vec3i(SLIP));
    let high = select(vec3f(1e6), domain.size.xyz, domain.high_walls.xyz <= vec3i(SLIP));
    return saturate(min(p + 0.5, high) - max(p - 0.5, low));
}

fn wetting(p: vec3f) -> f32 {
    if !WETS { return 0.0; }
    let nearest = nearest_body(p);
    let wall = wall_distance(p, NO_SLIP, SLIP);
    if plug_distance(p) < min(nearest.x, wall) { return 0.0; }
    return select(bodies[u32(nearest.y)].belt.w, domain.wetting, wall <= nearest.x);
}

fn visit() {
    var face = vec4f(1.0);
    var edge = vec3f(1.0);
    let distance = obstacle_distance(cell_centre());
    if abs(distance) > 2.5 {
        face = vec4f(f32(distance > 0.0));
        edge = face.xyz;
    } else {
        // The boxes round the cell's seven samples are made of 27 half-size cubes.
        var lattice: array<f32, 64>;
        for (var i = 0; i < select(16, 64, DIM == 3); i++) {
            lattice[i] = obstacle_distance(vec3f(cell) + AXES * 0.5 * vec3f(vec3i(i & 3, (i >> 2u) & 3, i >> 4u) - 1));
        }
        face = vec4f(0.0);
        edge = vec3f(0.0);
        for (var i = 0; i < select(9, 27, DIM == 3); i++) {
            let part = vec3i(i % 3, (i / 3) % 3, i / 9);
            var outside = 0.0;
            var whole = 1e-20;
            for (var j = 0; j < 1 << u32(DIM); j++) {
                let value = lattice[dot(part + vec3i(j & 1, (j >> 1u) & 1, j >> 2u), vec3i(1, 4, 16))];
                outside += max(value, 0.0);
                whole += abs(value);
            }
            // Along each axis, whether this cube is in the box about the node, and about the middle.
            let node = mix(vec3f(1.0), 0.5 * vec3f(part < vec3i(2)), AXES);
            let middle = mix(vec3f(1.0), 0.5 * vec3f(part > vec3i(0)), AXES);
            face += outside / whole * vec4f(node, middle.x) * middle.yzxy * middle.zxyz;
            edge += outside / whole * middle * node.yzx * node.zxy;
        }
    }
    let corner = vec3f(cell);
    let node = between_walls(corner);
    let middle = between_walls(cell_centre());
    face *= vec4f(node, middle.x) * middle.yzxy * middle.zxyz;

    let slips_below = domain.low_walls.xyz == vec3i(SLIP);
    let slips_above = domain.high_walls.xyz == vec3i(SLIP);
    let across = select(node, vec3f(1.0), slips_above & (corner > vec3f(0.0)));
    edge = floored(vec4f(edge * middle * across.yzx * across.zxy, 0.0)).xyz;
    let slips = (slips_below & (corner <= vec3f(0.0))) | (slips_above & (corner >= domain.size.xyz)) | (AXES == vec3f(0.0));
    set_fluid_face(here, floored(face) * vec4f(AXES, 1.0));
    set_fluid_edge(here, vec4f(select(edge, vec3f(-1.0), slips.yzx | slips.zxy), wetting(cell_centre())));
}

#kernel solid_motion
#import each_cell obstacles
#write solid supply
fn solid_velocity(p: vec3f) -> vec3f {
    if !SOLIDS_MOVE { return vec3f(0.0); }
    let own = obstacle(p);
    if all(own.belt == vec3f(0.0)) { return own.velocity; }
    let normal = obstacle_normal(p);
    return own.velocity + own.belt - normal * dot(normal, own.belt);
}

fn visit() {
    let centre = cell_centre();
    var velocity = vec3f(0.0);
    var flux = vec3f(0.0);
    var inflow = 0u;
    for (var i = 0; i < DIM; i++) {
        let axis = vec3f(vec3i(0, 1, 2) == vec3i(i));
        velocity += axis * solid_velocity(centre - 0.5 * axis);
    }
    var nearest = 4.0;
    for (var k = 0u; k < clock.nozzle_count; k++) {
        let nozzle = nozzles[k];
        let q = tube_coordinates(nozzle, centre);
        let gap = max(q.y - nozzle.radius, q.x - nozzle.reach);
        if nozzle.speed == 0.0 || gap > 4.0 || q.x < -0.5 * PLUG_DEPTH - 0.7 { continue; }
        if gap < nearest {
            nearest = gap;
            inflow = k + 1u;
        }
        for (var i = 0; i < DIM; i++) {
            let axis = vec3f(vec3i(0, 1, 2) == vec3i(i));
            let own = axis * tube_flux(nozzle, centre - 0.5 * axis, axis);
            flux += own;
            velocity = select(velocity, nozzle.speed * nozzle.flow.xyz + plug_velocity(nozzle, centre), own != vec3f(0.0));
        }
    }
    set_solid(here, vec4f(velocity, min(obstacle_distance(centre), wall_distance(centre, NO_SLIP, SLIP))));
    set_supply(here, vec4f(flux, f32(inflow)));
}

#part solid_normal
#import tiles
#read solid
fn solid_normal() -> vec3f {
    let s = solid_star();
    return unit(upper_w(s) - lower_w(s));
}
