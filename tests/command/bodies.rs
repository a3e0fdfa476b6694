//! Free solids, as a user meets them. `viscid verify` has their accuracy.

use super::{Desk, Outcome};

const POOL: &str = r#"
    domain = { min = [0, 0], max = [0.1, 0.08], resolution = 40 }
    time = { end = 0.5, fps = 10 }
    materials.oil = { density = 1000, viscosity = 0.5 }
    liquid = [{ material = "oil", shape.implicit = "y - 0.05" }]
    solid = [{ name = "ball", density = 2000, shape.sphere = { center = [0.0513, 0.03], radius = 0.01 } }]"#;

fn pool() -> Desk {
    let desk = Desk::new();
    desk.write("pool.toml", POOL);
    desk
}

fn check(desk: &Desk, settings: &[&str]) -> Outcome {
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    desk.viscid(&Vec::from_iter(["check", "pool.toml"].into_iter().chain(settings)))
}

fn last(desk: &Desk, column: &str) -> f64 {
    *desk.history()[column].last().unwrap()
}

#[test]
fn a_bad_free_solid_is_refused_with_the_cause() {
    let fixed = "solid.0={ shape.sphere = { center = [0.05, 0.03], radius = 0.01 } }";
    let ball = "{ density = 900, shape.sphere = { center = [0.05, 0.03], radius = 0.01 } }";
    let (twins, pin) = (
        format!("solid=[{ball}, {ball}]"),
        format!(
            "solid=[{ball}, {{ shape.sphere = {{ center = [0.051, 0.03], radius = 0.004 }} }}]"
        ),
    );
    let cases: [(&[&str], &str); 18] = [
        (&["solid.0.density=0"], "needs some mass"),
        (&[fixed, "solid.0.mass=-1"], "needs some mass"),
        (&["solid.0.mass=1"], "not both"),
        (&[fixed, "solid.0.mass='2 kg'"], "kg/m"),
        (&[fixed, "solid.0.force=[0, 1]"], "has no mass"),
        (&[fixed, "solid.0.friction=0.1"], "only on free solids"),
        (&["solid.0.shape={ half_space = { point = [0, 0.01], normal = [0, 1] } }"], "unbounded"),
        (&["solid.0.shape={ implicit = 'abs(y - 0.03) - 0.01' }"], "unbounded"),
        (&["solid.0.shape={ implicit = 'x^2 + 1' }"], "encloses nothing"),
        (&["solid.0.invert=true"], "unbounded"),
        (&["solid.0.keyframe=[{ time = 1, translate = [0, 1] }]"], "keyframes"),
        (&[&twins], "starts inside solid.1"),
        (&[&pin], "starts inside solid.1"),
        (&["solid.0.shape.sphere.center=[0.05, 0.008]"], "inside a wall"),
        (&["solid.0.lock=['z']"], "a 2D scene has only"),
        (&["solid.0.pivot=[0, 0]"], "hinge"),
        (&["method=lagrangian"], "lagrangian method cannot do free solids"),
        (&["method=steady"], "steady method cannot do free solids"),
    ];
    let desk = pool();
    for (settings, words) in cases {
        check(&desk, settings).fails(2, &["solid.0", words]);
    }
}

#[test]
fn only_a_body_of_under_three_cells_gets_a_warning() {
    let desk = pool();
    let small = check(&desk, &["solid.0.shape.sphere.radius=0.0035"]).succeeds();
    assert!(small.stderr.contains("solid.0 is only 2.8 cells across"), "{}", small.stderr);
    for quiet in [
        "solid.0.shape.sphere.radius=0.004",
        "solid.0.shape.sphere.center=[0.05, 0.01]",
        "solid.0.lock=['X', 'Spin-Z']",
    ] {
        assert_eq!(check(&desk, &[quiet]).succeeds().stderr, "", "{quiet}");
    }
}

#[test]
fn both_solvers_rest_a_ball_on_the_floor_under_its_buoyancy() {
    let desk = pool();
    let buoyancy = 1000.0 * 9.81 * std::f64::consts::PI * 1e-4;
    let heights = ["multigrid", "jacobi"].map(|kind| {
        desk.run("pool.toml", &[&format!("solver.kind={kind}"), "time.end=0.8"]).succeeds();
        assert!((last(&desk, "solid.ball.position_y") - 0.01).abs() < 2e-5, "{kind}");
        assert!((last(&desk, "solid.ball.force_y") / buoyancy - 1.0).abs() < 0.01, "{kind}");
        desk.history()["solid.ball.position_y"][10]
    });
    assert!(heights[0] < 0.028 && (heights[0] - heights[1]).abs() < 1e-4, "{heights:?}");
    let header = desk.read("out/history.csv").lines().next().unwrap().replace("solid.ball.", "");
    assert!(header.ends_with(
        "force_x,force_y,torque_z,position_x,position_y,velocity_x,velocity_y,spin_z,angle,\
         momentum_x,momentum_y,angular_momentum_z,potential_energy,surface_area,pieces"
    ));
}

