//! A scene as people save it means what the clean one does.

use super::Desk;

const CLEAN: &str = r#"# Crème brûlée
[domain]
min = [0.0, 0.0, 0.0]
max = [1.0, 1.0, 1.0]
resolution = 8
walls = "no-slip"
[time]
end = 0.01
[materials.olive-oil]
viscosity = 2.0
[[liquid]]
material = "olive-oil"
shape.mesh = { file = "modèles 3d/text.stl", scale = 0.5 }
"#;

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn bytes_that_are_not_text_are_refused_by_their_line_outside_comments() {
    let desk = Desk::new();
    for (bytes, place) in [
        (windows_1252(CLEAN), "it.toml:13:"),
        (windows_1252(&CLEAN.replace("[time]", "[durée]")), "it.toml:7:"),
        (windows_1252(&CLEAN.replace("no-slip", "# é")), "it.toml:6:"),
        (CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect(), "it.toml:1:"),
    ] {
        desk.write("it.toml", bytes);
        desk.viscid(&["check", "it.toml"]).fails(2, &[place, "save the file as UTF-8"]);
    }
}

#[test]
fn encodings_line_ends_letter_case_units_and_backslashes_change_nothing() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("modèles 3d")).unwrap();
    desk.write("modèles 3d/text.stl", include_bytes!("../meshes/text.stl"));
    let history = |bytes: Vec<u8>| {
        desk.write("my scène.toml", bytes);
        desk.run("my scène.toml", &[]).succeeds();
        desk.read("out/history.csv")
    };
    let clean = history(CLEAN.into());
    for variant in [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows_1252(&CLEAN.replace("modèles", "mod\\u00e8les")),
        CLEAN.replace(".0,", ",").replace("2.0", "2").replace("= 8", "= 8.0").into(),
        CLEAN.replace("no-slip", "No_Slip").replace("\"olive-oil\"", "\"Olive Oil\"").into(),
        CLEAN.replace("2.0", "\"2000 cP\"").replace("0.01", "\"10 ms\"").into(),
        CLEAN.replace('/', "\\").into(),
        CLEAN.replace(" = ", "\u{a0}=\u{202f}").replace("2.0", "\"2\u{a0}Pa\u{a0}s\"").into(),
        CLEAN.replace("= \"", "= “").replace("\"", "”").into(),
        format!("\n```toml\n{CLEAN}```\n\n").into(),
    ] {
        assert_eq!(history(variant), clean);
    }
}

#[test]
fn a_pasted_scene_that_cannot_be_read_gives_the_cause_and_the_line() {
    let desk = Desk::new();
    for (text, words) in [
        (format!("Here it is:\n```toml\n{CLEAN}```"), ["code fence", "it.toml:1:"]),
        (
            format!("```\n{}```", CLEAN.replace("no-slip\"", "no-slip”")),
            ["straight quotes", "it.toml:7:"],
        ),
    ] {
        desk.write("it.toml", text);
        desk.viscid(&["check", "it.toml"]).fails(2, &words);
    }
}

#[test]
fn an_override_takes_keys_as_toml_spells_them() {
    let (desk, scene) = (Desk::new(), super::scene("drop"));
    let set = |setting: &str| desk.viscid(&["check", &scene, "--set", setting]);
    for key in ["materials.\"a.b = c\"", "'materials' . 'a.b = c'", "materials.\"a\\u002eb = c\""] {
        set(&format!("{key}={{ density = -1, viscosity = 1 }}"))
            .fails(2, &["materials.a.b = c.density", "--set"]);
    }
    set("\"domain\".'resolution'=40").succeeds();
    set("domain.\"resolution=40").fails(2, &["not closed"]);
}
