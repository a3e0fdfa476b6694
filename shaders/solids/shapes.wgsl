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

// A shape's slope comes from differences over this much of a cell to each side: close enough to follow
// what the grid can resolve, and far enough for single precision.
const DIFFERENCE_STEP = 0.25;

// −x, +x, −y and so on, and after those no direction at all.
fn direction_of(i: i32) -> vec3f { return select(axis_of(i / 2) * f32(2 * (i % 2) - 1), vec3f(0.0), i == 2 * DIM); }

// A formula's value over its slope.
fn implicit_distance(value: f32, differences: vec3f) -> f32 {
    return clamp(value / max(0.5 / DIFFERENCE_STEP * length(differences), 1e-30), -1e6, 1e6);
}

#part nearest
// Of several bodies or plugs.
struct Nearest { distance: f32, number: u32 }

fn none_near() -> Nearest { return Nearest(1e6, 0u); }

fn nearer(a: Nearest, b: Nearest) -> Nearest {
    let is_b = b.distance < a.distance;
    return Nearest(select(a.distance, b.distance, is_b), select(a.number, b.number, is_b));
}

#part shortest
#import tiles
// The shortest of the offsets that are the same as this one in a periodic domain.
fn shortest(offset: vec3f) -> vec3f {
    if !PERIODIC { return offset; }
    let period = vec3f(level.period.xyz);
    return offset - period * round(offset / max(period, vec3f(1.0)));
}

#part arms
#import shortest Body
#table bodies: array<Body>
// From a free solid's pivot to `p`. Only those go round a periodic domain.
fn arm(body: u32, p: vec3f) -> vec3f { return shortest(p - bodies[body].pivot.xyz); }

#part bodies
#import shapes nearest arms
// By a quaternion.
fn turned(vector: vec3f, scalar: f32, v: vec3f) -> vec3f { return v + 2.0 * cross(vector, cross(vector, v) + scalar * v); }

// Where the part of a driven solid that is now at `p` was at the start.
fn at_rest(body: u32, p: vec3f) -> vec3f {
    return bodies[body].rest_pivot.xyz + turned(bodies[body].unturn_vector, bodies[body].unturn_scalar, p - bodies[body].pivot.xyz);
}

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
