//! Dry bodies, against the textbook.

use glam::{DQuat, DVec3};

use super::{Body, Response, advance};
use crate::scene::Scene;

const CELL: f64 = 0.01;

/// A box of 100 cells with these `solids`, and a speck of liquid that plays no part.
fn scene(dimension: usize, gravity: DVec3, solids: &str) -> Scene {
    let vector = |v: DVec3| format!("{:?}", &v.to_array()[..dimension]);
    let text = format!(
        "gravity = {}\ndomain = {{ min = {}, max = {}, resolution = 100 }}\ntime.end = 9\n\
         liquid = [{{ material = 'honey', shape.sphere = {{ center = {}, radius = 0.02 }} }}]\nsolid = [{solids}]",
        vector(gravity),
        vector(DVec3::ZERO),
        vector(DVec3::ONE),
        vector(DVec3::splat(0.97))
    );
    Scene::parse("test", &text, &[]).unwrap()
}

/// The bodies after each of so many steps.
fn run(scene: &Scene, dt: f64, steps: u32) -> Vec<Vec<Body>> {
    let step = |bodies: &mut Vec<Body>, k: u32| {
        let moved =
            advance(scene, bodies, [k.saturating_sub(1), k].map(|k| dt * f64::from(k)), 0.0);
        *bodies = Response::new(scene, moved, vec![None; bodies.len()], dt, k == 0).finish(None);
        Some(bodies.clone())
    };
    (0..=steps).scan(Body::all(scene), step).collect()
}

fn slope(degrees: f64) -> DVec3 {
    9.81 * DVec3::new(degrees.to_radians().sin(), -degrees.to_radians().cos(), 0.0)
}

#[track_caller]
fn assert_near(found: f64, exact: f64, share: f64) {
    assert!((found / exact - 1.0).abs() < share, "{found} for {exact}");
}

#[test]
fn a_thrown_body_follows_its_parabola() {
    let ball = "{ mass = 2, velocity = [1, 2], force = [3, 0], shape.sphere = { center = [0.2, 0.3], radius = 0.05 } }";
    let last = run(&scene(2, slope(0.0), ball), 0.01, 30)[30][0];
    assert!(last.place.distance(DVec3::new(0.5 + 0.75 * 0.09, 0.9 - 4.905 * 0.09, 0.0)) < 1e-9);
}

#[test]
fn a_disc_and_a_ball_roll_down_a_slope() {
    for (dimension, centre, share) in
        [(2, "[0.2, 0.061]", 2.0 / 3.0), (3, "[0.2, 0.061, 0.43]", 5.0 / 7.0)]
    {
        let ball =
            format!("{{ density = 900, shape.sphere = {{ center = {centre}, radius = 0.061 }} }}");
        let last = run(&scene(dimension, slope(10.0), &ball), 0.01, 70)[70][0];
        assert_near(last.velocity.x, share * slope(10.0).x * 0.7, 2e-3);
        assert_near(-last.spin.z * 0.061, last.velocity.x, 1e-3);
    }
}

#[test]
fn a_block_slides_only_beyond_its_angle_of_friction() {
    let block = "{ density = 900, friction = 0.4, shape.box = { min = [0.1, 0, 0.4], max = [0.23, 0.07, 0.51] } }";
    let [held, sliding] =
        [21.0, 30.0].map(|degrees| run(&scene(3, slope(degrees), block), 0.01, 50)[50][0]);
    assert!(held.velocity.length() < 1e-7 && (held.place.x - 0.165).abs() < 1e-3 * CELL);
    assert_near(sliding.velocity.x, 0.5 * (slope(30.0).x + 0.4 * slope(30.0).y), 2e-3);
}

#[test]
fn a_moving_floor_and_a_belt_bring_a_block_to_their_speed() {
    for motion in ["velocity", "surface_velocity"] {
        let solids = format!(
            "{{ density = 900, shape.box = {{ min = [0.1, 0.1], max = [0.2, 0.15] }} }}, \
             {{ {motion} = [0.5, 0], shape.box = {{ min = [-9, -9], max = [9, 0.1] }} }}"
        );
        let steps = run(&scene(2, slope(0.0), &solids), 0.01, 30);
        assert_near(steps[10][0].velocity.x, 0.3 * 9.81 * 0.1, 1e-2);
        assert_near(steps[30][0].velocity.x, 0.5, 1e-6);
    }
}

