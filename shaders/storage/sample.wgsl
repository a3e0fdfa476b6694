// Interpolation. Points are given relative to the visited cell's own sample of a field, so one
// sampler serves every stagger, and a point that has not moved is hit exactly.

#part linear
#import links
// The eight samples round a point, x fastest, and where the point lies between them. `window` is round the `nearest`.
struct Corners { low: vec4u, high: vec4u, f: vec3f, nearest: vec3i, window: Window }
// Their packed texels.
struct Cube { low: mat4x4f, high: mat4x4f, f: vec3f }

fn layer_at(own: Window, c: vec3i) -> vec4u { return vec4u(through(own, c), through(own, c + X), through(own, c + Y), through(own, c + X + Y)); }

fn corners(offset: vec3f) -> Corners {
    let whole = floor(offset * AXES);
    let base = cell + vec3i(whole);
    let f = offset * AXES - whole;
    let nearest = base + vec3i(f >= vec3f(0.5));
    let own = window_round(nearest);
    return Corners(layer_at(own, base), layer_at(own, base + Z), f, nearest, own);
}

fn layer_weights(f: vec3f) -> vec4f {
    return vec2f(1.0 - f.x, f.x).xyxy * vec2f(1.0 - f.y, f.y).xxyy;
}

fn linear(cube: Cube) -> vec4f {
    let w = layer_weights(cube.f);
    if DIM == 2 { return cube.low * w; }
    return (1.0 - cube.f.z) * (cube.low * w) + cube.f.z * (cube.high * w);
}
