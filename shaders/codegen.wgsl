// What the WGSL that is generated from a scene builds on.

#part shapes
#import domain formula finite
fn box_distance(p: vec3f, low: vec3f, high: vec3f) -> f32 {
    let beyond = max(low - p, p - high);
    return length(max(beyond, vec3f(0.0))) + min(max3(beyond), 0.0);
}

fn cylinder_distance(offset: vec3f, axis: vec3f, half_length: f32, radius: f32) -> f32 {
    let along = dot(offset, axis);
    let beyond = vec2f(length(offset - along * axis) - radius, abs(along) - half_length);
    return length(max(beyond, vec2f(0.0))) + min(max(beyond.x, beyond.y), 0.0);
}

// A formula's value over its slope, from its values a quarter of a cell to each side.
fn implicit_distance(value: f32, below: vec3f, above: vec3f) -> f32 {
    return clamp(value / max(2.0 * length(above - below), 1e-30), -1e6, 1e6);
}

#part bodies
#import shapes Body
#table bodies: array<Body>
// Where the part of a body that is now at `p` was at the start.
fn at_rest(body: u32, p: vec3f) -> vec3f {
    let q = bodies[body].unturn;
    let v = p - bodies[body].pivot.xyz;
    return bodies[body].rest_pivot.xyz + v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

// Each is a distance and the number of the body.
fn nearer(a: vec2f, b: vec2f) -> vec2f { return select(a, b, b.x < a.x); }
