// The φ in a solid that has the surface meet it at the contact angle θ.
//
// Take x along the wall from the contact line, away from the liquid, and y from the wall. The distance φ to a circle
// or a sphere of curvature κ that meets the wall at θ has
//
//   φ + κ φ² / 2 = x sin θ + y cos θ + κ (x² + y²) / 2.
//
// Two points of the surface give κ and the contact line, and so a cell's φ. No other φ in the fluid will do: near
// a steep or a shallow angle it comes from the solid's own, and its slope is known only to a tenth.

#part contact
#import phi linear
#read level_set
// The first point is a cell from the wall. The second is further by between these, the less for a shallow angle.
const CLIMBS = vec2f(1.5, 0.6);
// A point is found if the last stride was under the first of these, and is lost from the second.
const LAST_STRIDES = vec2f(0.7, 1.5);
// A surface that is bent more than this is far from its angle, and no circle.
const MOST_CONTACT_CURVATURE = 0.35;

fn phi_of_layer(layer: mat4x4f) -> vec4f {
    let front = vec2f(phi_of(unpack_level_set(layer[0])), phi_of(unpack_level_set(layer[1])));
    return vec4f(front, phi_of(unpack_level_set(layer[2])), phi_of(unpack_level_set(layer[3])));
}

// The slope of φ within a cube of samples.
fn slope_in(cube: Cube) -> vec3f {
    let low = phi_of_layer(cube.low);
    let high = select(low, phi_of_layer(cube.high), DIM == 3);
    let p = mix(low, high, cube.f.z);
    let across = vec2f(mix(p[1] - p[0], p[3] - p[2], cube.f.y), mix(p[2] - p[0], p[3] - p[1], cube.f.x));
    return vec3f(across, dot(high - low, layer_weights(cube.f)));
}

// How far along `outward` the surface is from `start`, given a `guess`; and how sure that is, from 0 to 1.
fn crossing(start: vec3f, outward: vec3f, guess: f32) -> vec2f {
    var x = guess;
    var stride = 0.0;
    for (var i = 0; i < SEARCH_STEPS; i++) {
        let cube = level_set_cube(corners(start + x * outward));
        stride = phi_of(unpack_level_set(linear(cube))) / max(dot(slope_in(cube), outward), 0.5 * LEAST_SLOPE);
        x -= clamp(stride, -NEAR_SURFACE, NEAR_SURFACE);
    }
    return vec2f(x, 1.0 - smoothstep(LAST_STRIDES.x, LAST_STRIDES.y, abs(stride)));
}

// φ for a cell at y = `depth`, and how sure it is. `outward` and `normal` are the directions of x and y.
fn phi_at_angle(cosine: f32, outward: vec3f, normal: vec3f, depth: f32, guess: f32) -> vec2f {
    let sine = sqrt(saturate(1.0 - cosine * cosine));
    let y = 1.0 + vec2f(0.0, mix(CLIMBS.x, CLIMBS.y, saturate(cosine)));
    let first = crossing((y.x - depth) * normal, outward, guess);
    let second = crossing((y.y - depth) * normal, outward, first.x - cosine * (y.y - y.x));
    // Without κ, the two points' equations make a quadratic in the first one's x.
    let apart = second.x - first.x;
    let b = -y * cosine - vec2f(0.0, apart * sine);
    let c = y * y + vec2f(0.0, apart * apart);
    let square = b.x - b.y - 2.0 * sine * apart;
    let middle = sine * (c.y - c.x) - 2.0 * b.x * apart;
    let last = b.x * c.y - b.y * c.x;
    let root = sqrt(max(middle * middle - 4.0 * square * last, 0.0));
    let x = select(0.5 * (middle - root) * sign(square) / max(abs(square), 1e-3), 2.0 * last / max(middle + root, 1e-3), middle >= 0.0);
    let bend = clamp(2.0 * (b.x - x * sine) / (x * x + c.x), -MOST_CONTACT_CURVATURE, MOST_CONTACT_CURVATURE);
    let own = vec2f(x - first.x, depth);
    let psi = dot(own, vec2f(sine, cosine)) + 0.5 * bend * dot(own, own);
    return vec2f(2.0 * psi / (1.0 + sqrt(max(1.0 + 2.0 * bend * psi, 0.0))), min(first.y, second.y));
}
