//! What a run leaves behind.

use std::fs;
use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{BRIEF, Desk, scene};

/// The values of an array in a `.vti` file of one layer.
fn array(vti: &str, name: &str) -> Vec<f32> {
    let line =
        vti.lines().skip_while(|line| !line.contains(&format!("Name=\"{name}\""))).nth(1).unwrap();
    // Four 64-bit sizes take 44 characters.
    let (packed, mut bytes) = (BASE64_STANDARD.decode(&line[44..]).unwrap(), Vec::new());
    flate2::read::ZlibDecoder::new(&packed[..]).read_to_end(&mut bytes).unwrap();
    bytes.chunks(4).map(|value| f32::from_le_bytes(value.try_into().unwrap())).collect()
}

#[test]
fn a_run_writes_its_tables_pictures_and_fields() {
    let desk = Desk::new();
    let formats = "output.formats=['png', 'gif', 'vtk']";
    desk.run(
        "jet-2d",
        &[BRIEF[0], "time.end=0.25", "time.fps=10", formats, "probe.0.name='a, \"b\"'"],
    )
    .succeeds();

    let history = desk.history();
    assert!([0.0, 0.1, 0.2, 0.25].iter().all(|time| history["time"].contains(time)));
    assert!(history["a, \"b\".centroid_x"].iter().all(|x| x.is_nan()));
    assert_eq!(desk.summary()["status"], "done");
    assert_eq!(desk.summary()["steps"], history["step"].len() - 1);

    // The jet leaves the ceiling, at y = 0.8, in the middle.
    let picture = image::open(desk.path("out/frames/000003.png")).unwrap().into_rgb8();
    let [red, _, blue] = picture.get_pixel(picture.width() / 2, picture.height() / 4).0;
    assert!(red > 150 && blue < 110);
    let mut movie = gif::DecodeOptions::new()
        .read_info(fs::File::open(desk.path("out/movie.gif")).unwrap())
        .unwrap();
    let delays: Vec<u16> =
        std::iter::from_fn(|| movie.read_next_frame().unwrap().map(|frame| frame.delay)).collect();
    assert_eq!(delays[..3], [10, 10, 5]);

    assert!(
        desk.read("out/fields.pvd")
            .contains(r#"timestep="0.25" part="0" file="fields/000003.vti""#)
    );
    let (vti, in_the_jet) = (desk.read("out/fields/000003.vti"), 38 * 50 + 25);
    assert!(array(&vti, "level_set")[in_the_jet] < 0.0 && array(&vti, "level_set")[0] > 0.0);
    assert!((array(&vti, "velocity")[3 * in_the_jet + 1] + 0.5).abs() < 0.05);
    assert!((array(&vti, "solid")[in_the_jet] - 0.03).abs() < 1e-6);
    assert_eq!(
        [array(&vti, "viscosity")[in_the_jet], array(&vti, "density")[in_the_jet]],
        [0.5, 1.0]
    );
}

#[test]
fn a_3d_picture_shows_the_liquid_inside_its_container() {
    let desk = Desk::new();
    let pool = "liquid=[{ material = 'syrup', shape.half_space = { point = [0, 0.5, 0], normal = [0, 1, 0] } }]";
    let small = [
        "domain.resolution=20",
        "time.end=0.01",
        "output.size=[64, 64]",
        "output.formats=['png']",
        pool,
    ];
    desk.run("jet-3d", &small).succeeds();
    let [red, _, blue] =
        image::open(desk.path("out/frames/000001.png")).unwrap().into_rgb8().get_pixel(32, 40).0;
    assert!(red > blue.saturating_add(60), "{red} {blue}");
}

#[test]
fn the_scene_as_run_repeats_the_run() {
    let desk = Desk::new();
    desk.run("jet-2d", &BRIEF).succeeds();
    desk.viscid(&["run", "out/scene.toml", "--out", "again"]).succeeds();
    assert_eq!(desk.read("out/history.csv"), desk.read("again/history.csv"));
}

#[test]
fn force_removes_only_what_a_run_wrote() {
    let desk = Desk::new();
    desk.run("jet-2d", &[BRIEF[0], BRIEF[1], "output.formats=['png']"]).succeeds();
    for name in ["out/notes.txt", "out/frames/best.png"] {
        fs::write(desk.path(name), "mine").unwrap();
    }
    desk.viscid(&["run", &scene("jet-2d"), "--out", "out"]).fails(2, &["--force"]);
    desk.run("jet-2d", &BRIEF).succeeds();
    assert_eq!([desk.read("out/notes.txt"), desk.read("out/frames/best.png")], ["mine"; 2]);
    assert!(!desk.path("out/frames/000000.png").exists());

    fs::write(desk.path("scene.toml"), "mine").unwrap();
    desk.viscid(&["run", &scene("jet-2d"), "--out", ".", "--force"])
        .fails(2, &["scene.toml", "did not write"]);
    assert_eq!(desk.read("scene.toml"), "mine");
}

#[test]
fn every_shipped_scene_is_an_example_and_is_valid() {
    let desk = Desk::new();
    let listing = desk.viscid(&["new"]).succeeds().stdout;
    let names: Vec<&str> = listing.lines().map(|line| line.split(' ').next().unwrap()).collect();
    let scenes = |folder: &str| {
        let files =
            fs::read_dir(format!("{}/scenes/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        files
            .filter(|file| file.as_ref().unwrap().path().extension() == Some("toml".as_ref()))
            .count()
    };
    assert_eq!(
        names.len(),
        ["", "pours", "bodies", "steady", "lagrangian"].map(scenes).iter().sum::<usize>()
    );
    for name in names {
        let (desk, stem) = (Desk::new(), name.rsplit('/').next().unwrap());
        desk.viscid(&["new", name]).succeeds();
        let outcome = desk.viscid(&["check", &format!("{stem}.toml")]).succeeds();
        assert!(
            outcome.stdout.contains("memory") && outcome.stderr.is_empty(),
            "{name}: {}",
            outcome.stderr
        );
    }
    desk.viscid(&["new", "jet-2d"]).succeeds();
    desk.viscid(&["new", "jet-2d"]).fails(2, &["exists"]);
    assert!(desk.viscid(&["check", "jet-2d.toml"]).stdout.contains("Reynolds  0.06 "));
    assert!(!desk.viscid(&["adapters"]).succeeds().stdout.is_empty());
}
