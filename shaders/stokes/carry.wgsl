// Carries momentum along the paths, to the faces that are solved for.

// The velocity `source` that the liquid on each face had at its departure, `steps` steps ago.
#kernel carry_velocity
#import each_cell cubic clock solid_normal inflows FaceVelocity sparse
#read departure mobility halfway_faces:face_velocity halfway:cell_velocity fluid_face wall
#uniform steps: u32
#write out:face_velocity
// The faces of a nozzle have its jet's velocity down to this depth.
const JET_DEPTH = 0.5;

// Liquid that was still in a nozzle had the velocity that it has at the mouth.
fn carried_to(axis: vec3i, path: vec3f, time: f32) -> vec3f {
    let face = -0.5 * vec3f(axis);
    return unpack_face_velocity(sample_source(within_jets(face + renewed(path, axis, time), JET_DEPTH) - face));
}

// A face takes the mean of its two cells' paths, but goes at its own speed along its own axis.
fn face_paths(time: f32) -> mat3x3f {
    let d = departure_star();
    let w = halfway_star();
    let own = time * (0.5 * (w.c + lower(w)) - halfway_faces(here));
    return mat3x3f(0.5 * (d.c + d.xm) + own * axis_of(0), 0.5 * (d.c + d.ym) + own * axis_of(1), 0.5 * (d.c + d.zm) + own * axis_of(2));
}

// What flows towards a wall renews the liquid on a face that the wall cuts 1 / F times as fast as on a whole one. If the face kept
// its speed for longer, it would give that to all this liquid for nothing, and a jet along the wall would feed itself.
fn renewed(path: vec3f, axis: vec3i, time: f32) -> vec3f {
    let open = dot(fluid_face(here).fraction, vec3f(axis));
    if fract(open) == 0.0 { return path; }
    let n = face_normal(axis);
    let approach = max(dot(n, path + time * wall(here).velocity), 0.0);
    return path + min(approach * (1.0 / open - 1.0), 1.0) * n;
}

fn visit() {
    var u = vec3f(0.0);
    if max3(mobility(here).face) > 0.0 {
        let time = clock.dt + select(0.0, clock.last_dt, steps == 2u);
        let paths = face_paths(time);
        u.x = carried_to(X, paths[0], time).x;
        u.y = carried_to(Y, paths[1], time).y;
        if DIM == 3 { u.z = carried_to(Z, paths[2], time).z; }
    }
    set_out(here, u);
}

// With u₁ and u₂ the velocities that the liquid had one step and two steps ago, it would reach u₁ + r β (u₁ − u₂) with no force.
// `Span` in clock.rs has r and β.
#part coasting
#import tiles clock
#read carried:face_velocity earlier_carried:face_velocity
fn coasting(at: u32) -> vec3f {
    let r = clock.step_ratio;
    return carried(at) + r * r / (1.0 + 2.0 * r) * (carried(at) - earlier_carried(at));
}