#[test]
fn a_hinged_bar_swings_with_its_period() {
    let bar = "{ density = 900, lock = ['x', 'y'], pivot = [0.5, 0.8], spin = 0.2, shape.box = { min = [0.48, 0.4], max = [0.52, 0.8] } }";
    let period =
        std::f64::consts::TAU * ((0.04 + (0.16 + 0.0016) / 12.0) / (9.81_f64 * 0.2)).sqrt();
    let last = run(&scene(2, slope(0.0), bar), period / 200.0, 200)[200][0];
    assert!(last.angle.abs() < 1e-4 && last.place == DVec3::new(0.5, 0.8, 0.0), "{last:?}");
    assert_near(last.spin.z, 0.2, 1e-3);
}

#[test]
fn a_tumbling_body_keeps_its_angular_momentum_and_its_energy() {
    let brick = "{ density = 900, spin = [0.1, 6, 0.2], shape.box = { min = [0.4, 0.45, 0.48], max = [0.6, 0.55, 0.52] } }";
    let scene = scene(3, DVec3::ZERO, brick);
    let steps = run(&scene, 0.01, 300);
    let [first, last] = [steps[0][0], steps[300][0]];
    let [before, after] = [first, last].map(|body| body.inertia(body.free(&scene)) * body.twist());
    assert!((after - before).norm() < 1e-9 * before.norm());
    assert_near(after.dot(&last.twist()), before.dot(&first.twist()), 1e-2);
    // It spins about its middle axis, and so turns over.
    assert!(steps.iter().any(|bodies| (bodies[0].turn * DVec3::Y).y < -0.9));
}

#[test]
fn what_is_dropped_comes_to_rest_on_its_face() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..4 {
        let spin = [(); 3].map(|()| 12.0 * random.f64() - 6.0);
        let cube = format!(
            "{{ density = 900, spin = {spin:?}, shape.box = {{ min = [0.4, 0.2, 0.4], max = [0.5, 0.3, 0.5] }} }}"
        );
        let steps = run(&scene(3, slope(0.0), &cube), 0.005, 300);
        let last = steps[300][0];
        assert!(
            (last.place.y - 0.05).abs() < 0.01 * CELL && last.twist().norm() < 1e-7,
            "{last:?}"
        );
        assert!(steps.iter().all(|bodies| bodies[0].place.y > 0.05 - 0.01 * CELL));
    }
}

#[test]
fn a_stack_stands_still_with_a_heavy_top_and_on_a_corner() {
    let solids = "{ density = 100, shape.box = { min = [0.1, 0], max = [0.3, 0.1] } }, \
         { density = 900, shape.box = { min = [0.1, 0.1], max = [0.3, 0.2] } }, \
         { density = 20000, shape.box = { min = [0.173, 0.2], max = [0.32, 0.3] } }, \
         { density = 900, shape.box = { min = [0.5, 0.1], max = [0.9, 0.14] } }, \
         { shape.box = { min = [0.4, -1], max = [0.553, 0.1] } }, \
         { shape.implicit = 'y - 0.1 + abs(x - 0.8312)' }";
    let steps = run(&scene(2, slope(0.0), solids), 0.02, 100);
    for (first, last) in steps[0].iter().zip(&steps[100]) {
        assert!(
            first.place.distance(last.place) < 0.05 * CELL && last.twist().norm() < 1e-5,
            "{last:?}"
        );
        assert!(last.turn.angle_between(DQuat::IDENTITY) < 2e-3);
    }
}

#[test]
fn bodies_that_collide_keep_their_momentum() {
    let solids = "{ mass = 1, velocity = [1, 0], shape.sphere = { center = [0.2, 0.5], radius = 0.06 } }, \
                  { mass = 3, shape.box = { min = [0.4, 0.47], max = [0.5, 0.7] } }";
    let last = &run(&scene(2, DVec3::ZERO, solids), 0.01, 40)[40];
    assert!((last[0].velocity + 3.0 * last[1].velocity).distance(DVec3::X) < 1e-6);
    assert!(last[1].velocity.x > 0.1 && last[1].spin.z > 0.0);
}
