//! What must stay cheap is counted here. `viscid bench` times it.

use serde_json::Value;

use super::Desk;

fn bench(arguments: &[&str]) -> Value {
    let outcome = Desk::new().viscid(&[&["bench", "--json"], arguments].concat()).succeeds();
    serde_json::from_str::<Value>(&outcome.stdout).unwrap()["cases"][0].take()
}

#[test]
fn hard_solves_take_few_iterations() {
    let case = bench(&["hard-solves"]);
    for name in ["pool_at_32", "pool_at_88", "gap", "slot", "thread"] {
        assert!(case[name].as_f64().unwrap() <= 20.0, "{case}");
    }
    assert!(case["crust_of_1e6"].as_f64().unwrap() <= 40.0, "{case}");
}

#[test]
fn a_soft_drop_in_a_hard_shell_stands_still() {
    let desk = Desk::new();
    let scene = "parameters.decades = 6
        domain = { min = [0, 0], max = [0.06, 0.04], resolution = 96 }
        time = { end = 0.15, fps = 1, max_step = 0.03 }
        materials.it = { density = 1000, viscosity = '10*10^(decades*min(1, max(0, (hypot(x - 0.0313, y - 0.008) - 0.016)/0.002)))' }
        liquid = [{ material = 'it', shape.sphere = { center = [0.0313, 0.008], radius = 0.02 } }]";
    desk.write("crust.toml", scene);
    for (decades, most) in [(6, 40.0), (9, 400.0)] {
        desk.run("crust.toml", &[&format!("parameters.decades={decades}")]).succeeds();
        let history = desk.history();
        // The first step has two solves.
        assert!(history["iterations"][2..].iter().all(|&count| count <= most), "{decades}");
        // With no shell it would slump at ρ g R² / μ, which is 0.4 m/s.
        assert!(history["max_speed"].iter().all(|&speed| speed < 4e-4), "{decades}");
    }
}

/// A plug goes straight on, from the nozzle to an open floor.
#[test]
fn liquid_that_flows_along_its_surface_takes_long_steps_and_stays_smooth() {
    let desk = Desk::new();
    let scene = "gravity = [0, 0]
        domain = { min = [0, 0], max = [0.064, 0.064], resolution = 64, walls = 'open' }
        time = { end = 0.6, fps = 1 }
        materials.it = { density = 1000, viscosity = 10 }
        inflow = [{ material = 'it', center = [0.0213, 0.0577], diameter = 0.009, velocity = [0.1, -0.3] }]";
    desk.write("sheet.toml", scene);
    let slice = |k: u32| {
        let [low, high] = [k, k + 1].map(|end| 0.01 + 0.002 * f64::from(end));
        format!("{{ name = 'p{k}', shape.box = {{ min = [0, {low}], max = [1, {high}] }} }},")
    };
    let probes = format!("probe=[{}]", String::from_iter((0..20).map(slice)));
    desk.run("sheet.toml", &[&probes]).succeeds();
    let (history, speed) = (desk.history(), 0.1_f64.hypot(0.3));
    let last = |name: &str| *history[name].last().unwrap();
    assert!(last("dt") * speed > 3.0 * 0.001, "{}", last("dt"));
    let width = 0.009 * speed / 0.3;
    assert!((last("volume") / (0.0577 * width) - 1.0).abs() < 0.005, "{}", last("volume"));
    for k in 0..20 {
        let own = last(&format!("p{k}.volume")) / 0.002;
        assert!((own / width - 1.0).abs() < 0.01, "{k}: {own}");
    }
}

/// With no inertia a wave on a falling film cannot grow. As it steepens, it gets a little higher.
#[test]
fn a_wave_on_a_sheared_film_does_not_grow() {
    let desk = Desk::new();
    let scene = "gravity = [9810, 0]
        domain = { min = [0, 0], max = [0.048, 0.02], resolution = 48, walls = { x = 'periodic' } }
        time = { end = 3, fps = 1 }
        materials.it = { density = 1, viscosity = 2 }
        liquid = [{ material = 'it', shape.implicit = 'y - 0.0083 - 0.0003*sin(2*pi*x/0.048)' }]";
    desk.write("film.toml", scene);
    desk.run("film.toml", &[]).succeeds();
    let crest = desk.history()["max_y"].last().unwrap() - 0.0083;
    assert!(crest < 0.0004, "{crest}");
}

#[test]
fn no_long_step_jumps_a_thin_drain() {
    let desk = Desk::new();
    let scene = "gravity = [0, 0]
        domain = { min = [0, 0], max = [0.064, 0.024], resolution = 64 }
        time = { end = 1, fps = 2.5 }
        materials.it = { density = 1000, viscosity = 20 }
        inflow = [{ material = 'it', center = [0, 0.0123], diameter = 0.0073, velocity = [0.1, 0] }]
        drain = [{ shape.box = { min = [0.0303, 0], max = [0.0328, 0.03] } }]";
    desk.write("drain.toml", scene);
    desk.run("drain.toml", &[]).succeeds();
    let history = desk.history();
    assert!(*history["max_x"].last().unwrap() > 0.029);
    assert!(history["max_x"].iter().all(|&x| x.is_nan() || x < 0.0328), "{:?}", history["max_x"]);
}

