//! The steady method: its output, its meshes and its failures.

use std::f64::consts::PI;
use std::fs;

use super::{Desk, scene};

const SMALL_DROP: [&str; 1] = ["mesh.disc.rings=4"];

fn mesh_file(name: &str) -> String {
    format!("{}/tests/meshes/{name}.msh", env!("CARGO_MANIFEST_DIR"))
}

/// Runs a channel of length 2 and width 1, with no-slip walls and a mean speed of 1.
fn run_channel(desk: &Desk, mesh: &[u8]) -> super::Outcome {
    let text = r#"
        method = "steady"
        gravity = [0, 0]
        mesh.file = "channel.msh"
        materials.oil = { density = 3, viscosity = 1 }
        region."the oil".material = "oil"
        boundary.inlet = { kind = "inflow", velocity = ["6*y*(1 - y)", 0] }
        boundary.outlet.kind = "outflow"
        boundary.walls.kind = "wall"
        output.formats = []"#;
    fs::write(desk.path("channel.toml"), text).unwrap();
    fs::write(desk.path("channel.msh"), mesh).unwrap();
    desk.viscid(&["run", "channel.toml", "--out", "out", "--force"])
}

#[test]
fn each_gmsh_format_gives_poiseuille_flow() {
    let desk = Desk::new();
    for name in ["text-2.2", "binary-2.2", "text-4.1", "binary-4.1"] {
        run_channel(&desk, &fs::read(mesh_file(name)).unwrap()).succeeds();
        // 12 μ U L / W², which quadratic elements hold exactly.
        let pressure = desk.history()["boundary.inlet.pressure"][0];
        assert!((pressure - 24.0).abs() < 1e-8, "{name}: {pressure}");
    }
}

#[test]
fn a_broken_mesh_is_named() {
    let desk = Desk::new();
    for name in ["text-2.2", "binary-4.1"] {
        let whole = fs::read(mesh_file(name)).unwrap();
        for length in [0, 30, whole.len() / 2, whole.len() - 40] {
            run_channel(&desk, &whole[..length]).fails(2, &["channel.msh"]);
        }
    }
}

#[test]
fn a_mesh_that_was_saved_wrongly_names_the_option() {
    let (desk, whole) = (Desk::new(), fs::read_to_string(mesh_file("text-2.2")).unwrap());
    let (head, elements) = whole.split_once("$Elements").unwrap();
    let without_group = |line: &str| {
        let mut words = Vec::from_iter(line.split(' '));
        words.iter_mut().skip(3).take(1).for_each(|group| *group = "0");
        words.join(" ") + "\n"
    };
    let all = format!("{head}$Elements{}", String::from_iter(elements.lines().map(without_group)));
    run_channel(&desk, all.as_bytes()).fails(2, &["Mesh.SaveAll"]);
    run_channel(&desk, whole.replace("Nodes", "ParametricNodes").as_bytes())
        .fails(2, &["Mesh.SaveParametric"]);
    let windows = |text: String| Vec::from_iter(text.chars().map(|c| c as u8));
    run_channel(&desk, &windows(whole.replace("walls", "côtés"))).fails(2, &["line", "as UTF-8"]);
    run_channel(&desk, &windows(whole + "$Comments\ncôtés\n$EndComments\n")).succeeds();
}

#[test]
fn a_branch_is_written_step_by_step() {
    let desk = Desk::new();
    let formats = "output.formats=['png', 'gif', 'vtk']";
    desk.run("steady/pendant-drop", &[SMALL_DROP[0], formats]).succeeds();
    let history = desk.history();
    assert_eq!(history["fold"].iter().sum::<f64>(), 1.0);
    assert_eq!(history["parameters.bond"].last(), Some(&3.15));
    assert!(history["volume"].iter().all(|volume| (volume / (PI / 2.0) - 1.0).abs() < 1e-3));
    let last = history["step"].len() - 1;
    for file in [
        &format!("frames/{last:06}.png"),
        &format!("fields/{last:06}.vtu"),
        "movie.gif",
        "branch.svg",
    ] {
        assert!(desk.path("out").join(file).exists(), "{file}");
    }
    assert!(desk.read("out/surface.csv").starts_with("x,y\n"));
}

#[test]
fn a_value_past_the_fold_stops_and_keeps_the_steps() {
    let desk = Desk::new();
    desk.run(
        "steady/pendant-drop",
        &[SMALL_DROP[0], "parameters.bond=4", "continuation.0.folds=0"],
    )
    .fails(1, &["fold", "last good solution is at bond = 3.2"]);
    assert_eq!(desk.summary()["status"], "failed");
    assert!(desk.history()["parameters.bond"].len() > 3);
}

#[test]
fn an_inverted_element_is_placed() {
    let overbent = ["mesh.box.x.cells=12", "mesh.box.y.cells=2", "parameters.bend=900"];
    Desk::new()
        .run("steady/horseshoe", &overbent)
        .fails(1, &["inside out", "near", "last good solution is at bend"]);
}

#[test]
fn a_singular_system_says_what_is_unsettled() {
    let adrift = [
        "mesh.box.x.cells=4",
        "mesh.box.y.cells=2",
        "boundary.x_min={ kind = 'outflow' }",
        "boundary.y_max={ kind = 'slip' }",
        "continuation=[]",
    ];
    let fixed =
        ["region.liquid.mapping=fixed", "materials.oil.density=0", "boundary.x_min.pressure=1"];
    Desk::new()
        .run("steady/duct", &[&adrift[..], &fixed].concat())
        .fails(1, &["singular", "the velocity"]);
}

#[test]
fn a_boundary_without_a_condition_is_named() {
    let desk = Desk::new();
    let text = fs::read_to_string(scene("steady/meniscus")).unwrap();
    fs::write(desk.path("bad.toml"), text.replace("y_min = { kind = \"wall\" }", "")).unwrap();
    desk.viscid(&["check", "bad.toml"]).fails(2, &["boundary.y_min", "no condition"]);
}
