// Takes the velocity that a solve found out into the air and the solids.

#field extending {
    velocity: xyz,
    known_faces: w,    // as bits
}

// How much faster the solve left a face than the extension has it. That is 0 unless it is a sliver.
#field sliver_lead: xyz = 0

#part known
#import tiles Extending
fn known(own: Extending) -> vec3<bool> { return (vec3u(u32(own.known_faces)) & vec3u(1, 2, 4)) != vec3u(0u); }
fn with_known(u: vec3f, is_known: vec3<bool>) -> Extending { return Extending(u, f32(dot(vec3u(is_known), vec3u(1, 2, 4)))); }

#part sliver
// Below this L even a held face is noisy, and takes its velocity from others. At ½, surface tension would feed ripples a cell long.
const SLIVER = 0.1;

// A sliver's own velocity gives way to the extended one at a rate, the faster the less mass it has. All at once, that would be a force
// which grows as the steps shorten.
#part kept_lead
#import tiles clock sliver least_liquid
#read sliver_lead liquid_face
fn kept_lead() -> vec3f {
    let lightness = sqrt(SLIVER / max(liquid_face(here).fraction, vec3f(LEAST_LIQUID)));
    return saturate(1.0 - clock.pace * lightness) * sliver_lead(here);
}

// A face with little liquid falls freely unless a cell beside it keeps its stresses, and only then
// counts as known.
#kernel recover
#import each_cell known sliver
#read flux:vector wall inflow mobility stiffness fluid_face liquid_face normal_stress shear_stress
#write extending kept_normal:normal_stress kept_shear:shear_stress

fn visit() {
    let k = mobility(here).face;
    let fluid = fluid_face(here).fraction;
    let liquid = liquid_face(here).fraction;
    let u_s = wall(here);
    let solved = (flux(here) - (1.0 - fluid) * u_s.velocity) / max(fluid, vec3f(1e-6));
    let u = select(select(vec3f(0.0), u_s.velocity, k == vec3f(0.0)), solved, k > vec3f(0.0));
    let c = stiffness_star();
    let is_held = (k > vec3f(0.0)) & (max(c.cell.below, vec3f(c.cell.c)) > vec3f(0.0)) & (liquid >= vec3f(SLIVER));
    let is_full = (liquid >= vec3f(0.5)) & ((fluid > vec3f(0.0)) | (inflow(here).flux != vec3f(0.0)));
    set_extending(here, with_known(u, is_held | is_full | (AXES == vec3f(0.0))));
    set_kept_normal(here, unpack_normal_stress(select(vec4f(0.0), normal_stress_texel(here), c.cell.c > 0.0)));
    set_kept_shear(here, select(vec3f(0.0), shear_stress(here), c.edge.c > vec3f(0.0)));
}

// Gives each unknown face the mean of what its known neighbours say.
#part extend
#import each_cell known
#read extending
var<private> neighbours: vec3f;
var<private> their_sum: vec3f;

fn minmod(a: vec3f, b: vec3f) -> vec3f { return 0.5 * (sign(a) + sign(b)) * min(abs(a), abs(b)); }

fn add_neighbour(axis: vec3i, is_linear: vec3<bool>) {
    let first = extending(near(axis));
    var value = first.velocity;
    if any(is_linear) {
        let second = extending(near(2 * axis));
        let third = extending(near(3 * axis));
        let slope = minmod(first.velocity - second.velocity, second.velocity - third.velocity);
        value += select(vec3f(0.0), slope, is_linear & known(second) & known(third));
    }
    neighbours += vec3f(known(first));
    their_sum += select(vec3f(0.0), value, known(first));
}

fn extended(is_linear: vec3<bool>) -> Extending {
    let own = extending(here);
    if all(known(own)) { return own; }
    neighbours = vec3f(0.0);
    their_sum = vec3f(0.0);
    add_neighbour(X, is_linear);
    add_neighbour(-X, is_linear);
    add_neighbour(Y, is_linear);
    add_neighbour(-Y, is_linear);
    if DIM == 3 {
        add_neighbour(Z, is_linear);
        add_neighbour(-Z, is_linear);
    }
    let learns = !known(own) & (neighbours > vec3f(0.0));
    return with_known(select(own.velocity, their_sum / max(neighbours, vec3f(1.0)), learns), known(own) | learns);
}

// Keeps the slope, so that a spinning or stretching surface is carried to second order. Beside a solid or a nozzle the surface is
// held, and liquid may flow in from it. A slope that was carried upstream there would feed itself.
#kernel extend_linearly
#import extend sifted
#read solid
#write out:extending
fn has_known_neighbour() -> bool {
    let s = extending_star().known_faces;
    return any(((vec3u(s.below) | vec3u(s.above)) & vec3u(~u32(s.c))) != vec3u(0u));
}

fn visit() {
    var own = extending(here);
    if rarely(!all(known(own)) && has_known_neighbour()) { own = extended(on_lower_faces(solid_star().distance) > vec3f(1.0)); }
    set_out(here, own);
}

// A thread too thin to have known faces keeps the velocity that the solve gave it. On a dry face that
// means little.
#kernel extend_from_slivers
#import extend
#write out:extending
#read mobility liquid_face
fn visit() {
    let own = extended(vec3(false));
    let is_wet = min(mobility(here).face, liquid_face(here).fraction) > vec3f(0.0);
    set_out(here, with_known(own.velocity, known(own) | is_wet));
}

#kernel extend_evenly
#import extend
#write out:extending
fn visit() { set_out(here, extended(vec3(false))); }

// The last pass. Nothing flows into a solid, or out of one but from an inflow.
#kernel extend_up_to_solids
#import extend solid_normal whole_on_face sifted
#read fluid_face wall mobility recovered:extending
#write face_velocity sliver_lead
fn on_faces(offset: vec3i) -> vec3f { return extending(near(offset)).velocity - wall(near(offset)).velocity; }

// The part along `axis` of what flows into the solid at that face, which has `u`.
fn entering(u: vec3f, axis: vec3i) -> f32 {
    let along = vec3f(axis);
    if dot(fluid_face(here).fraction, along) > 0.0 { return 0.0; }
    let n = face_normal(axis);
    var whole = u - wall(here).velocity;
    if any(n * (1.0 - along) != vec3f(0.0)) { whole = whole_on_face(whole, axis); }
    return dot(n, along) * dot(n, whole);
}

fn visit() {
    var u = extended(vec3(false)).velocity;
    if rarely(any(fluid_face(here).fraction < AXES)) { u -= vec3f(entering(u, X), entering(u, Y), select(0.0, entering(u, Z), DIM == 3)); }
    set_face_velocity(here, u);
    set_sliver_lead(here, select(vec3f(0.0), recovered(here).velocity - u, mobility(here).face > vec3f(0.0)));
}
