//! A run that is killed, interrupted or extended goes on as if it had not been.

use std::fs;
use std::time::Duration;

use super::Desk;

/// Between them these have all that a checkpoint can hold.
const SCENES: [(&str, &[&str]); 5] = [
    (
        "stir",
        &[
            "domain.resolution=40",
            "time.end=0.5",
            "time.fps=10",
            "materials.red.yield_stress='20 + 9*age'",
            "solid.1.name=paddle",
        ],
    ),
    (
        "jet-2d",
        &[
            "domain.resolution=50",
            "time.end=0.5",
            "time.fps=10",
            "inflow.0.stop=0.33",
            "solver.kind=jacobi",
            "materials.syrup.viscosity=0.01",
        ],
    ),
    ("lagrangian/mixing", &["domain.resolution=20", "time.end=6", "time.fps=2"]),
    ("steady/pendant-drop", &["mesh.disc.rings=5"]),
    // The pebble has landed on the raft by 0.1 s.
    ("bodies/blocks", &["domain.resolution=48", "time.end=0.4", "time.fps=20"]),
];
const PICTURES: [&str; 3] = [
    "output.formats=['png', 'gif', 'vtk']",
    "output.size=[64, 64]",
    "output.checkpoint_interval=0",
];

/// The history, the list of fields, the frames' names and the movie's delays.
fn output(desk: &Desk) -> (String, String, Vec<std::ffi::OsString>, Vec<u16>) {
    let mut frames = Vec::from_iter(
        fs::read_dir(desk.path("out/frames")).unwrap().map(|it| it.unwrap().file_name()),
    );
    frames.sort();
    let mut movie = gif::DecodeOptions::new()
        .read_info(fs::File::open(desk.path("out/movie.gif")).unwrap())
        .unwrap();
    let delays =
        std::iter::from_fn(|| movie.read_next_frame().unwrap().map(|frame| frame.delay)).collect();
    (desk.read("out/history.csv"), desk.read("out/fields.pvd"), frames, delays)
}

#[cfg(unix)]
#[test]
fn a_run_that_is_killed_again_and_again_ends_as_an_unbroken_one() {
    let mut random = fastrand::Rng::with_seed(7);
    for (name, settings) in SCENES {
        let (settings, [whole, broken]) =
            ([settings, &PICTURES].concat(), [Desk::new(), Desk::new()]);
        whole.run(name, &settings).succeeds();
        let (arguments, rows) =
            (Desk::arguments(name, "--resume", &settings), whole.history()["step"].len());
        for (round, signal) in ["KILL", "KILL", "TERM", "KILL"].into_iter().enumerate() {
            let mut child =
                broken.command(&arguments).stderr(std::process::Stdio::null()).spawn().unwrap();
            let written = || {
                fs::read_to_string(broken.path("out/history.csv"))
                    .map_or(0, |text| text.lines().count())
            };
            while written() <= rows * round / 5 && child.try_wait().unwrap().is_none() {
                std::thread::sleep(Duration::from_millis(1));
            }
            std::thread::sleep(Duration::from_micros(random.u64(..8000)));
            if child.try_wait().unwrap().is_none() {
                std::process::Command::new("sh")
                    .args(["-c", &format!("kill -{signal} {}", child.id())])
                    .status()
                    .unwrap();
            }
            child.wait().unwrap();
        }
        broken.viscid(&arguments).succeeds();
        assert_eq!(output(&broken), output(&whole), "{name}");
    }
}

#[test]
fn a_later_end_extends_a_finished_run() {
    for ((name, settings), end) in
        [SCENES[0], SCENES[2]].into_iter().zip(["time.end=0.2", "time.end=4"])
    {
        let (settings, [whole, extended]) =
            ([settings, &PICTURES[..2]].concat(), [Desk::new(), Desk::new()]);
        whole.run(name, &settings).succeeds();
        extended.run(name, &[&settings[..], &[end]].concat()).succeeds();
        extended.viscid(&Desk::arguments(name, "--resume", &settings)).succeeds();
        assert_eq!(output(&extended), output(&whole), "{name}");
    }
}

