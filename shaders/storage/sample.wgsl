// Interpolation. Points are given relative to the visited cell's own sample of a field, so one
// sampler serves every stagger, and a point that has not moved is hit exactly.

#part linear
#import tiles
fn layer_at(c: vec3i) -> vec4u { return vec4u(at(c), at(c + X), at(c + Y), at(c + X + Y)); }

fn corners(offset: vec3f) -> Corners {
    let whole = floor(offset * AXES);
    let base = cell + vec3i(whole);
    return Corners(layer_at(base), layer_at(base + Z), offset * AXES - whole);
}

fn layer_weights(f: vec3f) -> vec4f {
    return vec2f(1.0 - f.x, f.x).xyxy * vec2f(1.0 - f.y, f.y).xxyy;
}

fn linear(cube: Cube) -> vec4f {
    let w = layer_weights(cube.f);
    if DIM == 2 { return cube.low * w; }
    return (1.0 - cube.f.z) * (cube.low * w) + cube.f.z * (cube.high * w);
}
