// Liquid that is too thin for the level set is carried diluted: in a sheet, thread or film of the least thickness
// that the grid can hold, of which a share c is liquid. Its density and viscosity are c times their own, so its
// weight and its resistance to stretching are right.

#field dilution {
    weighted: x = 0,      // c, times the next
    weight: y = 0,        // 1, or 0 in a cell that is clear of the liquid
    is_shallow: z = 0,    // from 0 to 1
}

#part concentration
#import tiles config
#read dilution
fn known_concentration(weighted: f32, weight: f32, otherwise: f32) -> f32 {
    return select(otherwise, weighted / weight, weight > 0.0);
}

// c here, or else that of the neighbours.
fn concentration() -> f32 {
    if !DILUTES { return 1.0; }
    let d = dilution_star();
    let around = known_concentration(sum3(d.weighted.below + d.weighted.above), sum3(d.weight.below + d.weight.above), 1.0);
    return known_concentration(d.c.weighted, d.c.weight, around);
}

// c of what comes through the faces in a step, from a distance of `travel`.
#part passing_concentration
#import concentration linear
fn passing_concentration(travel: vec3f) -> vec3f {
    if !DILUTES { return vec3f(1.0); }
    let d = dilution_star();
    if all(d.weighted.below == d.weight.below) && all(d.weighted.above == d.weight.above) { return vec3f(1.0); }
    var c = vec3f(0.0);
    for (var i = 0; i < DIM; i++) {
        let upstream = dilution_at(corners(-0.5 * (axis_of(i) + travel)));
        c += axis_of(i) * known_concentration(upstream.weighted, upstream.weight, concentration());
    }
    return c;
}
