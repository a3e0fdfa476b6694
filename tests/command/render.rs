//! The cache, and `viscid render`.

use std::fs;

use super::{BRIEF, Desk, files, scene};

const FLAT: &str = "output.formats=['png', 'gif', 'vtk']";
const SMALL: &str = "output.size=[72, 64]";

fn cached_jet() -> Desk {
    let desk = Desk::new();
    desk.run("jet-2d", &[BRIEF[0], BRIEF[1], FLAT, SMALL]).succeeds();
    desk
}

#[test]
fn with_no_change_a_moved_run_gives_its_own_files() {
    let solid = "output.formats=['png', 'gif', 'vtk', 'ply', 'obj', 'usd']";
    let scenes: [(&str, &[&str]); 6] = [
        ("chocolate", &["domain.resolution=20", "time.end=0.1", solid]),
        ("fruit", &["domain.resolution=20", "time.end=0.1", solid]),
        ("stir", &["domain.resolution=40", "time.end=0.1", FLAT]),
        ("mixing", &["domain.resolution=20", "time.end=1", "time.fps=2", FLAT]),
        ("sessile-drop", &[FLAT]),
        ("duct", &[FLAT]),
    ];
    for (name, settings) in scenes {
        let (desk, elsewhere) = (Desk::new(), Desk::new());
        desk.viscid(&["new", name]).succeeds();
        desk.run(&format!("{name}.toml"), &[settings, &[SMALL]].concat()).succeeds();
        fs::rename(desk.path("out"), elsewhere.path("moved")).unwrap();
        // The scene and its models go with it.
        drop(desk);
        let mut own = files(&elsewhere.path("moved"));
        elsewhere.viscid(&["render", "moved"]).succeeds();
        let again = files(&elsewhere.path("moved/render"));
        let only_a_run = [
            "cache",
            "checkpoint",
            "history.csv",
            "summary.json",
            "scene.toml",
            "surface.csv",
            "branch.svg",
        ];
        own.retain(|file, _| !only_a_run.iter().any(|it| file.starts_with(it)));
        assert_eq!(Vec::from_iter(own.keys()), Vec::from_iter(again.keys()), "{name}");
        assert!(own.keys().any(|file| file.starts_with("frames")));
        for (file, bytes) in
            own.iter().filter(|it| !it.0.ends_with("report.html") && !it.0.ends_with(".viscid"))
        {
            assert!(again[file] == *bytes, "{name}: {}", file.display());
        }
    }
}

#[test]
fn a_render_takes_another_look_and_refuses_other_physics() {
    let desk = cached_jet();
    let render = |flags: &[&str]| desk.viscid(&[&["render", "out"], flags].concat());
    let look = ["--set", "materials.syrup.color=#1040f0", "--set", "output.size=[200, 200]"];
    render(&[&look[..], &["--frames", "3"]].concat()).succeeds();
    let picture = desk.picture("out/render/frames/000003.png");
    // The jet leaves the ceiling, at y = 0.8, in the middle.
    let [red, _, blue] = picture.get_pixel(100, 46).0;
    assert!(picture.dimensions() == (200, 200) && red < 80 && blue > 180, "{red} {blue}");
    assert!(!desk.path("out/render/frames/000002.png").exists());

    let before = files(&desk.path("out"));
    for key in ["materials.syrup.viscosity", "domain.resolution", "time.fps", "time.end"] {
        render(&["--force", "--set", &format!("{key}=60")]).fails(2, &[key, "viscid run"]);
    }
    render(&["--force", "--set", "output.colour=1"]).fails(2, &["colour"]);
    render(&["--force", "--frames", "9.."]).fails(2, &["0 to 3"]);
    render(&["--force", "--out", "out/../out"]).fails(2, &["holds a run"]);
    render(&[]).fails(2, &["--force"]);
    assert!(files(&desk.path("out")) == before);
}

