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
        CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace(".0,", ",").replace("2.0", "2").replace("= 8", "= 8.0").into(),
        CLEAN.replace("no-slip", "No_Slip").replace("\"olive-oil\"", "\"Olive Oil\"").into(),
        CLEAN.replace("2.0", "\"2000 cP\"").replace("0.01", "\"10 ms\"").into(),
        CLEAN.replace('/', "\\").into(),
    ] {
        assert_eq!(history(variant), clean);
    }
}
