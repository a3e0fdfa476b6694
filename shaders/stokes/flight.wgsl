// Corrections for liquid in free flight.

// For each tile: the momentum that `predicted` has over `unforced`, and the mass, along each axis.
#kernel tile_momenta
#import tiles scene_grip
#read predicted unforced:predicted mobility fluid_face
#storage momenta: array<vec4f>
@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let number = group_number(group) * 64u + thread;
    if number >= level.count { return; }
    var momentum = vec3f(0.0);
    var mass = vec3f(0.0);
    enter_tile(number);
    for (var index = 0u; index < 64u; index++) {
        if !move_to(index) { continue; }
        let k = mobility(here).face;
        let own = select(vec3f(0.0), 1.0 / k, k > vec3f(0.0));
        momentum += own * fluid_face(here).fraction * (predicted(here) - unforced(here));
        mass += own * (1.0 - gripped()) * (1.0 - gripped());
    }
    momenta[2u * number] = vec4f(momentum, 0.0);
    momenta[2u * number + 1u] = vec4f(mass, 0.0);
}

#kernel fly
#import each_cell expected_change scene_grip Drift
#read predicted guess mobility
#table drifts: array<Drift>
#write new_predicted:predicted new_guess:guess
fn visit() {
    let live = vec3f(mobility(here).face > vec3f(0.0)) * (1.0 - gripped());
    let drift = drifts[tile_number];
    set_new_predicted(here, predicted(here) - live * drift.velocity);
    set_new_guess(here, guess(here) + live * drift.falls * (clock.free_fall - expected_change()));
}
