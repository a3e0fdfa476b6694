//! Bad input and failed runs are named, with the right exit status.

use super::{BRIEF, Desk, scene};

#[test]
fn a_mistake_in_a_scene_is_shown_with_its_line_and_a_remedy() {
    let desk = Desk::new();
    let good = std::fs::read_to_string(scene("jet-2d")).unwrap();
    for (right, wrong, remedy) in [
        ("viscosity = 0.5", "viscosty = 0.5", "did you mean `viscosity`"),
        ("density = 1.0", "density = -1.0", "greater than 0"),
        ("density = 1.0", "density = nan", "finite"),
        ("material = \"syrup\"", "material = \"sirup\"", "did you mean `syrup`"),
        ("velocity = [0, -0.5]", "velocity = [0, -0.5, 0]", "2D"),
        ("center = [0.5, 0.8]", "center = [0.05, 0.05]", "buried"),
        ("diameter = 0.06", "diameter = \"2width\"", "`*`"),
        ("viscosity = 0.5", "viscosity = \"500 cSt\"", "kinematic"),
        ("diameter = 0.06", "diameter = \"6 s\"", "a length"),
        ("diameter = 0.06", "diameter = \"6cm\"", "space"),
        ("diameter = 0.06", "diameter = 0", "greater than 0"),
        ("center = [0.5, 0.8]", "center = [0.5, 8]", "outside"),
        ("end = 4.0", "end = 4,5", "decimal"),
        ("end = 4.0", "end = inf", "finite"),
        ("end = 4.0", "end = 1e9", "frames"),
        ("end = 4.0", "end = ", "error"),
    ] {
        let line = good.lines().position(|line| line.starts_with(right)).unwrap() + 1;
        std::fs::write(
            desk.path("bad.toml"),
            good.replace(&format!("\n{right}"), &format!("\n{wrong}")),
        )
        .unwrap();
        desk.viscid(&["run", "bad.toml"]).fails(2, &[&format!("bad.toml:{line}"), remedy]);
    }
    assert!(!desk.path("out").exists());
}

#[test]
fn a_wrong_interface_or_age_is_named() {
    let desk = Desk::new();
    let interface = |names: &str| format!("{{ materials = [{names}], surface_tension = 0.02 }}");
    let [one, unknown, same, pair] =
        ["'red'", "'red', 'ambre'", "'red', 'red'", "'red', 'amber'"].map(interface);
    for (setting, words) in [
        (format!("interface=[{one}]"), ["interface.0.materials", "the two"]),
        (format!("interface=[{unknown}]"), ["interface.0.materials", "did you mean `amber`"]),
        (format!("interface=[{same}]"), ["interface.0.materials", "different"]),
        (format!("interface=[{pair}, {pair}]"), ["interface.1.materials", "already"]),
        (format!("interface=[{}]", pair.replace("0.02", "'2 Pa'")), ["surface_tension", "Pa"]),
        ("materials.red.viscosity='3 - age'".into(), ["red.viscosity", "at an age of 3.06 s"]),
        ("materials.red.viscosity='3 + t'".into(), ["red.viscosity", "`age`"]),
        ("materials.red.yield_stress='age + x*x'".into(), ["red.yield_stress", "x, y or z"]),
        ("materials.red.density='900 + age'".into(), ["red.density", "`age`"]),
    ] {
        desk.run("stir", &[&setting]).fails(2, &words);
    }
    let lagrangian = |setting: &str| {
        desk.run(
            "two-layers",
            &["method=lagrangian", "domain.walls='no-slip'", "solid=[]", setting],
        )
    };
    lagrangian("materials.thin.viscosity='1 + age'").fails(2, &["lagrangian", "`age`"]);
    lagrangian(&format!("interface=[{}]", interface("'thin', 'thick'")))
        .fails(2, &["lagrangian", "interface"]);
    // A parameter hides the variable, so this is a constant.
    let stir = scene("stir");
    let hidden = ["parameters.age=1", "materials.red.viscosity='3 - age'", "time.end=4"];
    let settings = hidden.into_iter().flat_map(|it| ["--set", it]);
    desk.viscid(&Vec::from_iter(["check", &stir].into_iter().chain(settings))).succeeds();
}

