// What the two Stokes solvers share. A stress is held as
//
//   normal       xyz: the deviatoric normal stresses     w: the pressure
//   tangential   xyz: the shear stresses on the edges
//
// each times L and in units of velocity.

#part trusted
#import tiles
#read trust
fn trusted_speed(v: vec3f) -> f32 { return max3(trust(here).xyz * abs(v)); }

#part deviator
#import tiles
fn deviator(v: vec3f) -> vec3f { return AXES * (v - sum3(v) / f32(DIM)); }
