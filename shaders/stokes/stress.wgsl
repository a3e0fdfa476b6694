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
