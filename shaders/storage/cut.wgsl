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
