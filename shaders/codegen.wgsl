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

// Sums a formula's differences over a quarter of a cell to each side, and then its value.
fn implicit_weight(i: i32) -> vec4f {
    if i == 2 * DIM { return vec4f(0.0, 0.0, 0.0, 1.0); }
    return vec4f(vec4i(0, 1, 2, -1) == vec4i(i / 2)) * f32(2 * (i % 2) - 1);
}

// Its value over its slope.
fn implicit_distance(sum: vec4f) -> f32 { return clamp(sum.w / max(2.0 * length(sum.xyz), 1e-30), -1e6, 1e6); }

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

#part lattices
#import tiles
#table distances: array<f32>
fn lattice_row(first: u32, f: f32) -> f32 { return mix(distances[first], distances[first + 1u], f); }

// From a table of this `size`, whose values begin at `first`. Lengths are in its spacings.
fn lattice_distance(p: vec3f, size: vec3f, first: u32) -> f32 {
    let within = clamp(p, vec3f(0.0), size - 1.0);
    let low = min(floor(within), size - 2.0);
    let f = within - low;
    let dy = u32(size.x);
    let dz = dy * u32(size.y);
    let i = first + dot(vec3u(low), vec3u(1u, dy, dz));
    let below = mix(lattice_row(i, f.x), lattice_row(i + dy, f.x), f.y);
    let value = mix(below, mix(lattice_row(i + dz, f.x), lattice_row(i + dz + dy, f.x), f.y), f.z);
    return select(value, length(vec4f(p - within, value)), value > 0.0);
}
