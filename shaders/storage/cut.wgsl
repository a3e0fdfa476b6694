// A box, cut by a plane.

#part cut_cube
#import tiles
// The share of the unit cube about a point where `value + slope · x` is negative
// (Scardovelli and Zaleski 2000).
fn cut_cube(value: f32, slope: vec3f) -> f32 {
    let size = abs(slope) + 1e-5;
    let m = size / sum3(size);
    let low = min3(m);
    let high = max3(m);
    let middle = max(min(m.x, m.y), min(max(m.x, m.y), m.z));
    // The height of the plane above the nearer of the two extreme corners.
    let t = max(0.5 - abs(value) / sum3(size), 0.0);
    let over = max(t - vec2f(middle, high), vec2f(0.0));
    let corner = select(t * t * t / low, 3.0 * t * (t - low) + low * low, t > low);
    let wedge = (corner - dot(over * over, over) / low) / (6.0 * middle * high);
    let part = select(wedge, (t - 0.5 * (low + middle)) / high, t > low + middle);
    return select(part, 1.0 - part, value < 0.0);
}

#part cut_offset
#import cut_cube
// The `value` at which that is `share`. Its first guess is exact unless the plane cuts all three axes.
fn cut_offset(share: f32, slope: vec3f) -> f32 {
    let size = abs(slope) + 1e-5;
    let low = min3(size);
    let high = max3(size);
    let middle = max(min(size.x, size.y), min(max(size.x, size.y), size.z));
    let part = min(share, 1.0 - share);
    let corner = pow(max(6.0 * low * middle * high * part, 1e-30), 1.0 / 3.0);
    let wedge = 0.5 * low + sqrt(max(2.0 * middle * high * part - low * low / 12.0, 0.0));
    let depth = select(select(high * part + 0.5 * (low + middle), wedge, wedge < low + middle), corner, corner < low);
    var value = max(0.5 * sum3(size) - depth, 0.0);
    for (var i = 0; i < 2 * (DIM - 2); i++) {
        let found = cut_cube(value, slope);
        value += 0.01 * (found - part) / max(cut_cube(value - 0.01, slope) - found, 1e-9);
    }
    return select(value, -value, share > 0.5);
}
