// Clamped cubic interpolation, for semi-Lagrangian advection.

// Samples `sampled(at)`, which the kernel provides: linearly, plus what a cubic adds along each axis through the
// nearest sample. That is third order in 14 loads, and is kept within the eight samples round the point.
#part cubic_of
#import linear
fn beside(k: Corners, offset: vec3i) -> vec4f { return sampled(through(k.window, k.nearest + offset)); }

fn bend(k: Corners, middle: vec4f, axis: vec3i, f: f32) -> vec4f {
    let towards = select(axis, -axis, f >= 0.5);
    let t = min(f, 1.0 - f);
    let next = beside(k, towards);
    let near_curve = beside(k, -towards) - 2.0 * middle + next;
    let far_curve = middle - 2.0 * next + beside(k, 2 * towards);
    return -t * (1.0 - t) / 6.0 * ((2.0 - t) * near_curve + (1.0 + t) * far_curve);
}

fn lowest(m: mat4x4f) -> vec4f { return min(min(m[0], m[1]), min(m[2], m[3])); }
fn highest(m: mat4x4f) -> vec4f { return max(max(m[0], m[1]), max(m[2], m[3])); }

// `cube` has the samples at `k`.
fn cubic(cube: Cube, k: Corners) -> vec4f {
    var value = linear(cube);
    if !CUBIC { return value; }
    let middle = beside(k, vec3i(0));
    value += bend(k, middle, X, cube.f.x) + bend(k, middle, Y, cube.f.y);
    if DIM == 3 { value += bend(k, middle, Z, cube.f.z); }
    return clamp(value, min(lowest(cube.low), lowest(cube.high)), max(highest(cube.low), highest(cube.high)));
}

// The same, for the packed field `source`.
#part cubic
#import cubic_of
#read source
fn sampled(at: u32) -> vec4f { return source(at); }
fn sample_source(offset: vec3f) -> vec4f {
    let k = corners(offset);
    return cubic(source_cube(k), k);
}
