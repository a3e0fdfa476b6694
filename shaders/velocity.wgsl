// The velocity before and after the Stokes solve, which works with the flux v = F u + (1 − F) u_s.
//
//   velocity   xyz: u on the faces     w: the faces where it is known, as bits
//   centre     xyz: u at the cell's centre
//   change     xyz: how much that changed in the last step

// The flux v* that the liquid would have without stress, the flux that it had, and its sources.
// The path back is straight, at the velocity expected halfway through the step. Then a body that
// drifts and spins keeps both motions, where a curved path would slow its spin.
#kernel predict
#import each_cell level_set cubic travel
#read centre change mobility fluid_face wall liquid_edge surface
#write goal guess sources
fn visit() {
    let k = mobility(here).xyz;
    let old = source(here).xyz;
    var carried = old;
    if max3(k) > 0.0 {
        let c = centre_star();
        let ahead = 0.5 * clock.warmth * f32(CUBIC) * change(here).xyz;
        carried.x = sample_source(-travel(ahead + vec3f(old.x, 0.5 * (c.c + c.xm).yz))).x;
        carried.y = sample_source(-travel(ahead + vec3f(0.5 * (c.c.x + c.ym.x), old.y, 0.5 * (c.c.z + c.ym.z)))).y;
        if DIM == 3 { carried.z = sample_source(-travel(ahead + vec3f(0.5 * (c.c + c.zm).xy, old.z))).z; }
    }
    let open = select(vec3f(0.0), fluid_face(here).xyz, k > vec3f(0.0));
    let fixed = select((1.0 - open) * wall(here).xyz, vec3f(0.0), k < vec3f(0.0));
    set_goal(here, vec4f(open * (carried + clock.dt * clock.gravity.xyz) + fixed, 0.0));
    set_guess(here, vec4f(clock.guessing * open * old + fixed, 0.0));

    // Out of the surface's reach, a cell that holds too much expands, and one with too little shrinks.
    let excess = select(0.0, surface(here).x - liquid_edge(here).w, phi_of(surface(here)) < -3.5);
    let rate = sign(excess) * min(max(abs(excess) - 1e-4, 0.0) * clock.feedback, clock.most_feedback);
    set_sources(here, vec4f(0.0, 0.0, 0.0, rate));
}

#part known
#import tiles
fn known(texel: vec4f) -> vec3<bool> { return (vec3u(u32(texel.w)) & vec3u(1, 2, 4)) != vec3u(0u); }
fn with_known(u: vec3f, is_known: vec3<bool>) -> vec4f { return vec4f(u, f32(dot(vec3u(is_known), vec3u(1, 2, 4)))); }

// A face with little liquid falls freely unless a cell beside it keeps its stresses, and only then
// counts as known.
#kernel recover
#import each_cell known
#read flux wall mobility stiffness fluid_face liquid_face normal tangential
#write velocity kept_normal kept_tangential
// Below this L even a held face is noisy. At ½, surface tension would feed ripples a cell long.
const SLIVER = 0.1;

fn visit() {
    let k = mobility(here).xyz;
    let fluid = fluid_face(here).xyz;
    let liquid = liquid_face(here).xyz;
    let u_s = wall(here);
    let solved = (flux(here).xyz - (1.0 - fluid) * u_s.xyz) / max(fluid, vec3f(1e-6));
    let u = select(select(vec3f(0.0), u_s.xyz, k == vec3f(0.0)), solved, k > vec3f(0.0));
    let c = stiffness_star();
    let is_held = (k > vec3f(0.0)) & (max(lower_w(c), c.c.www) > vec3f(0.0)) & (liquid >= vec3f(SLIVER));
    let is_full = (liquid >= vec3f(0.5)) & ((fluid > vec3f(0.0)) | vec3(u_s.w > 0.0));
    set_velocity(here, with_known(u, is_held | is_full | (AXES == vec3f(0.0))));
    let kept = c.c > vec4f(0.0);
    set_kept_normal(here, select(vec4f(0.0), normal(here), kept.w));
    set_kept_tangential(here, select(vec4f(0.0), tangential(here), kept));
}

// Gives each unknown face the mean of what its known neighbours say.
#part extend
#import each_cell known
#read velocity
#write out
var<private> votes: vec3f;
var<private> voted: vec3f;

fn minmod(a: vec3f, b: vec3f) -> vec3f { return 0.5 * (sign(a) + sign(b)) * min(abs(a), abs(b)); }

fn listen(axis: vec3i, is_linear: bool) {
    let first = velocity(near(axis));
    var says = first.xyz;
    if is_linear {
        let second = velocity(near(2 * axis));
        let third = velocity(near(3 * axis));
        says += select(vec3f(0.0), minmod((first - second).xyz, (second - third).xyz), known(second) & known(third));
    }
    votes += vec3f(known(first));
    voted += select(vec3f(0.0), says, known(first));
}

fn extended(is_linear: bool) -> vec4f {
    let own = velocity(here);
    if own.w == 7.0 { return own; }
    listen(X, is_linear);
    listen(-X, is_linear);
    listen(Y, is_linear);
    listen(-Y, is_linear);
    if DIM == 3 {
        listen(Z, is_linear);
        listen(-Z, is_linear);
    }
    let learns = !known(own) & (votes > vec3f(0.0));
    return with_known(select(own.xyz, voted / max(votes, vec3f(1.0)), learns), known(own) | learns);
}

// Keeps the slope, so that a spinning or stretching surface is carried to second order.
#kernel extend_linearly
#import extend
fn visit() { set_out(here, extended(true)); }

// A thread too thin to have known faces keeps the velocity that the solve gave it.
#kernel extend_from_slivers
#import extend
#read mobility
fn visit() {
    let own = extended(false);
    set_out(here, with_known(own.xyz, known(own) | (mobility(here).xyz > vec3f(0.0))));
}

#kernel extend_evenly
#import extend
fn visit() { set_out(here, extended(false)); }

// Nothing flows into a solid, or out of one but from an inflow.
#kernel stop_at_solids
#import each_cell solid_normal
#read velocity fluid_face wall
#write out
fn visit() {
    var u = velocity(here).xyz;
    let is_buried = (fluid_face(here).xyz == vec3f(0.0)) & (AXES > vec3f(0.0));
    if any(is_buried) {
        let n = solid_normal();
        u = select(u, u - n * dot(n, u - wall(here).xyz), is_buried);
    }
    set_out(here, vec4f(u, 0.0));
}

#kernel centre_velocity
#import each_cell
#read velocity old_centre
#write centre change
fn visit() {
    let u = velocity_star();
    let middle = vec4f(0.5 * (u.c.xyz + upper(u)), 0.0);
    set_centre(here, middle);
    set_change(here, middle - old_centre(here));
}
