// The density on the faces between two level layers.
//
// They rest only if each face's weight is a difference of one pressure, which depends on the height alone. The mean of two cells'
// densities is that only under gravity along an axis. So a face takes the mean along the line between the two centres, with the
// interface at the height that the cells' shares give it. That holds in cells that a solid cuts too.

// `height` is where the interface would be above the centre if it were level. `weight` is 0 in a cell of one density.
#field strata { height: x, weight: y, densities: zw }

#part upward
#import tiles clock
fn upward() -> vec3f { return -unit(clock.gravity); }

#kernel find_strata
#import each_cell mixture cut_offset upward sifted
#write strata
fn visit() {
    let parts = own_blend();
    var own = Strata();
    if rarely(any(fract(parts.shares) > vec4f(0.0))) {
        var range = vec2f(1e20, 0.0);
        for (var i = 0; i < PARTS; i++) {
            let density = diluted_density(properties(parts.numbers[i], vec3i(0), 0.0), concentration());
            range = select(range, vec2f(min(range.x, density), max(range.y, density)), parts.shares[i] > 0.0);
        }
        let heavy = saturate((mixture(vec3i(0), 0.0).material.density - range.x) / max(range.y - range.x, 1e-20));
        if range.y > range.x { own = Strata(-cut_offset(heavy, upward()), heavy * (1.0 - heavy), range); }
    }
    set_strata(here, own);
}

#part mean_density
#import tiles
fn face_density(cells: ScalarStar) -> vec3f { return on_lower_faces(cells); }

#part layered_density
#import cut_cube upward
#read strata
// The layers are level where the two cells differ by the second of these shares of what that predicts. Under the first they
// are mixed, or steep, or the wrong way up.
const LEVELNESS = vec2f(0.3, 0.8);

fn level_density(axis: vec3i, densities: vec2f) -> f32 {
    let below = strata(near(-axis));
    let above = strata(here);
    let mean = 0.5 * (densities.x + densities.y);
    if below.weight + above.weight == 0.0 { return mean; }
    let share = above.weight / (below.weight + above.weight);
    let rise = dot(upward(), vec3f(axis));
    let height = mix(below.height - 0.5 * rise, above.height + 0.5 * rise, share);
    let range = mix(below.densities, above.densities, share);
    let predicted = cut_cube(0.5 * rise - height, upward()) - cut_cube(-0.5 * rise - height, upward());
    let found = (densities.y - densities.x) / max(range.y - range.x, 1e-20);
    let is_level = smoothstep(LEVELNESS.x, LEVELNESS.y, (found * predicted + 1e-4) / (predicted * predicted + 1e-4));
    return mix(mean, mix(range.x, range.y, cut_cube(-height, vec3f(1.0, rise, 0.0))), is_level * length(upward()));
}

fn face_density(cells: ScalarStar) -> vec3f {
    let along_z = select(cells.c, level_density(Z, vec2f(cells.below.z, cells.c)), DIM == 3);
    return vec3f(level_density(X, vec2f(cells.below.x, cells.c)), level_density(Y, vec2f(cells.below.y, cells.c)), along_z);
}