#[test]
fn the_cache_is_stated_and_can_be_turned_off() {
    let (desk, jet) = (Desk::new(), scene("jet-2d"));
    let stated = |setting| desk.viscid(&["check", &jet, "--set", setting]).succeeds().stdout;
    assert!(stated("time.end=1").contains("cache     roughly"));
    for off in ["output.cache=false", "output.formats=[]"] {
        assert!(stated(off).contains("cache     off"));
        desk.run("jet-2d", &[BRIEF[0], BRIEF[1], FLAT, SMALL, off]).succeeds();
        assert!(!desk.path("out/cache").exists());
        desk.viscid(&["render", "out"]).fails(2, &["no cache", "output.cache"]);
    }
    desk.run("jet-2d", &[BRIEF[0], BRIEF[1], SMALL, "output.cache=true"]).succeeds();
    assert!(!desk.path("out/frames").exists());
    desk.viscid(&["render", "out"]).succeeds();
    assert!(desk.path("out/render/movie.gif").exists());
    desk.viscid(&["render", "nowhere"]).fails(2, &["nowhere", "no such folder"]);
}

#[test]
fn a_run_is_rendered_while_it_goes_on_and_after_it_is_killed() {
    let desk = Desk::new();
    let arguments = Desk::arguments("jet-2d", "--quiet", &[BRIEF[0], "time.end=60", FLAT, SMALL]);
    let mut child = desk.command(&arguments).stderr(std::process::Stdio::null()).spawn().unwrap();
    while !desk.path("out/frames/000002.png").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    let during = desk.viscid(&["render", "out", "--out", "during"]);
    child.kill().unwrap();
    child.wait().unwrap();
    for (outcome, out) in [(during, "during"), (desk.viscid(&["render", "out"]), "out/render")] {
        outcome.fails(0, &["has only frames 0 to"]);
        let [own, again] = ["out", out].map(|it| desk.picture(&format!("{it}/frames/000002.png")));
        assert!(own == again);
    }
}

#[test]
fn a_failed_run_is_rendered_as_far_as_it_came() {
    let desk = Desk::new();
    let hopeless = ["solver.kind=jacobi", "solver.max_iterations=1", "solver.tolerance=1e-6"];
    desk.run("jet-2d", &[&[BRIEF[0], FLAT, SMALL][..], &hopeless].concat()).fails(1, &[]);
    desk.viscid(&["render", "out"]).fails(0, &["has only frames 0 to"]);
    assert!(desk.picture("out/frames/000000.png") == desk.picture("out/render/frames/000000.png"));
    assert!(desk.read("out/report.html").contains(r#""status":"failed""#));
}

#[test]
fn a_damaged_cache_is_named() {
    let desk = cached_jet();
    let mut random = fastrand::Rng::with_seed(18);
    for name in ["scene", "000002.frame"] {
        let path = format!("out/cache/{name}");
        let whole = fs::read(desk.path(&path)).unwrap();
        for round in 0..8 {
            let (mut bytes, at) = (whole.clone(), random.usize(..whole.len()));
            match round % 2 {
                0 => bytes.truncate(at * round / 8),
                _ => bytes[at] ^= 1 << random.u8(..8),
            }
            desk.write(&path, bytes);
            desk.viscid(&["render", "out"]).fails(2, &[name, "damaged"]);
        }
        fs::remove_file(desk.path(&path)).unwrap();
        desk.viscid(&["render", "out"]).fails(2, &[name, "missing"]);
        assert!(!desk.path("out/render").exists());
        desk.write(&path, whole);
    }
    desk.fetch("caches/1-grid/cache", "other");
    fs::copy(desk.path("other/000001.frame"), desk.path("out/cache/000001.frame")).unwrap();
    desk.viscid(&["render", "out"]).fails(2, &["000001.frame", "another run"]);
    desk.viscid(&["render", "out", "--frames", "2..", "--force"]).succeeds();
}

/// Each has red liquid in the middle of its picture, and none at the top. The grid has two materials and a free solid.
#[test]
fn the_caches_of_format_1_are_rendered() {
    for name in ["1-grid", "1-lagrangian", "1-steady"] {
        let desk = Desk::new();
        desk.fetch(&format!("caches/{name}"), "out");
        desk.viscid(&["render", "out", "--set", FLAT, "--set", "output.size=[96, 96]"]).succeeds();
        let picture = desk.picture("out/render/frames/000001.png");
        let colour = |y| {
            let levels = picture.get_pixel(48, y).0;
            levels.iter().max().unwrap() - levels.iter().min().unwrap()
        };
        assert!(colour(52) > 50 && colour(1) < 30, "{name}: {} and {}", colour(52), colour(1));
        assert_eq!(desk.read("out/render/fields.pvd").matches("<DataSet").count(), 2);
    }
}
