// The stress that a solve finds. Each part is times L, and in units of velocity.

#field normal_stress { deviator: xyz, pressure: w }
// On the edges.
#field shear_stress: xyz

#part stress_force
#import stencil
#read normal_stress shear_stress
// −Bᵀ s
fn stress_force() -> vec3f {
    let n = normal_stress_star();
    return (n.deviator.c - lower(n.deviator)) - (n.pressure.c - n.pressure.below) + shear_force(edges_round_faces(shear_stress_star()));
}

#part deviator
#import tiles
fn deviator(v: vec3f) -> vec3f { return AXES * (v - sum3(v) / f32(DIM)); }

// A step that only settles the liquid finds no stress, and leaves the rate as it was.
#kernel find_shear_rate
#import each_cell clock least_fluid
#read new_normal_stress:normal_stress new_shear_stress:shear_stress stiffness fluid_face fluid_edge shear_rate
#write out:shear_rate
// The rates on a cell's edges, and whether each is known.
fn edge_rates(at: u32) -> mat2x3f {
    let c = stiffness(at).edge * fluid_edge(at).fraction;
    let is_known = c > vec3f(0.0);
    return mat2x3f(select(vec3f(0.0), new_shear_stress(at) / c, is_known), vec3f(is_known));
}

fn visit() {
    let own = edge_rates(here);
    let x = edge_rates(near(X));
    let y = edge_rates(near(Y));
    let z = edge_rates(near(Z));
    let round_x = own + y + z + edge_rates(near(Y + Z));
    let round_y = own + z + x + edge_rates(near(Z + X));
    let round_z = own + x + y + edge_rates(near(X + Y));
    let counts = vec3f(round_x[1].x, round_y[1].y, round_z[1].z);
    let shearing = vec3f(round_x[0].x, round_y[0].y, round_z[0].z) / max(counts, vec3f(1.0));
    let c = stiffness(here).cell * max(fluid_face(here).cell_fraction, LEAST_FLUID);
    let stretching = select(vec3f(0.0), new_normal_stress(here).deviator / c, c > 0.0);
    let rate = sqrt(dot(shearing, shearing) + 2.0 * dot(stretching, stretching));
    var found = shear_rate(here);
    if clock.per_pascal > 0.0 { found = ShearRate(rate * f32(c > 0.0), f32(c > 0.0)); }
    set_out(here, found);
}
