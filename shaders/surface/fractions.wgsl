// L, the share of a box that the surface leaves liquid, and V, the share that is both liquid and fluid.

#part cut
#import phi cut_cube
fn cut_plane(p: Plane) -> f32 { return cut_cube(height(p), p.slope); }

fn midway(a: Plane, b: Plane) -> Plane { return Plane(0.5 * (a.slope + b.slope), 0.5 * (a.offset_phi + b.offset_phi)); }

// L on the face between a cell and the one `below` it along `axis`. On a curved surface the mean of two
// heights is too great by an eighth of the change in slope.
fn cut_face(own: Plane, below: Plane, axis: vec3f) -> f32 {
    let mean = midway(own, below);
    return cut_cube(height(mean) - 0.125 * dot(axis, own.slope - below.slope), mean.slope);
}

// L on the cell's lower faces, from the planes of the cell and of those below it.
fn cut_faces(own: Plane, xm: Plane, ym: Plane, zm: Plane) -> vec3f {
    return vec3f(cut_face(own, xm, axis_of(0)), cut_face(own, ym, axis_of(1)), select(0.0, cut_face(own, zm, axis_of(2)), DIM == 3));
}

// The plane at the edge between a cell, those below it along the axes `a` and `b`, and the one below it along both.
fn edge_plane(own: Plane, below_a: Plane, below_b: Plane, across: Plane, a: vec3f, b: vec3f) -> Plane {
    let mean = midway(midway(own, across), midway(below_a, below_b));
    let bend = dot(a + b, own.slope - across.slope) + dot(a - b, below_b.slope - below_a.slope);
    return Plane(mean.slope, mean.offset_phi - 0.0625 * bend);
}

#part overlap
#import solid_normal cut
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

// The area in a cell, as the rate at which V grows while the surface moves `step` to each side. A difference, unlike the
// cut's own area, is continuous when a flat surface crosses from one cell to the next.
fn cut_area(p: Plane, fluid: f32, alignment: f32, step: f32) -> f32 {
    let swollen = overlap(cut_cube(height(p) - step, p.slope), fluid, alignment);
    return 0.5 / step * (swollen - overlap(cut_cube(height(p) + step, p.slope), fluid, alignment));
}
