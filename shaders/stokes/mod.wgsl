// What the two Stokes solvers share. A stress is held as
//
//   normal       xyz: the deviatoric normal stresses     w: the pressure
//   tangential   xyz: the shear stresses on the edges
//
// each times L and in units of velocity.

#part trust
#import tiles
// How far a face's speed is to be believed: wholly once it is half liquid, and not at all if dead.
fn trust(mobility: vec4f) -> vec3f {
    return select(vec3f(0.0), min(2.0 / (mobility.xyz * mobility.w), vec3f(1.0)), mobility.xyz > vec3f(0.0));
}

fn trusted_speed(v: vec3f, mobility: vec4f) -> f32 { return max3(trust(mobility) * abs(v)); }

fn deviator(v: vec3f) -> vec3f { return AXES * (v - sum3(v) / f32(DIM)); }
