// Differences over a cell's neighbours across its faces and its edges. The kernel gives two values for each, as `sampled_near(offset)`.

#part gradient
#import tiles
// Each is over two cells. Column `a` of `beside` has the sum of those that pass through the two neighbours along axis `a`.
struct Differences { central: vec3f, beside: mat3x3f }

fn difference(lane: i32, through: vec3i, axis: vec3i) -> f32 { return sampled_near(through + axis)[lane] - sampled_near(through - axis)[lane]; }

fn both_sides(lane: i32, a: vec3i, axis: vec3i) -> f32 {
    if all(a == vec3i(0)) { return 0.0; }
    return difference(lane, a, axis) + difference(lane, -a, axis);
}

fn differences(lane: i32) -> Differences {
    let central = vec3f(difference(lane, vec3i(0), X), difference(lane, vec3i(0), Y), difference(lane, vec3i(0), Z));
    return Differences(central, mat3x3f(
        vec3f(0.0, both_sides(lane, X, Y), both_sides(lane, X, Z)),
        vec3f(both_sides(lane, Y, X), 0.0, both_sides(lane, Y, Z)),
        vec3f(both_sides(lane, Z, X), both_sides(lane, Z, Y), 0.0),
    ));
}

fn smoothed_gradient(own: Differences) -> vec3f { return (2.0 * own.central + own.beside * vec3f(1.0)) / f32(4 * DIM); }

fn steepest_axis(slope: vec3f) -> vec3f {
    let size = abs(slope);
    return select(select(axis_of(2), axis_of(1), size.y >= size.z), axis_of(0), size.x >= max(size.y, size.z));
}
