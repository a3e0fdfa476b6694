// The solids as the grid sees them: bodies, closed walls and the plugs of inflows.

#field solid {
    velocity: xyz,    // on the faces
    distance: w,      // negative inside
}

// A kernel calls `look_for_solids()` in each cell before it asks for any of these.
#part obstacles
#import scene_solids inflows domain
fn obstacle_distance(p: vec3f) -> f32 { return min(nearest_body(p).distance, plug_distance(p)); }

// A driver copies the scene's shapes for each place that calls them, and many copies take it long to
// compile. So they are called in loops.
fn obstacle_normal(p: vec3f) -> vec3f {
    var slope = vec3f(0.0);
    for (var i = 0; i < 2 * DIM; i++) {
        slope += direction_of(i) * obstacle_distance(p + DIFFERENCE_STEP * direction_of(i));
    }
    return unit(slope);
}

// Of the nearest solid, wall or plug. The velocity is at the end of the step, and the mean is over the step.
struct Obstacle { distance: f32, velocity: vec3f, mean_velocity: vec3f, belt: vec3f, suction: f32 }

fn obstacle(p: vec3f) -> Obstacle {
    let nearest = nearest_body(p);
    let plug = nearest_plug(p);
    let distance = min(nearest.distance, plug.distance);
    let still = vec3f(0.0);
    if wall_distance(p, NO_SLIP, SLIP) < distance { return Obstacle(distance, still, still, still, 0.0); }
    if plug.distance < nearest.distance {
        let nozzle = nozzles[plug.number];
        return Obstacle(distance, plug_velocity(nozzle, p), nozzle.mean_velocity.xyz + cross(nozzle.mean_spin.xyz, from_mouth(nozzle, p)), still, 0.0);
    }
    let body = &bodies[nearest.number];
    let offset = p - body.pivot.xyz;
    let arm = select(offset, shortest(offset), body.is_free > 0u);
    return Obstacle(distance, body.velocity.xyz + cross(body.spin, arm), body.mean_velocity.xyz + cross(body.mean_spin.xyz, arm), body.belt, body.suction);
}

// No sample of a cell feels a solid that is further than this from its centre, even if the shape's
// distance is only rough.
const SOLID_REACH = 2.5;

#kernel solid_motion
#import each_cell obstacles band_width sifted
#write solid inflow
// An inflow's cells start this far behind its flux, so that they take in each cell that has any.
const BEHIND_FLUX = 0.7;

fn solid_velocity(p: vec3f) -> vec3f {
    if !SOLIDS_MOVE { return vec3f(0.0); }
    let own = obstacle(p);
    if !SURFACES_FLOW || (all(own.belt == vec3f(0.0)) && own.suction == 0.0) { return own.velocity; }
    let normal = obstacle_normal(p);
    return own.velocity + own.belt - normal * (dot(normal, own.belt) + own.suction);
}

fn visit() {
    look_for_solids();
    let centre = cell_centre();
    var velocity = vec3f(0.0);
    var flux = vec3f(0.0);
    var number = 0u;
    for (var i = 0; i < DIM; i++) { velocity += axis_of(i) * solid_velocity(centre - 0.5 * axis_of(i)); }
    var nearest = BAND;
    for (var k = 0u; k < NOZZLE_COUNT; k++) {
        let nozzle = nozzles[k];
        let q = tube_coordinates(nozzle, centre);
        let gap = max(q.y - nozzle.radius, q.x - nozzle.reach);
        if !rarely(nozzle.speed != 0.0 && gap <= BAND && q.x >= -0.5 * PLUG_DEPTH - BEHIND_FLUX) { continue; }
        if gap < nearest {
            nearest = gap;
            number = k + 1u;
        }
        for (var i = 0; i < DIM; i++) {
            let axis = axis_of(i);
            let own = axis * tube_flux(nozzle, centre - 0.5 * axis, axis);
            flux += own;
            velocity = select(velocity, nozzle.surge * nozzle.speed * nozzle.flow.xyz + plug_velocity(nozzle, centre), own != vec3f(0.0));
        }
    }
    set_solid(here, Solid(velocity, min(obstacle_distance(centre), wall_distance(centre, NO_SLIP, SLIP))));
    set_inflow(here, Inflow(flux, f32(number)));
}

#part solid_normal
#import tiles
#read solid
fn solid_rise(offset: vec3i, axis: vec3i) -> f32 { return solid(near(offset + axis)).distance - solid(near(offset - axis)).distance; }
fn solid_rises(offset: vec3i) -> vec3f { return vec3f(solid_rise(offset, X), solid_rise(offset, Y), solid_rise(offset, Z)); }
fn solid_normal() -> vec3f { return unit(solid_rises(vec3i(0))); }
// On the lower face along `axis`. It takes both cells alike, so that a mirrored scene gives the mirrored answer.
fn face_normal(axis: vec3i) -> vec3f { return unit(solid_rises(vec3i(0)) + solid_rises(-axis)); }
