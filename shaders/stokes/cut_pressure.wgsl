// The pressure that the solve misses in a cut cell.
//
// Under the surface, pressure grows with depth. The solve knows it along the line through a cell's centre, but a face is pushed by
// its mean over the cell's section. So a layer would feel all of a wave's slope if it covered the centres, and none if it did not,
// and the wave would gain or lose energy by its level. The difference is added as a normal stress, which keeps momentum.

#kernel find_cut_pressure
#import each_cell phi coasting expected_change sifted
#read plane liquid_face mobility fluid_face stiffness
#write missed:vector
// Over the section across each axis, the mean of the depth in the liquid, less that at the middle.
fn missed_depth(p: Plane) -> vec3f {
    let a = max(abs(p.slope.yzx), abs(p.slope.zxy)) + 2e-5;
    let b = min(abs(p.slope.yzx), abs(p.slope.zxy)) + 1e-5;
    let outer = max(0.5 * (a + b) - abs(height(p)), vec3f(0.0));
    let inner = max(0.5 * (a - b) - abs(height(p)), vec3f(0.0));
    return min(outer, b) * (outer * outer + outer * inner + inner * inner) / (6.0 * a * b);
}

// The gradient is known only from the steps before, so what it gives a face must be less than the change that it was found from.
// On a level surface the missed depth is at most this share of the face's liquid. On a slanted one it may be all of it, and at the
// tip of a spike far more. Beyond this share it takes no more of the gradient than the liquid's weight would give.
const MOST_DEPTH = 0.25;

fn bounded(depth: vec3f, gradient: f32) -> vec3f {
    let faces = liquid_face_star().fraction;
    let liquid = min(faces.c, upper(faces));
    let safe = min(depth, MOST_DEPTH * liquid);
    return gradient * safe + clamp(gradient, 0.0, mobility(here).density * length(clock.fall)) * (min(depth, liquid) - safe);
}

// The flux that stress is expected to take off a cell's faces, which is that pressure's gradient.
fn support(at: u32) -> vec3f {
    return select(vec3f(0.0), fluid_face(at).fraction * (coasting(at) + clock.fall - face_velocity(at) - expected_change(at)), mobility(at).face > vec3f(0.0));
}

fn visit() {
    var missed = vec3f(0.0);
    let p = plane(here);
    if rarely(abs(height(p)) < 1.0 && stiffness(here).cell > 0.0) {
        let open = fluid_face_star().fraction;
        let liquid = liquid_face_star().fraction;
        let above = vec3f(support(near(X)).x, support(near(Y)).y, support(near(Z)).z);
        let gradient = clock.warm_start * mobility(here).density * (liquid.c * support(here) + upper(liquid) * above) / max(liquid.c * open.c + upper(liquid) * upper(open), vec3f(1e-9));
        missed = bounded(missed_depth(p), -dot(gradient, p.slope) / max(dot(p.slope, p.slope), LEAST_SLOPE));
    }
    set_missed(here, missed);
}

// Its impulse on the cell's faces. Beside a solid the surface is continued and not carried, so in runny liquid its slope there would
// feed itself. A level face does without. Any other needs it, to be at rest.
#part cut_pressure
#import tiles clock
#read missed:vector solid
// A face is clear of the solids when its cells are further than the second of these from them.
const CLEARANCES = vec2f(1.0, 1.5);
// From this sine on, its axis is not level.
const TILTED = 0.02;

fn cut_pressure() -> vec3f {
    let force = lower(missed_star()) - missed(here);
    if !RUNS { return force; }
    let walls = solid_star().distance;
    let is_clear = smoothstep(vec3f(CLEARANCES.x), vec3f(CLEARANCES.y), min(walls.below, vec3f(walls.c)));
    return max(is_clear, saturate(abs(unit(clock.gravity)) / TILTED)) * force;
}
