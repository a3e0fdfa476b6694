//! `viscid sweep` on this machine. `tests/slurm` has it on a cluster.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::time::Duration;

use super::{Desk, Outcome, files, scene};

type Row = BTreeMap<String, String>;

const TANK: &str = "lagrangian/sloshing";

/// Into `sweep`, with no pictures. `flags` are split at their spaces.
fn arguments(name: &str, settings: &[&str], flags: &str) -> Vec<String> {
    let scene = scene(name);
    let settings = ["output.formats=[]"].iter().chain(settings).flat_map(|it| ["--set", it]);
    let start = ["sweep", &scene, "--out", "sweep"].into_iter();
    start.chain(settings).chain(flags.split(' ')).map(String::from).collect()
}

fn sweep(desk: &Desk, name: &str, settings: &[&str], flags: &str) -> Outcome {
    desk.viscid(&arguments(name, settings, flags))
}

fn table(desk: &Desk, name: &str) -> Vec<Row> {
    csv::Reader::from_path(desk.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
}

fn column(desk: &Desk, name: &str) -> Vec<String> {
    table(desk, "sweep/sweep.csv").iter().map(|row| row[name].clone()).collect()
}

/// Each case's history, and its row of the table, are those of a run of its own.
#[track_caller]
fn assert_as_alone(desk: &Desk, name: &str, settings: &[&str], keys: &[&str]) {
    for (case, mut row) in table(desk, "sweep/sweep.csv").into_iter().enumerate() {
        let own =
            Vec::from_iter(keys.iter().map(|&it| format!("{it}={}", row.remove(it).unwrap())));
        let all = settings.iter().copied().chain(own.iter().map(String::as_str));
        desk.run(name, &Vec::from_iter(all)).succeeds();
        assert_eq!(row.remove("case").unwrap(), case.to_string());
        assert_eq!(row.remove("status").unwrap(), "done");
        assert_eq!(desk.summary()["adapter"], row.remove("adapter").unwrap());
        assert_eq!(Some(row), table(desk, "out/history.csv").pop(), "{name}, case {case}");
        let history = desk.read(&format!("sweep/cases/{case:04}/history.csv"));
        assert!(history == desk.read("out/history.csv"), "{name}, case {case}");
    }
}

#[test]
fn rows_equal_runs_alone_for_every_method() {
    let sweeps: [(_, &[&str], _, _); 3] = [
        ("jet-2d", &["time.end=0.3"], "domain.resolution", "50,61"),
        // These two are large enough for the cores to share their factorisations.
        (TANK, &["time.end=0.03"], "domain.resolution", "30,150"),
        ("steady/cylinder", &[], "mesh.refine", "0,1"),
    ];
    for (name, settings, key, values) in sweeps {
        let desk = Desk::new();
        sweep(&desk, name, settings, &format!("--vary {key}={values} --jobs 2")).succeeds();
        assert_eq!(column(&desk, key).join(","), values);
        assert_as_alone(&desk, name, settings, &[key]);
    }
}

#[test]
fn the_last_key_changes_fastest_and_values_stay_text() {
    let desk = Desk::new();
    let flags = "--vary parameters.more=-1*speed,2 --vary probe.0.name='a,\"',b --vary parameters.speed=1e-3..2e-3/3";
    sweep(&desk, "steady/cylinder", &["gravity=['more', 0]"], flags).succeeds();
    let header = "case,parameters.more,probe.0.name,parameters.speed,status,step,";
    assert!(desk.read("sweep/sweep.csv").starts_with(header));
    assert_eq!(column(&desk, "parameters.speed"), ["0.001", "0.0015", "0.002"].repeat(4));
    assert_eq!(column(&desk, "probe.0.name")[2..4], ["a,\"", "b"]);
    // A spreadsheet would take the first for a formula, were it not in quotes.
    assert_eq!(column(&desk, "parameters.more")[5..7], ["\"-1*speed\"", "2"]);
    let has_b = Vec::from_iter(column(&desk, "b.pressure").iter().map(|it| !it.is_empty()));
    assert_eq!(has_b[..6], [false, false, false, true, true, true]);
}

#[test]
fn a_failed_case_does_not_stop_the_rest() {
    let (desk, settings) = (Desk::new(), ["mesh.disc.rings=4", "continuation=[]"]);
    for flag in ["--quiet", "--resume"] {
        let flags = format!("--vary parameters.bond=1,30,2 {flag}");
        sweep(&desk, "steady/pendant-drop", &settings, &flags)
            .fails(1, &["case 1 (parameters.bond=30) failed", "too heavy", "1 case failed"]);
        assert_eq!(column(&desk, "status"), ["done", "failed", "done"]);
    }
}

#[test]
fn bad_input_is_found_before_any_case_runs() {
    let faults: [(_, &[&str]); 10] = [
        ("--vary domain.resolution=20,30,-4", &["case 2", "--vary domain.resolution=-4"]),
        ("--vary domain.resolutoin=20", &["resolution"]),
        ("--vary time.end=1..2/9999999 --vary time.fps=1..2/99999999999999", &["at most 100000"]),
        ("--vary time.end=1..2", &["count of values"]),
        ("--vary time.end=1...2/2", &["three dots"]),
        ("--vary time.end=1,,2", &["empty"]),
        ("--vary time.end=1 --vary time.end=2", &["no effect"]),
        ("--vary time.end=1 --measure volum", &["volume"]),
        ("--vary time.end=1 --sbatch --time=1", &["--slurm"]),
        ("--vary time.end=1 --slurm --sbatch --array=1", &["--jobs"]),
    ];
    let desk = Desk::new();
    for (flags, words) in faults {
        sweep(&desk, TANK, &[], flags).fails(2, words);
    }
    let flags = "--vary parameters.speed=1,2 --measure boundary.cylinder.forse_x";
    sweep(&desk, "steady/cylinder", &[], flags).fails(2, &["`boundary.cylinder.force_x`?"]);
    let mut command = desk.command(&arguments(TANK, &[], "--vary time.end=1 --slurm"));
    Outcome::of(command.env("PATH", desk.path("none"))).fails(2, &["not on the PATH"]);
    assert!(!desk.path("sweep").exists());
}

#[test]
fn an_earlier_sweep_is_kept_until_it_is_forced_out() {
    let (desk, settings) = (Desk::new(), ["time.end=0.04"]);
    let again = |flags: &str| sweep(&desk, TANK, &settings, flags);
    again("--vary domain.resolution=12,16").succeeds();
    desk.write("sweep/cases/0001/notes.txt", "mine");
    let before = files(&desk.path("sweep"));
    again("--vary domain.resolution=12,16").fails(2, &["--resume", "--force"]);
    again("--vary domain.resolution=12,20 --resume").fails(2, &["domain.resolution=12,16"]);
    again("--vary domain.resolution=12,16 --resume --set gravity.1=-1").fails(2, &["gravity"]);
    desk.viscid(&["run", &scene(TANK), "--out", "sweep", "--force"]).fails(2, &["sweep"]);
    assert!(files(&desk.path("sweep")) == before);

    again("--vary domain.resolution=14 --force").succeeds();
    assert_eq!(column(&desk, "domain.resolution"), ["14"]);
    assert_eq!(Vec::from_iter(files(&desk.path("sweep/cases/0001")).into_values()), [b"mine"]);
}

#[cfg(unix)]
#[test]
fn a_killed_sweep_resumes_from_its_checkpoints_and_can_be_extended() {
    let (desk, key) = (Desk::new(), "materials.water.viscosity");
    let flags = &format!("--vary {key}=0.01..0.04/4 --jobs 2 --resume");
    let settings = ["domain.resolution=30", "time.end=3"];
    let history = desk.path("sweep/cases/0002/history.csv");
    let mut command = desk.command(&arguments(TANK, &settings, flags));
    let mut child = command.stderr(std::process::Stdio::null()).spawn().unwrap();
    while std::fs::read_to_string(&history).map_or(0, |it| it.lines().count()) < 20 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    // A case that began again would replace this mark.
    let text = || std::fs::read_to_string(&history).unwrap();
    let summary = || desk.read("sweep/cases/0002/summary.json");
    while summary().contains("\"running\"") {
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(summary().contains("\"interrupted\""));
    std::fs::write(&history, text().replacen("\n0,", "\n#,", 1)).unwrap();
    sweep(&desk, TANK, &settings, flags).succeeds();
    assert!(text().contains("\n#,"));
    std::fs::write(&history, text().replacen("\n#,", "\n0,", 1)).unwrap();

    let longer = [settings[0], "time.end=3.2"];
    sweep(&desk, TANK, &longer, flags).succeeds();
    assert_as_alone(&desk, TANK, &longer, &[key]);
}

/// Each row of `convergence.csv`, as the error of its finest run and its band, both as shares of the exact value.
fn errors_and_bands(desk: &Desk, key: &str, exact: impl Fn(f64) -> f64) -> Vec<[f64; 2]> {
    let pair = |row: &Row| {
        let [own, finest, band] = [key, "finest", "band"].map(|it| row[it].parse().unwrap());
        [(finest - exact(own)).abs(), band].map(|it| it / exact(own))
    };
    table(desk, "sweep/convergence.csv").iter().map(pair).collect()
}

#[test]
fn the_error_band_holds_a_films_exact_energy() {
    let (desk, key) = (Desk::new(), "parameters.depth");
    let flags = format!(
        "--vary {key}=0.0091..0.0115/3 --vary domain.resolution=16,32,64 --measure kinetic_energy --jobs 2"
    );
    sweep(&desk, "film", &[], &flags).succeeds();
    // Nusselt's film has u = A (2 H y − y²), where A = ρ g sin θ / 2μ, and this one is 0.02 long.
    let factor: f64 = 1260.0 * 9.81 * 0.5 / (2.0 * 5.0);
    let exact = |depth: f64| 0.5 * 1260.0 * 0.02 * factor.powi(2) * 8.0 / 15.0 * depth.powi(5);
    let found = errors_and_bands(&desk, key, exact);
    assert_eq!(found.len(), 3);
    assert!(found.iter().all(|&[error, band]| error < band && band < 2.0 * error), "{found:?}");
}

#[test]
fn the_error_band_follows_a_power_law_pipes_error_at_uneven_ratios() {
    // The pipe's ends add up to this much, which falls at a lower order and is hidden from the band.
    const END_EFFECT: f64 = 3.5e-7;
    let (desk, key) = (Desk::new(), "materials.paste.flow_index");
    for cells in ["3,5,9", "4,8,16", "13,6,9"] {
        let flags = format!(
            "--vary {key}=0.4,0.5,0.7 --vary mesh.box.x.cells={cells} --measure boundary.y_max.flux --force"
        );
        sweep(&desk, "steady/pipe", &["materials.paste.yield_stress=0"], &flags).succeeds();
        // Q = π R³ n / (3n + 1) (τ / K)^(1/n), where the wall's stress τ is 5 K.
        let exact = |n: f64| PI * 0.005_f64.powi(3) * n / (3.0 * n + 1.0) * 5.0_f64.powf(1.0 / n);
        let found = errors_and_bands(&desk, key, exact);
        assert_eq!(found.len(), 3);
        let is_near =
            |&[error, band]: &[f64; 2]| (band / 1.25 - error).abs() < 0.02 * error + END_EFFECT;
        assert!(found.iter().all(is_near), "{found:?}");
    }
}

#[test]
fn runs_that_do_not_converge_are_said_not_to() {
    // The force on a cavity's sliding lid is infinite, so each refinement adds the same to it.
    let desk = Desk::new();
    let cavity = "boundary={ x_min.kind='wall', x_max.kind='wall', y_min.kind='wall', y_max={ kind='wall', velocity=[1, 0] } }";
    let settings =
        ["mesh.axisymmetric=false", "materials.paste={ density=1, viscosity=1 }", cavity];
    let flags = "--vary mesh.refine=0,1,2 --measure boundary.y_max.force_x";
    let outcome = sweep(&desk, "steady/pipe", &settings, flags).succeeds();
    assert!(outcome.stderr.contains("do not converge"), "{}", outcome.stderr);
    let row = &table(&desk, "sweep/convergence.csv")[0];
    assert_eq!([&row["verdict"], &row["band"]], ["diverges", ""]);
}

#[test]
fn only_a_true_change_of_resolution_gets_a_verdict() {
    let desk = Desk::new();
    let radii = "--vary mesh.box.x.at.1=0.003..0.005/3 --measure boundary.y_max.flux";
    sweep(&desk, "steady/pipe", &[], radii).succeeds();
    assert!(!desk.path("sweep/convergence.csv").exists());
    // The frames keep the steps shorter than any of the first three limits.
    for (limits, verdict) in [("0.1,0.2,0.4", "too few"), ("0.0025,0.005,0.01", "converges")] {
        let flags = format!("--vary time.max_step={limits} --measure kinetic_energy --force");
        sweep(&desk, TANK, &["domain.resolution=16", "time.end=0.12"], &flags).succeeds();
        assert_eq!(table(&desk, "sweep/convergence.csv")[0]["verdict"], verdict);
    }
}

#[test]
fn finished_cases_are_never_relabelled_misread_or_thrown_away() {
    let desk = Desk::new();
    let again = |flags: &str| {
        sweep(&desk, TANK, &["time.end=0.04"], &format!("--vary domain.resolution=12,16 {flags}"))
    };
    again("--quiet").succeeds();
    let before = files(&desk.path("sweep/cases"));
    again("--resume --set time.max_step=0.001")
        .fails(0, &["keeps its earlier settings", "0 to run"]);
    assert!(files(&desk.path("sweep/cases")) == before);

    let history = desk.read("sweep/cases/0001/history.csv");
    desk.write("sweep/cases/0001/history.csv", &history[..history.len() / 2]);
    again("--resume").fails(1, &["case 1", "history.csv"]);
    assert_eq!(column(&desk, "status"), ["done", "failed"]);

    std::fs::remove_file(desk.path("sweep/sweep.json")).unwrap();
    for flag in ["--quiet", "--resume"] {
        again(flag).fails(2, &["sweep.json", "--force"]);
    }
}

#[test]
fn a_unit_on_only_some_values_gets_a_warning() {
    let mut arguments = arguments("steady/cylinder", &[], "--vary");
    arguments.push("parameters.speed=0,0.1,2 mm/s".into());
    Desk::new().viscid(&arguments).fails(0, &["`2 mm/s` has a unit and `0.1` has none"]);
}
