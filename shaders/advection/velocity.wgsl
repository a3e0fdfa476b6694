// The velocity that carries everything, in cells/s, and paths along it.

#field face_velocity: xyz
#field cell_velocity: xyz
// How much `cell_velocity` changed in the last step.
#field velocity_change: xyz = 0

#kernel centre_velocity
#import each_cell
#read face_velocity old:cell_velocity
#write cell_velocity velocity_change
fn visit() {
    let u = face_velocity_star();
    let middle = 0.5 * (u.c + upper(u));
    set_cell_velocity(here, middle);
    set_velocity_change(here, middle - old(here));
}

#part travel
#import clock
// The band reaches four cells, and interpolation needs one of them.
const MAX_TRAVEL = 3.0;

// How far something moving at `velocity` goes in a step.
fn travel(velocity: vec3f) -> vec3f { return clamp(velocity * clock.dt, vec3f(-MAX_TRAVEL), vec3f(MAX_TRAVEL)); }

// Where what is now at the cell's centre was a step ago, by the midpoint rule.
#part departure
#import linear travel
#read cell_velocity
fn departure() -> vec3f {
    let straight = -travel(cell_velocity(here));
    if !CUBIC { return straight; }
    return -travel(cell_velocity_at(corners(0.5 * straight)));
}
