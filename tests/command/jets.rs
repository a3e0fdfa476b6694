//! Jets buckle when they are viscous enough: in 2D below a Reynolds number of about 0.56, and in 3D
//! below about 1.2 (Cruickshank and Munson 1981).

use super::Desk;

/// How far the 2D jet, which is 0.06 wide, strays to the left and to the right of its axis.
fn swing(viscosity: f64) -> [f64; 2] {
    let desk = Desk::new();
    desk.run("jet-2d", &[&format!("materials.syrup.viscosity={viscosity}")]).succeeds();
    let history = desk.history();
    // The volume flickers as liquid wets the floor, so the last twenty steps count together.
    let [volume, time] =
        ["volume", "time"].map(|it| history[it].iter().rev().take(20).sum::<f64>());
    assert!((volume / (0.06 * 0.5 * time) - 1.0).abs() < 0.001);
    let offsets = history["neck.centroid_x"].iter().map(|x| x - 0.5);
    [offsets.clone().fold(f64::MAX, f64::min), offsets.fold(f64::MIN, f64::max)]
}

#[test]
fn the_2d_jet_swings_wide_at_a_reynolds_number_of_0_06() {
    let [left, right] = swing(0.5);
    assert!(left < -0.03 && right > 0.03, "{left} {right}");
}

#[test]
fn the_2d_jet_stays_straight_at_a_reynolds_number_of_3() {
    let [left, right] = swing(0.01);
    // It thins to one cell, 0.01 wide, and may sit anywhere within that.
    assert!(-0.005 < left && left <= right && right < 0.005, "{left} {right}");
}

#[test]
fn an_inflow_that_switches_on_a_frame_leaves_no_sliver_of_a_step() {
    let desk = Desk::new();
    let times =
        ["inflow.0.start='0.1*3'", "inflow.0.stop='0.1*6'", "time.end=0.7", "domain.resolution=60"];
    desk.run("jet-2d", &times).succeeds();
    let history = desk.history();
    assert!(history["dt"][1..].iter().all(|&dt| dt > 1e-3));
    assert!((history["volume"].last().unwrap() / (0.06 * 0.5 * 0.3) - 1.0).abs() < 0.005);
}

/// A very thick drop sits on a turntable, 0.25 from its axis.
const TURNTABLE: &str = "
    domain = { min = [-0.5, 0, -0.5], max = [0.5, 0.4, 0.5], resolution = 20 }
    time = { end = 2.6, fps = 1 }
    output.formats = []
    materials.it = { density = 1, viscosity = 100 }
    liquid = [{ material = 'it', shape.sphere = { center = [0.27, 0.11, 0.01], radius = 0.15 } }]
    probe = [{ name = 'drop', shape.sphere = { center = [0, 0, 0], radius = 1 }, orbit_from = 0.1 }]
    [[solid]]
    shape.half_space = { point = [0, 0.09, 0], normal = [0, 1, 0] }
    spin = [0, 3, 0]
    pivot = [0.02, 0, 0.01]";

#[test]
fn a_probe_reports_its_orbit_once_it_has_gone_round() {
    let desk = Desk::new();
    desk.write("turn.toml", TURNTABLE);
    let run = ["run", "turn.toml", "--out", "out", "--resume", "--set"];
    let early = desk.viscid(&[&run[..], &["time.end=1"]].concat()).succeeds();
    assert!(early.stderr.contains("`drop` has not gone round once"), "{}", early.stderr);
    desk.viscid(&[&run[..], &["time.end=2.6"]].concat()).succeeds();
    let orbit = &desk.summary()["results"]["orbits"]["drop"];
    for (name, exact) in
        [("frequency", 3.0), ("radius", 0.25), ("turns", 7.5 / std::f64::consts::TAU)]
    {
        assert!((orbit[name].as_f64().unwrap() / exact - 1.0).abs() < 0.05, "{orbit}");
    }
}