/// Nothing acts on a sheet that slides along itself, so its ripples should stay as they are.
#[test]
fn no_ripple_grows_in_long_steps() {
    let desk = Desk::new();
    let scene = "gravity = [0, 0]
        parameters.wave = 0.012
        domain = { min = [0, 0], max = [0.024, 0.024], resolution = 24, walls = 'periodic' }
        time = { end = 0.8, fps = 1 }
        materials.it = { density = 1000, viscosity = 10 }
        liquid = [{ material = 'it', shape.implicit = 'abs(x - 0.0123) - 0.0045 - 0.0001*sin(2*pi*y/wave)', velocity = [0, -0.3] }]";
    desk.write("sheet.toml", scene);
    for wave in [0.004, 0.0048, 0.012, 0.024] {
        desk.run("sheet.toml", &[&format!("parameters.wave={wave}")]).succeeds();
        let history = desk.history();
        assert!(history["dt"].last().unwrap() * 0.3 > 3.0 * 0.001, "{wave}");
        let crest = history["max_x"].last().unwrap() - 0.0168;
        assert!(crest < 1.1e-4, "{wave}: {crest}");
    }
}

#[test]
fn a_threads_solve_takes_no_round_trip_for_each_iteration() {
    let thread = "liquid.0.shape={ cylinder = { from = [0.2, 1.1, 0.45], to = [0.8, 0.2, 0.52], radius = 0.03 } }";
    let read_backs = |tolerance: &str| {
        let case = bench(&[
            "slump",
            "--set",
            thread,
            "--set",
            "materials.goo.viscosity=3e3",
            "--set",
            tolerance,
        ]);
        ["iterations", "read_backs"].map(|name| case[name].as_f64().unwrap())
    };
    let [loose, tight] = ["solver.tolerance=1e-1", "solver.tolerance=1e-6"].map(read_backs);
    assert!(tight[0] > loose[0] + 3.0, "{loose:?} {tight:?}");
    assert!(tight[1] - loose[1] < 0.5 * (tight[0] - loose[0]), "{loose:?} {tight:?}");
}

#[test]
fn each_of_many_probes_measures_its_own_shape() {
    let desk = Desk::new();
    let radius = |k: u32| 0.06 + 0.001 * f64::from(k);
    let probe = |k: u32| {
        let ([x, z], r) =
            ([0.618, 0.755].map(|it| 0.4 + 0.2 * (f64::from(k) * it).fract()), radius(k));
        let shape = if k.is_multiple_of(2) {
            format!("sphere = {{ center = [{x}, 0.35, {z}], radius = {r} }}")
        } else {
            format!("cylinder = {{ from = [{x}, 0.25, {z}], to = [{x}, 0.45, {z}], radius = {r} }}")
        };
        format!("{{ name = 'p{k}', shape.{shape} }},")
    };
    let probes = format!("probe=[{}]", String::from_iter((0..60).map(probe)));
    desk.run("slump", &["time.end=0.001", &probes]).succeeds();
    let history = desk.history();
    for k in 0..60_u32 {
        let length = if k.is_multiple_of(2) { 4.0 / 3.0 * radius(k) } else { 0.2 };
        let volume = std::f64::consts::PI * radius(k).powi(2) * length;
        assert!((history[&format!("p{k}.volume")][0] / volume - 1.0).abs() < 0.03, "{k}");
        let x = 0.4 + 0.2 * (f64::from(k) * 0.618).fract();
        assert!((history[&format!("p{k}.centroid_x")][0] - x).abs() < 1e-3, "{k}");
    }
}

#[test]
fn check_says_whether_a_scene_fits() {
    let check = |resolution: &str| {
        Desk::new().viscid(&["check", &super::scene("slump"), "--set", resolution]).succeeds()
    };
    assert!(!check("domain.resolution=32").stderr.contains("fit"));
    // It would take 145 GiB.
    assert!(check("domain.resolution=1000").stderr.contains("will not fit"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_damaged_or_unwritable_cache_of_kernels_does_no_harm() {
    let desk = Desk::new();
    let run = |cache: &str| {
        let mut command = desk.command(&Desk::arguments("wave", "--force", &["time.end=0.02"]));
        super::Outcome::of(command.env("XDG_CACHE_HOME", desk.path(cache))).succeeds();
        desk.history().remove("kinetic_energy")
    };
    let first = run("cache");
    let (name, bytes) = super::files(&desk.path("cache/viscid")).pop_first().unwrap();
    let path = desk.path("cache/viscid").join(name);
    let damaged = Vec::from_iter(bytes.iter().map(|byte| !byte));
    std::fs::write(&path, &damaged).unwrap();
    assert_eq!(run("cache"), first);
    assert_ne!(std::fs::read(path).unwrap(), damaged);
    desk.write("file", "");
    assert_eq!(run("file"), first);
}