#[test]
fn a_light_block_floats_off_the_floor_whatever_the_airs_pressure() {
    let block = "solid.0={ name = 'block', density = 400, shape.box = { min = [0.03, 0], max = [0.061, 0.0113] } }";
    let desk = pool();
    let heights = ["0", "1e4"].map(|pressure| {
        let settings = [
            block,
            "materials.oil.viscosity=0.1",
            "time.end=2",
            &format!("surface.pressure={pressure}"),
        ];
        desk.run("pool.toml", &settings).succeeds();
        // It is still bobbing, so this is its mean over the last half second.
        let history = desk.history();
        let late = (0..history["time"].len()).filter(|&row| history["time"][row] > 1.5);
        late.map(|row| history["dt"][row] * history["solid.block.position_y"][row]).sum::<f64>()
            / 0.5
    });
    // Archimedes puts its middle at 0.0490. The film that it lifts is still (μ w² / ρ g t)^⅓ = 0.0012 thick, and sinks it by 0.7 of that.
    assert!(
        (heights[0] - 0.0482).abs() < 5e-4 && (heights[0] - heights[1]).abs() < 1e-4,
        "{heights:?}"
    );
}

#[test]
fn a_body_goes_round_a_periodic_domain_with_its_liquid() {
    let desk = pool();
    let settings = [
        "domain.walls={ x = 'periodic', y = 'slip' }",
        "solid.0.density=1000",
        "solid.0.velocity=[0.3, 0]",
        "liquid.0.velocity=[0.3, 0]",
    ];
    desk.run("pool.toml", &settings).succeeds();
    assert!((last(&desk, "solid.ball.position_x") - 0.2013).abs() < 5e-4);
    assert!((last(&desk, "solid.ball.position_y") - 0.03).abs() < 1e-4);
}

#[test]
fn a_body_that_leaves_by_an_open_wall_does_not_shorten_the_steps() {
    let desk = pool();
    let settings = [
        "domain.walls={ y_max = 'open' }",
        "solid.0.shape.sphere.center=[0.05, 0.07]",
        "solid.0.force=[0, 100]",
    ];
    desk.run("pool.toml", &settings).succeeds();
    assert!(last(&desk, "solid.ball.position_y") > 10.0 && last(&desk, "step") < 150.0);
}

#[test]
fn a_free_model_has_its_shapes_mass_and_is_exported_as_it_moves() {
    let desk = Desk::new();
    let corners = (0..8).map(|k| format!("v {} {} {}\n", 3 * (k & 1), k & 2, k / 4 * 2));
    let faces = "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n";
    desk.write("brick.obj", String::from_iter(corners) + faces);
    desk.write(
        "brick.toml",
        r#"
        gravity = [0, 0, 0]
        domain = { min = [-3, -3, -3], max = [9, 5, 5], resolution = 36 }
        time = { end = 1, fps = 2 }
        liquid = [{ material = "honey", shape.sphere = { center = [8, 4, 4], radius = 0.8 } }]
        solid = [{ name = "b", density = 5, force = [60, 0, 0], torque = [0, 0, 65], shape.mesh.file = "brick.obj" }]"#,
    );
    desk.run("brick.toml", &["output.formats=['obj', 'ply']", "materials.honey.surface_tension=0"])
        .succeeds();
    // Its mass is 60, and its inertia 65.
    for (column, exact) in
        [("velocity_x", 1.0), ("spin_z", 1.0), ("position_x", 2.0), ("rotation_z", 0.25_f64.sin())]
    {
        assert!((last(&desk, &format!("solid.b.{column}")) / exact - 1.0).abs() < 0.03, "{column}");
    }
    let vertices = |frame: u32| -> Vec<[f64; 3]> {
        let text = desk.read(&format!("out/bodies/{frame:06}.obj"));
        let points = text.lines().filter_map(|line| line.strip_prefix("v "));
        points
            .map(|it| Vec::from_iter(it.split(' ').map(|x| x.parse().unwrap())).try_into().unwrap())
            .collect()
    };
    let (first, end) = (vertices(0), vertices(2));
    let (x, angle) =
        (last(&desk, "solid.b.position_x"), 2.0 * last(&desk, "solid.b.rotation_z").asin());
    assert!(
        first.len() == end.len()
            && first.len() > 100
            && desk.path("out/bodies/000002.ply").exists()
    );
    for (before, after) in first.iter().zip(&end) {
        let expected = x + (before[0] - 1.5) * angle.cos() - (before[1] - 1.0) * angle.sin();
        assert!((after[0] - expected).abs() < 5e-3);
    }
}