#[test]
fn what_makes_no_sense_is_refused_and_what_is_doubtful_is_warned_of() {
    let desk = Desk::new();
    for (setting, word) in [
        ("output.formats=['ply']", "3D"),
        ("solid.0.shape={ mesh.file = 'a.stl' }", "3D"),
        ("parameters={ a = '30 deg', b = 'sin(a)' }", "ambiguous"),
        ("inflow.0.keyframe=[{ time = 9, translate = [3, 0] }]", "outside the domain at t = 4"),
        ("inflow=[]", "no liquid"),
        ("inflow.0.flow_rate=1", "either"),
        ("domain.contact_angle=30", "surface_tension"),
        ("inflow.0.keyframe=[{ time = 2 }, { time = 1 }]", "later"),
    ] {
        desk.run("jet-2d", &[setting]).fails(2, &[word]);
    }
    let warnings = |setting: &str| {
        desk.viscid(&["check", &scene("jet-2d"), "--set", setting]).succeeds().stderr
    };
    assert!(warnings("inflow.0.diameter=0.02").contains("2 cells wide"));
    assert!(
        warnings("solid.2.shape.box={ min = [0.3, 0.4], max = [0.45, 0.405] }")
            .contains("solid.2 has a wall thinner")
    );
    let slot = "solid.2.shape.union=[{ box = { min = [0.3, 0.3], max = [0.4, 0.5] } }, { box = { min = [0.42, 0.3], max = [0.6, 0.5] } }]";
    assert!(warnings(slot).contains("a gap near (0.41"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_a_blocked_folder_and_a_closed_pipe_are_named() {
    let desk = Desk::new();
    let settings = [BRIEF[0], "time.fps=10", "output.formats=['png']"];
    desk.run("jet-2d", &[&settings[..], &[BRIEF[1]]].concat()).succeeds();
    let (before, longer) = (
        std::fs::read(desk.path("out/checkpoint")).unwrap(),
        [&settings[..], &["time.end=0.2"]].concat(),
    );
    // Under this limit on a file's size, in blocks of 512 bytes, a write fails as it does on a full disk.
    let script = format!("trap '' XFSZ; ulimit -f {}; exec \"$@\"", before.len() / 512 - 1);
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_viscid")]).current_dir(desk.path(""));
    super::Outcome::of(limited.args(Desk::arguments("jet-2d", "--resume", &longer)))
        .fails(1, &["cannot write", "too large"]);
    assert_eq!(std::fs::read(desk.path("out/checkpoint")).unwrap(), before);
    desk.viscid(&Desk::arguments("jet-2d", "--resume", &longer)).succeeds();

    desk.viscid(&["run", &scene("jet-2d"), "--out", "out/history.csv/inside"])
        .fails(1, &["cannot write"]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let closed = desk.command(&["schema"]).stdout(writer).output().unwrap();
    assert!(
        closed.status.code() == Some(1)
            && String::from_utf8_lossy(&closed.stderr).contains("cannot print")
    );
}

#[test]
fn a_missing_file_adapter_or_case_is_named() {
    let desk = Desk::new();
    desk.viscid(&["check", "nowhere.toml"]).fails(2, &["nowhere.toml"]);
    desk.viscid(&["run", &scene("jet-2d"), "--adapter", "abacus"])
        .fails(2, &["abacus", "choose from"]);
    desk.viscid(&["verify", "teapot"]).fails(2, &["teapot", "cantilever"]);
    let blind =
        desk.command(&["run", &scene("jet-2d")]).env("WGPU_BACKEND", "noop").output().unwrap();
    assert_eq!(blind.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&blind.stderr).contains("mesa-vulkan-drivers"));
}

#[test]
fn a_grid_that_is_too_large_is_refused_at_once() {
    let desk = Desk::new();
    for resolution in ["domain.resolution=1000", "domain.resolution=8000"] {
        desk.run("slump", &[resolution]).fails(1, &["lower domain.resolution"]);
    }
}

#[test]
fn a_solve_that_fails_stops_the_run_and_keeps_its_frames() {
    let desk = Desk::new();
    let starved = ["domain.resolution=24", "solver.max_iterations=1", "output.formats=['vtk']"];
    desk.run("slump", &starved).fails(1, &["did not converge", "solver.max_iterations"]);
    assert_eq!(desk.summary()["status"], "failed");
    assert!(desk.path("out/fields/000000.vti").exists());
}

#[test]
fn a_failed_solve_is_retried_with_a_shorter_step() {
    let desk = Desk::new();
    let settings = [
        "domain.resolution=24",
        "time.end=0.01",
        "materials.goo.viscosity=1",
        "solver.max_iterations=5",
    ];
    desk.run("slump", &settings).succeeds();
    let history = desk.history();
    assert!(history["dt"][1] < 0.005 && history["iterations"][1] > 5.0);
    assert!(history["residual"].iter().all(|&residual| residual <= 1e-3));
}

#[test]
fn a_value_that_is_not_finite_stops_the_run() {
    let desk = Desk::new();
    desk.run("jet-2d", &[BRIEF[0], BRIEF[1], "surface.pressure='sqrt(0.05 - t)'"])
        .fails(1, &["finite"]);
    assert!(desk.history()["max_speed"].iter().all(|speed| speed.is_finite()));
}

#[test]
fn pouring_into_a_full_sealed_vessel_stops_the_run() {
    let full = "liquid=[{ material = 'syrup', shape.implicit = 'y - 9' }]";
    Desk::new().run("jet-2d", &[BRIEF[0], BRIEF[1], full]).fails(1, &["sealed"]);
}
