//! `--force` and `--resume` remove and overwrite only what viscid wrote.

use std::path::Path;

use super::{Desk, Outcome, files};

const TANK: &str = "
    method = 'lagrangian'
    domain = { min = [0, 0], max = [1, 1], resolution = 8 }
    time.end = 0.1
    liquid = [{ material = 'honey', shape.box = { min = [0, 0], max = [0.5, 0.5] } }]
    output.size = [32, 32]";
/// Some scene would write each of these, but not the tank's.
const LOOKALIKES: [&str; 6] = [
    "movie.mp4",
    "surface.csv",
    "branch.svg",
    "fields.pvd",
    "surface/000001.obj",
    "frames/000500.png",
];

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("tank.toml", TANK);
    desk
}

/// `words` are split at their spaces.
fn viscid(desk: &Desk, words: &str) -> Outcome {
    desk.viscid(&Vec::from_iter(words.split(' ')))
}

/// Puts files of the user's in `folder`, and returns a check that they are still there.
fn plant<'a>(desk: &'a Desk, folder: &'a str, names: &'a [&str]) -> impl Fn() + 'a {
    let paths = move || names.iter().map(move |name| format!("{folder}/{name}"));
    for path in paths() {
        std::fs::create_dir_all(desk.path(&path).parent().unwrap()).unwrap();
        desk.write(&path, "mine");
    }
    move || paths().for_each(|path| assert_eq!(desk.read(&path), "mine", "{path}"))
}

#[track_caller]
fn assert_refused(desk: &Desk, command: &str, file: &str) {
    let before = files(&desk.path(""));
    viscid(desk, command).fails(2, &[&Path::new(file).display().to_string(), "in the way"]);
    assert!(files(&desk.path("")) == before);
}

#[test]
fn a_users_file_is_kept_whatever_it_is_called() {
    let desk = desk();
    for (command, folder) in [("run tank.toml --out o", "o"), ("render o --out r", "r")] {
        viscid(&desk, command).succeeds();
        let are_kept = plant(&desk, folder, &LOOKALIKES);
        viscid(&desk, command).fails(2, &["--force"]);
        viscid(&desk, &format!("{command} --force")).succeeds();
        are_kept();
        assert_refused(
            &desk,
            &format!("{command} --force --set output.formats=['vtk']"),
            "fields.pvd",
        );
    }
    viscid(&desk, "run tank.toml --out o --resume --set time.end=0.2").succeeds();
    assert_eq!(desk.read("o/frames/000500.png"), "mine");
    assert_refused(&desk, "run tank.toml --out o --resume --set time.end=20", "000500.png");
}

#[test]
fn a_file_that_the_user_has_changed_is_the_users() {
    let desk = desk();
    viscid(&desk, "run tank.toml --out o").succeeds();
    let are_kept = plant(&desk, "o", &["frames/000001.png"]);
    assert_refused(&desk, "run tank.toml --out o --force", "000001.png");
    viscid(&desk, "run tank.toml --out o --resume --set time.end=0.2").succeeds();
    viscid(&desk, "run tank.toml --out o --force --set output.formats=['gif']").succeeds();
    are_kept();
    assert_eq!(files(&desk.path("o/frames")).len(), 1);

    let history = desk.read("o/history.csv");
    desk.write("o/history.csv", history.replace('\n', ",mine\n"));
    assert_refused(
        &desk,
        "run tank.toml --out o --force --set output.formats=['gif']",
        "history.csv",
    );
    desk.write("o/history.csv", history);

    let edited = desk.read("o/scene.toml").replace("end = 0.1", "end = 0.3 # longer");
    desk.write("o/scene.toml", &edited);
    assert_refused(
        &desk,
        "run tank.toml --out o --force --set output.formats=['gif']",
        "scene.toml",
    );
    viscid(&desk, "run o/scene.toml --out o --resume").succeeds();
    assert_eq!(desk.read("o/scene.toml"), edited);
}

#[test]
fn a_sweep_keeps_a_users_files_beside_its_own_and_in_its_cases() {
    let (desk, command) = (desk(), "sweep tank.toml --vary domain.resolution=8,10 --out s --force");
    viscid(&desk, command).succeeds();
    let names = [
        "job.sh",
        "convergence.csv",
        "logs/0000.log",
        "logs/7.slurm",
        "cases/0001/fields.pvd",
        "cases/0002/history.csv",
    ];
    let are_kept = plant(&desk, "s", &names);
    assert_refused(&desk, &format!("{command} --measure volume"), "convergence.csv");
    assert_refused(&desk, &format!("{command} --set output.formats=['vtk']"), "fields.pvd");
    viscid(&desk, command).succeeds();
    viscid(&desk, &command.replace("--force", "--resume")).succeeds();
    are_kept();
}

/// The marks of these folders list nothing.
#[test]
fn folders_of_the_first_release_lose_only_their_own() {
    let desk = desk();
    desk.fetch("folders/unlisted", "o");
    desk.fetch("sweeps/1", "s");
    let are_kept = [
        plant(&desk, "o", &LOOKALIKES),
        plant(&desk, "o/render", &["scene.toml", "movie.gif", "frames/000007.png"]),
        plant(&desk, "s", &["job.sh", "cases/0002/report.html"]),
    ];
    assert_refused(&desk, "render o --force", "movie.gif");
    viscid(&desk, "render o --force --set output.formats=['obj']").succeeds();
    viscid(&desk, "run tank.toml --out o --force --set output.formats=[]").succeeds();
    viscid(&desk, "sweep tank.toml --vary domain.resolution=8 --out s --force").succeeds();
    are_kept.iter().for_each(|check| check());
    let gone = "o/movie.gif o/frames/000001.png o/surface/000000.ply o/cache o/report.html o/render/usd \
                o/render/frames/000001.png s/convergence.csv s/cases/0001 s/cases/0002/checkpoint";
    gone.split(' ').for_each(|name| assert!(!desk.path(name).exists(), "{name}"));
}

#[test]
fn a_frame_that_outlasts_the_first_releases_own_is_the_users() {
    let desk = desk();
    desk.fetch("folders/unlisted", "o");
    let are_kept = ["o", "o/render"].map(|folder| {
        std::fs::remove_dir_all(desk.path(folder).join("frames")).unwrap();
        plant(&desk, folder, &["frames/000500.png"])
    });
    viscid(&desk, "render o --force").succeeds();
    viscid(&desk, "run tank.toml --out o --force").succeeds();
    are_kept.iter().for_each(|check| check());
}

#[test]
fn a_sweep_of_format_1_goes_on() {
    let desk = desk();
    desk.fetch("sweeps/1", "s");
    let before = desk.read("s/cases/0002/history.csv");
    let command =
        "sweep tank.toml --vary domain.resolution=8,12,18 --out s --resume --set time.end=0.2";
    desk.write("tank.toml", TANK.replace("size = [32, 32]", "formats = []"));
    viscid(&desk, command).succeeds();
    let after = desk.read("s/cases/0002/history.csv");
    assert!(after.starts_with(&before) && after.lines().last().unwrap().contains(",0.2,"));
    assert!(desk.read("s/convergence.csv").contains("max_y"));
}
