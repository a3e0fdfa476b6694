// The velocity that carries everything, in cells/s, and paths along it.

#field face_velocity: xyz
#field cell_velocity: xyz
// `face_velocity` as it was a step before.
#field earlier_velocity: xyz = 0
// From a cell's centre to where the liquid that ends the step there began it.
#field departure: xyz

// The whole of a vector on the lower face along `axis`, where it is `own`. The kernel gives it for any cell's faces, as `on_faces(offset)`.
#part whole_on_face
#import tiles
fn centred(offset: vec3i) -> vec3f { return 0.5 * (on_faces(offset) + vec3f(on_faces(offset + X).x, on_faces(offset + Y).y, on_faces(offset + Z).z)); }
fn whole_on_face(own: vec3f, axis: vec3i) -> vec3f { return mix(0.5 * (centred(vec3i(0)) + centred(-axis)), own, vec3f(axis)); }

#kernel centre_velocity
#import each_cell
#read face_velocity
#write cell_velocity
fn visit() {
    let u = face_velocity_star();
    set_cell_velocity(here, 0.5 * (u.c + upper(u)));
}

// The velocity halfway through the step, from the last two (Adams and Bashforth's rule).
#kernel extrapolate_velocity
#import each_cell clock
#read face_velocity earlier_velocity
#write faces:face_velocity cells:cell_velocity
// A face that either extension did not reach holds exactly 0 for it, and has no trend.
fn halfway(now: vec3f, before: vec3f) -> vec3f {
    return select(now, now + 0.5 * clock.dt / clock.last_dt * (now - before), min(abs(now), abs(before)) > vec3f(0.0));
}

fn visit() {
    let u = face_velocity_star();
    let before = earlier_velocity_star();
    let own = halfway(u.c, before.c);
    set_faces(here, own);
    set_cells(here, 0.5 * (own + halfway(upper(u), upper(before))));
}

// A path goes back a step by the midpoint rule, and then a step more along the parabola that has the liquid's velocity there.
#kernel trace_paths
#import each_cell linear clock inflows sifted
#read halfway:cell_velocity cell_velocity
#write departure earlier_departure:departure
// A velocity in the air may be far greater than any in the liquid. It goes at most this many cells further than the fastest of those.
const OVERRUN = 2.0;
// A longer path is traced in two halves.
const LONG_PATH = 2.0;

fn travel(velocity: vec3f, time: f32) -> vec3f {
    let most = vec3f(max(time * clock.speed, 1.0) + OVERRUN);
    return clamp(velocity * time, -most, most);
}

// Liquid that was still in a nozzle went as it does at the mouth.
fn source_of(point: vec3f) -> Corners { return corners(within_jets(point, MOUTH_DEPTH)); }

// The velocity halfway along a path of this `time` back from `end`, where it is `last`.
fn mean_from(end: vec3f, last: vec3f, time: f32) -> vec3f { return halfway_at(source_of(end - 0.5 * travel(last, time))); }

fn visit() {
    var mean = halfway(here);
    if CUBIC && !rarely(clock.dt * length(mean) > LONG_PATH) {
        mean = mean_from(vec3f(0.0), mean, clock.dt);
    } else if CUBIC {
        let later = mean_from(vec3f(0.0), mean, 0.5 * clock.dt);
        let middle = -0.5 * travel(later, clock.dt);
        mean = 0.5 * (later + mean_from(middle, 2.0 * later - mean, 0.5 * clock.dt));
    }
    let start = -travel(mean, clock.dt);
    let first = cell_velocity_at(source_of(start));
    let earlier_mean = first - (mean - first) / max(clock.step_ratio, 1e-3);
    set_departure(here, start);
    set_earlier_departure(here, start - travel(earlier_mean, clock.last_dt));
}

// How far the velocity is from what was expected of it, over Δt (Δt + Δt_before). That is half its second derivative in time.
#field surprise: xyz = 0

#part surprise_scale
#import clock
fn surprise_scale() -> f32 { return clock.dt * select(0.5 * clock.dt, clock.dt + clock.last_dt, clock.last_dt > 0.0); }

#kernel find_surprise
#import each_cell surprise_scale
#read cell_velocity old:cell_velocity halfway:cell_velocity
#write surprise
// After a fresh start the velocity may instead have jumped at once to what it is halfway, as a thick liquid's does.
fn visit() {
    let later = cell_velocity(here) - halfway(here);
    let bend = later - (halfway(here) - old(here));
    let has_jumped = clock.last_dt == 0.0 && length(later) < length(bend);
    set_surprise(here, select(vec3f(0.0), select(bend, later, has_jumped) / surprise_scale(), clock.dt > 0.0));
}

// How much the solve's first guess is ahead of the old velocity.
#part expected_change
#import tiles clock
#read face_velocity halfway_velocity:face_velocity
fn expected_change(at: u32) -> vec3f { return clock.lead * (halfway_velocity(at) - face_velocity(at)); }
