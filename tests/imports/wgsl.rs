//! What each shader takes from the others: parts, and the packings of fields.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;

use super::graph::{Graph, Order, faults};

/// The text of each, by its room and name.
pub fn files(root: &Path) -> BTreeMap<String, String> {
    let entries = |folder: &Path| fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut files = BTreeMap::new();
    for room in entries(root) {
        for file in entries(&room.path()) {
            let path = format!("{}/{}", room.file_name().display(), file.file_name().display());
            files.insert(path, fs::read_to_string(file.path()).unwrap());
        }
    }
    files
}

/// The words after each of `directives`, line by line.
fn lines<'a>(text: &'a str, directives: &'a [&str]) -> impl Iterator<Item = &'a str> {
    let split = text.lines().filter_map(|line| line.split_once(' '));
    split.filter(|(first, _)| directives.contains(first)).map(|(_, rest)| rest)
}

/// The part that a `#field` of this name gives.
fn part_of(field: &str) -> String {
    field.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

/// Parts that the host writes are in no file, and are left out.
pub fn imports(files: &BTreeMap<String, String>) -> Graph {
    let mut homes = HashMap::new();
    for (path, text) in files {
        let fields =
            lines(text, &["#field"]).map(|rest| part_of(rest.split([' ', ':']).next().unwrap()));
        homes.extend(
            lines(text, &["#part"]).map(String::from).chain(fields).map(|part| (part, path)),
        );
    }
    let imports = |(path, text): (&String, &String)| {
        let parts = lines(text, &["#import"]).flat_map(str::split_whitespace).map(String::from);
        let fields = lines(text, &["#read", "#write"]).flat_map(str::split_whitespace);
        let used = parts.chain(fields.map(|field| part_of(field.rsplit(':').next().unwrap())));
        let others = used.filter_map(|part| homes.get(&part).copied()).filter(|&home| home != path);
        (path.clone(), others.cloned().collect())
    };
    files.iter().map(imports).collect()
}

#[test]
fn a_shader_that_reads_a_higher_rooms_field_is_caught() {
    let files = [
        ("high/a.wgsl", "#field hot_spot: x\n#kernel k\n#import base"),
        ("low/b.wgsl", "#part base\n#read old:hot_spot"),
    ];
    let graph = imports(&files.map(|(path, text)| (path.into(), text.into())).into());
    let found = faults(&graph, &[Order { folder: "", layers: &[&["high"], &["low"]] }]).join("\n");
    assert!(found.contains("an upward import: low/b.wgsl imports high/a.wgsl"), "{found}");
    assert!(found.contains("a circle of files"), "{found}");
}
