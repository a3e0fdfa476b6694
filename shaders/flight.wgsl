// Corrections for liquid in free flight.

// For each tile: the momentum that `goal` has over `bare`, and the mass, along each axis.
#kernel tile_momenta
#import tiles
#read goal bare mobility
#storage momenta: array<vec4f>
@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let number = group_number(group) * 64u + thread;
    if number >= level.count { return; }
    var momentum = vec4f(0.0);
    var mass = vec4f(0.0);
    for (var index = 0u; index < 64u; index++) {
        if !enter(number, index) { continue; }
        let own = select(vec4f(0.0), 1.0 / mobility(here), mobility(here) > vec4f(0.0));
        momentum += own * (goal(here) - bare(here));
        mass += own;
    }
    momenta[2u * number] = momentum;
    momenta[2u * number + 1u] = mass;
}

// Each tile's entry in `drifts` is the speed to take out of the goal, and then 1 if it is in flight.
#kernel fly
#import each_cell clock
#read goal guess mobility
#table drifts: array<vec4f>
#write new_goal new_guess
fn visit() {
    let live = vec4f(vec3f(mobility(here).xyz > vec3f(0.0)), 0.0);
    let drift = drifts[tile_number];
    set_new_goal(here, goal(here) - live * drift);
    set_new_guess(here, guess(here) + live * drift.w * clock.dt * clock.gravity);
}
