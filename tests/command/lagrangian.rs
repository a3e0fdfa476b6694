//! The Lagrangian method: what it refuses, what it writes, and how liquid meets and parts.

use super::Desk;

const METHOD: &str = "method=lagrangian";

fn last(desk: &Desk, column: &str) -> f64 {
    *desk.history()[column].last().unwrap()
}

#[test]
fn what_it_cannot_do_is_refused_by_name() {
    let desk = Desk::new();
    for (scene, setting, word) in [
        ("jet-2d", METHOD, "inflows"),
        ("slump", METHOD, "3D"),
        ("film", METHOD, "periodic"),
        ("stir", METHOD, "moving solids"),
        ("drop", "surface.pressure=1", "stress on the surface"),
        ("drop", "lagrangian.scheme=fsm", "surface tension"),
        ("drop", "lagrangian.scheme=fsmj", "did you mean"),
    ] {
        desk.run(scene, &[METHOD, setting]).fails(2, &[word]);
    }
}

#[test]
fn a_fixed_mesh_stops_when_it_inverts() {
    let desk = Desk::new();
    desk.run("lagrangian/mixing", &["domain.resolution=16", "lagrangian.remesh=false"])
        .fails(1, &["inside out", "lagrangian.remesh"]);
    assert!(last(&desk, "time") > 1.0);
}

#[test]
fn it_says_when_it_gives_up_the_scheme_that_was_asked_for() {
    let (desk, small) = (Desk::new(), ["domain.resolution=16", "time.end=0.25"]);
    let sound = desk.run("lagrangian/mixing", &small).succeeds();
    assert!(
        !sound.stderr.contains("warning") && desk.summary()["results"].get("fallback").is_none()
    );

    let stiff = [&small[..], &["materials.light.viscosity=1e6"]].concat();
    let stalled = desk.run("lagrangian/mixing", &stiff).succeeds();
    assert_eq!(stalled.stderr.matches("warning: the scheme \"fsmi\" stalled").count(), 1);
    let summary = desk.summary();
    let fallback = &summary["results"]["fallback"];
    assert_eq!([&fallback["asked"], &fallback["used"]], ["fsmi", "vp"]);
    assert!(summary["warnings"][0].as_str().unwrap().contains("stalled"));

    let longer = [&stiff[..], &["time.end=0.5"]].concat();
    desk.viscid(&Desk::arguments("lagrangian/mixing", "--resume", &longer)).succeeds();
    let later = &desk.summary()["results"]["fallback"];
    assert_eq!(later["from_time"], fallback["from_time"]);
    assert!(later["steps"].as_u64() > fallback["steps"].as_u64());
}

#[test]
fn it_writes_pictures_and_fields_without_a_gpu() {
    let desk = Desk::new();
    let scene = super::scene("lagrangian/mixing");
    let settings = ["time.end=0.1", "domain.resolution=16", "output.formats=['png', 'gif', 'vtk']"];
    let mut command = desk.command(&["run", &scene, "--out", "out", "--quiet"]);
    command
        .args(settings.iter().flat_map(|setting| ["--set", setting]))
        .env("WGPU_BACKEND", "noop");
    assert!(command.status().unwrap().success());
    assert_eq!(desk.summary()["method"], "lagrangian");
    assert!((last(&desk, "material.light.volume") - 0.25).abs() < 1e-4);
    assert!(desk.path("out/movie.gif").exists() && desk.path("out/fields/000002.vtu").exists());
    let picture = image::open(desk.path("out/frames/000002.png")).unwrap().into_rgb8();
    let [upper, lower] = [0.4, 0.8]
        .map(|y| picture.get_pixel(picture.width() / 2, (y * picture.height() as f32) as u32).0);
    assert!(upper[2] > upper[0] && lower[0] > lower[2], "blue lies on orange");
}

#[test]
fn drops_that_meet_merge_and_share_their_momentum() {
    let desk = Desk::new();
    let drop = |x: f64, speed: f64| {
        format!(
            "{{ material = 'oil', velocity = [{speed}, 0], shape.sphere = {{ center = [{x}, 0], radius = 0.0005 }} }}"
        )
    };
    let drops = format!("liquid=[{}, {}]", drop(-0.0012, 0.1), drop(0.0, 0.0));
    desk.run("drop", &[METHOD, &drops, "materials.oil.viscosity=0.03", "time.end=0.02"]).succeeds();
    let history = desk.history();
    // One round drop of twice the area, at half the speed.
    let sides = ["x", "y"]
        .map(|axis| last(&desk, &format!("max_{axis}")) - last(&desk, &format!("min_{axis}")));
    assert!(
        sides.iter().all(|side| (side / (0.001 * 2_f64.sqrt()) - 1.0).abs() < 0.1),
        "{sides:?}"
    );
    assert!((last(&desk, "centroid_x") - (-0.0006 + 0.05 * 0.02)).abs() < 5e-5);
    assert!((last(&desk, "volume") / history["volume"][0] - 1.0).abs() < 1e-3);
}

#[test]
fn liquid_leaves_a_wall_and_then_an_open_domain() {
    let desk = Desk::new();
    let hanging = "liquid.0.shape={ sphere = { center = [0.14, 0.2286], radius = 0.04 } }";
    let walls = "domain.walls={ x = 'slip', y_max = 'slip', y_min = 'open' }";
    desk.run("dam-break", &[METHOD, hanging, walls, "domain.resolution=40", "time.end=0.6"])
        .succeeds();
    assert!(last(&desk, "volume") < 0.05 * desk.history()["volume"][0]);
    assert!(
        (last(&desk, "volume") - last(&desk, "volume_expected")).abs()
            < 1e-3 * desk.history()["volume"][0]
    );
}
