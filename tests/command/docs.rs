//! What the docs show is true of the program.

use std::fs;

use super::Desk;

fn pages() -> Vec<String> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|it| it.unwrap().path())
        .chain([root.join("README.md")]);
    paths
        .filter(|path| path.extension() == Some("md".as_ref()))
        .map(|path| fs::read_to_string(path).unwrap())
        .collect()
}

#[test]
fn every_scene_in_the_docs_is_valid() {
    let (desk, pages) = (Desk::new(), pages());
    desk.viscid(&["new", "chocolate"]).succeeds();
    let scenes = Vec::from_iter(
        pages
            .iter()
            .flat_map(|page| page.split("```toml\n").skip(1))
            .filter_map(|it| it.split("```").next()),
    );
    assert!(scenes.len() >= 3);
    for scene in scenes {
        desk.write("shown.toml", scene);
        assert_eq!(desk.viscid(&["check", "shown.toml"]).stderr, "", "{scene}");
    }
}

#[test]
fn every_key_in_the_schema_is_in_the_docs() {
    let schema: serde_json::Value =
        serde_json::from_str(&Desk::new().viscid(&["schema"]).succeeds().stdout).unwrap();
    let pages = pages().concat();
    let words = std::collections::HashSet::<&str>::from_iter(
        pages.split(|c: char| !c.is_alphanumeric() && c != '_'),
    );
    let tables = schema["definitions"]
        .as_object()
        .unwrap()
        .values()
        .filter_map(|it| it["properties"].as_object());
    let keys = Vec::from_iter(tables.flat_map(|table| table.keys()));
    assert!(
        keys.iter().any(|key| *key == "flow_rate") && keys.iter().any(|key| *key == "continuation")
    );
    assert_eq!(
        Vec::from_iter(keys.iter().filter(|key| !words.contains(key.as_str()))),
        Vec::<&&String>::new()
    );
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(Desk::new().viscid(&["completions", shell]).succeeds().stdout.contains("resume"));
    }
}