#[test]
fn a_changed_scene_or_a_damaged_checkpoint_is_refused_and_nothing_is_lost() {
    let (desk, (name, settings)) = (Desk::new(), SCENES[2]);
    let resume = |extra: &str| {
        desk.viscid(&Desk::arguments(name, "--resume", &[settings, &[extra]].concat()))
    };
    desk.run(name, &[settings, &["time.end=1"]].concat()).succeeds();
    let (history, whole) =
        (desk.read("out/history.csv"), fs::read(desk.path("out/checkpoint")).unwrap());
    resume("domain.resolution=24").fails(2, &["`domain.resolution` has changed"]);
    resume("materials.light.density=1").fails(2, &["`materials.light.density` has changed"]);
    resume("time.end=0.5").fails(2, &["past `time.end`"]);
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..40 {
        let (mut bytes, at) =
            (whole.clone(), if round < 28 { round } else { random.usize(..whole.len()) });
        if round % 3 == 0 {
            bytes.truncate(at)
        } else {
            bytes[at] ^= 1 << random.u8(..8)
        }
        desk.write("out/checkpoint", bytes);
        resume("time.end=2").fails(2, &["checkpoint", "damaged"]);
    }
    fs::remove_file(desk.path("out/checkpoint")).unwrap();
    resume("time.end=2").fails(2, &["missing"]);
    desk.write("out/summary.json", r#"{ "status": "running" }"#);
    resume("domain.resolution=24").fails(2, &["`domain.resolution` has changed"]);
    assert_eq!(desk.read("out/history.csv"), history);
}

/// Resumes a run in `tests/checkpoints`, which a release left stopped part of the way.
fn resume_stored(name: &str, settings: &[&str]) -> Desk {
    let desk = Desk::new();
    desk.fetch(&format!("checkpoints/{name}"), "out");
    let before = desk.read("out/history.csv");
    desk.viscid(&Desk::arguments("out/scene.toml", "--resume", settings)).succeeds();
    let after = desk.read("out/history.csv");
    assert!(after.strip_prefix(&before).is_some_and(|rest| !rest.is_empty()), "{name}");
    desk
}

/// The grid's have two materials, a yield stress and a moving solid. The second has an inflow too, and its solid is free.
#[test]
fn the_stored_checkpoints_go_on_as_a_fresh_run_does() {
    for (name, settings, columns) in [
        (
            "1-grid",
            &["time.end=0.2"][..],
            &["volume", "kinetic_energy", "solid.paddle.torque_z"][..],
        ),
        ("1-lagrangian", &["time.end=0.2"], &["volume", "kinetic_energy"]),
        ("1-steady", &[], &["volume", "min_y"]),
        (
            "2-grid",
            &["time.end=0.2"],
            &["volume", "centroid_y", "solid.ball.position_y", "material.paste.volume"],
        ),
        ("2-lagrangian", &["time.end=0.2"], &["volume", "kinetic_energy"]),
        ("2-steady", &[], &["volume", "max_y", "parameters.speed"]),
    ] {
        let (resumed, fresh) = (resume_stored(name, settings), Desk::new());
        let history = resumed.history();
        let (volumes, expected) = (&history["volume"], history.get("volume_expected"));
        let is_kept = |(row, volume): (usize, &f64)| {
            (volume / expected.map_or(volumes[0], |it| it[row]) - 1.0).abs() < 0.01
        };
        assert!(volumes.iter().enumerate().all(is_kept), "{name}");
        fresh.write("scene.toml", resumed.read("out/scene.toml"));
        fresh.run("scene.toml", &[]).succeeds();
        for &column in columns {
            let [resumed, fresh] =
                [&resumed, &fresh].map(|desk| *desk.history()[column].last().unwrap());
            // The first steps were an earlier release's, whose errors may have been other than today's.
            assert!((resumed / fresh - 1.0).abs() < 0.03, "{name}, {column}: {resumed} or {fresh}");
        }
    }
}

#[test]
fn a_checkpoint_of_format_1_keeps_its_movie_and_its_series() {
    let desk = resume_stored("1-grid-frames", &["time.end=0.2", "output.formats=['gif', 'vtk']"]);
    let frames = 7;
    assert_eq!(desk.read("out/fields.pvd").matches("<DataSet").count(), frames);
    let mut movie = gif::DecodeOptions::new()
        .read_info(fs::File::open(desk.path("out/movie.gif")).unwrap())
        .unwrap();
    assert_eq!(std::iter::from_fn(|| movie.read_next_frame().unwrap().map(drop)).count(), frames);
    let history = desk.history();
    let [volume, expected] =
        ["volume", "volume_expected"].map(|name| *history[name].last().unwrap());
    assert!((volume / expected - 1.0).abs() < 0.01);
}
