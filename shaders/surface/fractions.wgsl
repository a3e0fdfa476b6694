// L, the share of a box that the surface leaves liquid, and V, the share that is both liquid and fluid.

#part cut
#import phi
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

fn cut_plane(p: Plane) -> f32 { return cut_cube(height(p), p.slope); }

fn midway(a: Plane, b: Plane) -> Plane { return Plane(0.5 * (a.slope + b.slope), 0.5 * (a.offset_phi + b.offset_phi)); }

// L on the cell's lower faces, from the planes of the cell and of those below it.
fn cut_faces(own: Plane, xm: Plane, ym: Plane, zm: Plane) -> vec3f {
    return vec3f(cut_plane(midway(own, xm)), cut_plane(midway(own, ym)), select(0.0, cut_plane(midway(own, zm)), DIM == 3));
}

// L on the edge between four cells.
fn cut_edge(a: Plane, b: Plane, c: Plane, d: Plane) -> f32 {
    let slope = 0.25 * (a.slope + b.slope + c.slope + d.slope);
    return cut_plane(Plane(slope, 0.25 * (a.offset_phi + b.offset_phi + c.offset_phi + d.offset_phi)));
}

// No sample of a cell is cut when φ at its centre is further than this from zero.
const UNCUT = 2.0;

#part overlap
#import solid_normal Plane
// How well the outward normals of the liquid and the solid agree.
fn alignment(plane: Plane, fluid: f32) -> f32 {
    if fluid == 0.0 || fluid == 1.0 { return 0.0; }
    return dot(unit(plane.slope), solid_normal());
}

// V: exact for parallel or perpendicular planes.
fn overlap(liquid: f32, fluid: f32, alignment: f32) -> f32 {
    let parallel = select(min(liquid, fluid), max(liquid + fluid - 1.0, 0.0), alignment > 0.0);
    return mix(liquid * fluid, parallel, alignment * alignment);
}
