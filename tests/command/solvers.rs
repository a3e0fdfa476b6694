//! The solvers get known answers, and agree with each other.

use super::Desk;

#[test]
fn the_quick_verification_passes() {
    let desk = Desk::new();
    let outcome = desk.viscid(&["verify", "--json"]);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    let report: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert_eq!(report["passed"], true);
    assert!(report["cases"].as_array().unwrap().len() > 25);
    assert!(desk.read("out/verify/disk.svg").contains("velocity L1"));
}

#[test]
fn jacobi_passes_with_cut_cells_moving_solids_and_every_kind_of_wall() {
    let cases = ["coated", "couette", "graded", "shell", "channel", "drain", "viscosities"];
    Desk::new()
        .viscid(&[&["verify", "--set", "solver.kind=jacobi"], &cases[..]].concat())
        .succeeds();
}

#[test]
fn verification_fails_when_the_physics_is_wrong() {
    let outcome =
        Desk::new().viscid(&["verify", "film", "--set", "materials.glycerol.viscosity=5.2"]);
    outcome.fails(1, &["film"]);
    assert!(outcome.stdout.contains("FAIL"));
}

#[test]
fn both_solvers_come_within_their_tolerance_of_a_tight_solve() {
    let desk = Desk::new();
    for viscosity in ["0.001", "1", "1000"] {
        let speed = |solver: &str| {
            let thickness = format!("materials.goo.viscosity={viscosity}");
            desk.run("slump", &["domain.resolution=24", "time.end=0.01", &thickness, solver])
                .succeeds();
            desk.history()["max_speed"][1]
        };
        let tight = speed("solver.tolerance=1e-5");
        for solver in ["solver.kind=multigrid", "solver.kind=jacobi"] {
            assert!((speed(solver) / tight - 1.0).abs() < 1e-3, "{solver} at {viscosity}");
        }
    }
}

#[test]
fn cubic_advection_beats_linear() {
    let desk = Desk::new();
    // An inviscid Taylor-Green vortex keeps its energy, and only the scheme's own diffusion takes any.
    // Steps are short, so that the error in time is small beside that in space.
    let energy = |advection: &str| {
        let vortex = "liquid=[{ material = 'oil', shape.implicit = 'y - 9', velocity = ['sin(x)*cos(y)', '-cos(x)*sin(y)'] }]";
        let box_ = [
            "domain.min=[0, 0]",
            "domain.max=['pi', 'pi']",
            "domain.resolution=24",
            "gravity=[0, 0]",
        ];
        let rest = [
            vortex,
            "materials.oil={ density = 1, viscosity = 0 }",
            "time.end=2",
            "time.max_step=0.0125",
            advection,
        ];
        desk.run("wave", &[&box_[..], &rest].concat()).succeeds();
        let energies = &desk.history()["kinetic_energy"];
        1.0 - energies[energies.len() - 1] / energies[0]
    };
    let [cubic, linear] = ["solver.advection=cubic", "solver.advection=linear"].map(energy);
    assert!(cubic.abs() < 0.02 && linear > 4.0 * cubic.abs(), "{cubic} {linear}");
}

#[test]
fn the_benchmark_reports_a_step_in_at_most_six_round_trips() {
    let outcome = Desk::new()
        .viscid(&["bench", "slump", "--json", "--set", "domain.resolution=32"])
        .succeeds();
    let case = &serde_json::from_str::<serde_json::Value>(&outcome.stdout).unwrap()["cases"][0];
    assert!(case["read_backs"].as_f64().unwrap() <= 6.0);
    assert!(case["dispatches"].as_f64().unwrap() <= 200.0);
    assert!(
        case["cold_iterations"]
            .as_array()
            .unwrap()
            .iter()
            .all(|count| count.as_u64().unwrap() <= 20)
    );
}

#[test]
fn a_profile_gives_the_time_by_kernel() {
    let arguments = ["bench", "slump", "--profile", "--json", "--set", "domain.resolution=16"];
    let outcome = Desk::new().viscid(&arguments).succeeds();
    let case = &serde_json::from_str::<serde_json::Value>(&outcome.stdout).unwrap()["cases"][0];
    let seconds = case["phase_seconds"].as_object().unwrap();
    assert!(seconds.contains_key("advect_surface") && !seconds.contains_key("solve"));
    let sum: f64 = seconds.values().map(|it| it.as_f64().unwrap()).sum();
    assert!(sum > 0.0 && sum <= case["seconds"].as_f64().unwrap());
}

#[test]
fn jacobi_stops_a_paste_and_keeps_the_long_steps_that_follow_within_its_reach() {
    let desk = Desk::new();
    let scene = "gravity = ['3 - 2*sign(t - 0.4)', -8]
        domain = { min = [0, 0], max = [0.008, 0.024], resolution = 24, walls.x = 'periodic' }
        time = { end = 1.2, fps = 5 }
        solver.kind = 'jacobi'
        materials.paste = { density = 1000, viscosity = 10, yield_stress = 40 }
        liquid = [{ material = 'paste', shape.implicit = 'y - 0.016' }]";
    desk.write("film.toml", scene);
    desk.run("film.toml", &[]).succeeds();
    let history = desk.history();
    let stop = history["time"].iter().position(|&time| time == 0.4).unwrap();
    // Bingham's plug goes at (80 − 40)² / (2 μ ρ g), and then at no more than `min_shear_rate` times the depth.
    assert!((history["max_speed"][stop] / 0.016 - 1.0).abs() < 0.05);
    assert!(*history["max_speed"].last().unwrap() < 1.6e-5);
}

#[test]
fn formulas_need_not_hold_beyond_the_walls() {
    let desk = Desk::new();
    let floor = "solid.0.shape={ implicit = 'y - 0.2*sqrt(x)' }";
    let pool = "liquid.0.shape={ half_space = { point = [0, 0.4, 0], normal = [0, 1, 0] } }";
    desk.run(
        "slump",
        &["domain.resolution=16", "time.end=0.02", floor, pool, "surface.pressure='sqrt(x)'"],
    )
    .succeeds();
    // The floor takes ∫ 0.2 √x dx = 2/15 of the box.
    assert!(
        desk.history()["volume"]
            .iter()
            .all(|volume| (volume / (0.4 - 2.0 / 15.0) - 1.0).abs() < 0.01)
    );
}

#[test]
fn a_run_goes_on_after_all_the_liquid_has_left() {
    let desk = Desk::new();
    let outcome = desk.run("slide", &["domain.walls=open", "domain.resolution=40"]).succeeds();
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    assert_eq!(desk.history()["volume"].last(), Some(&0.0));
}
