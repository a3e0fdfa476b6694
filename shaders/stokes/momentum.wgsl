// Keeps the momentum of runny liquid.
//
// Two parts of a step are right at each point but not in their sum: advection, which interpolates, and the force from
// curvature. In thick liquid their errors are lost to viscosity, but a drop of water would coast off on them. So the host
// sums both errors over each body of liquid, and the rigid motion that they stand for is taken out before the solve.
//
// Tension may give a body only what the walls take up. It has no sum along a direction in which they do not change (Noether).

// On the faces as the solve left them, and a step before that.
#field momentum: xyz = 0
#field face_masses: xyz = 0
#field earlier_momentum: xyz = 0
#field earlier_masses: xyz = 0

#part whole_mass
#import face_mass
#read liquid_face
// ρ L, which is the mass of a face that no solid cuts.
fn whole_mass() -> vec3f {
    return select(vec3f(0.0), on_lower_faces(mobility_star().density) * face_liquid(liquid_face(here)), mobility(here).face > vec3f(0.0));
}

// Off the solver's tiles a field holds nothing of use.
fn weighed(mass: vec3f, value: vec3f) -> vec3f { return select(vec3f(0.0), mass * value, mass > vec3f(0.0)); }

#kernel find_momentum
#import each_cell whole_mass
#read flux:vector fluid_face wall
#write momentum face_masses
fn visit() {
    let open = fluid_face(here).fraction;
    set_momentum(here, weighed(whole_mass(), flux(here) - (1.0 - open) * wall(here).velocity));
    set_face_masses(here, whole_mass() * open);
}

#kernel plot_sums
#import each_plot whole_mass coasting touches_exit solid_normal cut_pressure kept_lead
#read momentum face_masses earlier_momentum earlier_masses pull:vector excess:vector fluid_face fluid_edge inflow
#storage sums: array<TileSums>
struct Motion { masses: vec3f, moment: vec3f, momentum: vec3f, angular_momentum: vec3f }
struct Impulse { linear: vec3f, angular: vec3f }
struct TileSums { earlier: Motion, last: Motion, coasting: Motion, pull: Impulse, excess: Impulse, spread: mat3x3f, walls: mat3x3f, wet_wall: vec3f, is_open: f32 }

var<private> own: TileSums;

// Of the cell's faces.
fn middle() -> vec3f { return place() - 0.5 * AXES / f32(DIM); }
fn mean(masses: vec3f) -> f32 { return sum3(masses) / f32(DIM); }
fn squared(v: vec3f) -> mat3x3f { return mat3x3f(v.x * v, v.y * v, v.z * v); }

fn added(sum: Motion, masses: vec3f, faces: vec3f) -> Motion {
    return Motion(sum.masses + masses, sum.moment + mean(masses) * middle(), sum.momentum + faces, sum.angular_momentum + cross(place(), faces));
}

fn pushed(sum: Impulse, share: vec3f, impulse: vec3f) -> Impulse {
    let own = weighed(share, impulse);
    return Impulse(sum.linear + own, sum.angular + cross(place(), own));
}

// A wall changes along its normal, and the way in which its contact angle does.
fn add_wall() {
    let open = fluid_face_star().fraction;
    let wet = liquid_face(here).cell_fraction * (upper(open) - open.c);
    if all(wet == vec3f(0.0)) { return; }
    own.wet_wall += wet;
    own.walls += length(wet) * squared(solid_normal());
    if WETS { own.walls += length(wet) * squared(rise(fluid_edge_star().wetting)); }
}

fn visit() {
    let open = fluid_face(here).fraction;
    let masses = whole_mass() * open;
    let pulled = sign(masses) * open * f32(PULLS);
    own.earlier = added(own.earlier, earlier_masses(here), earlier_momentum(here));
    own.last = added(own.last, face_masses(here), momentum(here));
    own.coasting = added(own.coasting, masses, weighed(masses, coasting(here) + kept_lead()));
    own.pull = pushed(pushed(own.pull, pulled, pull(here)), sign(masses) * open, cut_pressure());
    own.excess = pushed(own.excess, pulled, excess(here));
    own.spread += mean(masses) * squared(middle());
    add_wall();
    if max3(masses + face_masses(here)) > 0.0 && (inflow(here).number > 0.0 || touches_exit()) { own.is_open = 1.0; }
}

fn finish() { sums[plot_number] = own; }

// `out` starts as a copy of `predicted`.
#kernel remove_drift
#import each_plot
#read predicted mobility fluid_face
// A velocity and a spin.
#table drifts: array<mat2x3f>
#write out:predicted
fn visit() {
    let drift = fluid_face(here).fraction * (drifts[plot_number][0] + cross(drifts[plot_number][1], place()));
    set_out(here, predicted(here) - select(vec3f(0.0), drift, mobility(here).face > vec3f(0.0)));
}

fn finish() {}
