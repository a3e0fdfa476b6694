// The first guess for liquid in free flight.

#kernel fall_freely
#import each_cell expected_change scene_grip
#read guess mobility
#table falls: array<f32>
#write out:guess
fn visit() {
    let live = vec3f(mobility(here).face > vec3f(0.0)) * (1.0 - gripped());
    set_out(here, guess(here) + live * falls[tile_number] * (clock.free_fall - expected_change(here)));
}
