//! The rules catch what they should, in small made-up crates.

use crate::graph::{self, Order};
use crate::rust;

const LAYERS: Order = Order { folder: "", layers: &[&["high"], &["left", "right"], &["low"]] };

fn faults(files: &[(&str, &str)], orders: &[Order]) -> Vec<String> {
    let root = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = root.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    graph::faults(&rust::imports(root.path()), orders)
}

#[test]
fn an_upward_import_is_caught_however_it_is_written() {
    for text in [
        "use crate::high::f;",
        "use crate::{high::{f as g}};",
        "use crate::high::*; fn g() { f() }",
        "use crate::high::{self}; fn g() { high::f() }",
        "use crate::f;",
        "fn g() { use crate::high; high::f() }",
        "fn g() { super::high::f() }",
        "fn g() { println!(\"{:?}\", [Thing { part: crate::high::f() }]) }",
        "mod inner { fn g() { super::super::high::f() } }",
    ] {
        let lib = ("lib.rs", "mod high; mod low; pub use high::f;");
        let found = faults(&[lib, ("high.rs", "pub fn f() {}"), ("low.rs", text)], &[LAYERS]);
        assert_eq!(found, ["an upward import: low.rs imports high.rs"], "{text}");
    }
}

#[test]
fn downward_imports_reexports_and_tests_are_allowed() {
    let files = [
        ("lib.rs", "mod high; mod low;"),
        ("high.rs", "use crate::low::B; pub struct A;"),
        ("low/mod.rs", "mod b; pub use b::B; struct Shared; #[cfg(test)] mod absent;"),
        ("low/b.rs", "use super::Shared; pub struct B; #[cfg(test)] mod t { use crate::high::A; }"),
    ];
    assert_eq!(faults(&files, &[LAYERS]), [""; 0]);
}

#[test]
fn neighbours_in_a_layer_and_unlisted_modules_are_caught() {
    let files = [
        ("lib.rs", "mod left; mod right; mod stray;"),
        ("left.rs", "use crate::right::A;"),
        ("right.rs", "pub struct A;"),
        ("stray.rs", ""),
    ];
    let expected = [
        "no layer: `stray` is missing from the table, for stray.rs",
        "an import within a layer: left.rs imports right.rs",
    ];
    assert_eq!(faults(&files, &[LAYERS]), expected);
}

#[test]
fn a_folder_may_have_an_order_of_its_own() {
    let files = [
        ("lib.rs", "mod a;"),
        ("a/mod.rs", "mod high; mod low; use low::B;"),
        ("a/high.rs", "pub struct A;"),
        ("a/low/mod.rs", "use super::high::A; pub struct B;"),
    ];
    let found = faults(&files, &[Order { folder: "a", ..LAYERS }]);
    assert_eq!(found, ["an upward import: a/low/mod.rs imports a/high.rs"]);
}

#[test]
fn a_circle_of_files_is_caught() {
    let files = [
        ("lib.rs", "mod a;"),
        ("a/mod.rs", "mod b; mod c; struct A; fn f() { b::f() }"),
        ("a/b.rs", "use super::c::C; pub fn f() {}"),
        ("a/c.rs", "pub struct C(super::A);"),
    ];
    assert_eq!(faults(&files, &[]), ["a circle of files: a/b.rs -> a/c.rs -> a/mod.rs -> a/b.rs"]);
}

#[test]
fn a_circle_through_a_reexport_is_caught() {
    let files = [
        ("lib.rs", "mod a; mod b; pub use a::a; pub use b::B as Renamed;"),
        ("a.rs", "use crate::Renamed; pub fn a() {}"),
        ("b.rs", "use crate::a; pub struct B;"),
    ];
    assert_eq!(faults(&files, &[]), ["a circle of files: a.rs -> b.rs -> a.rs"]);
}

#[test]
fn a_reexport_is_an_import_where_the_file_uses_it_too() {
    let files = [
        ("lib.rs", "mod a; pub use a::A; struct Whole(A);"),
        ("a.rs", "use crate::Whole; pub struct A;"),
    ];
    assert_eq!(faults(&files, &[]), ["a circle of files: a.rs -> lib.rs -> a.rs"]);
}

#[test]
fn a_circle_of_folders_is_caught_where_the_files_make_none() {
    let files = [
        ("lib.rs", "mod x { mod a { mod one; mod two; } mod b { mod one; mod two; } }"),
        ("x/a/one.rs", "use crate::x::b::two::B;"),
        ("x/a/two.rs", "pub struct A;"),
        ("x/b/one.rs", "use crate::x::a::two::A;"),
        ("x/b/two.rs", "pub struct B;"),
    ];
    let expected = "a circle of folders: x/a -> x/b -> x/a, \
                    since x/a/one.rs imports x/b/two.rs and x/b/one.rs imports x/a/two.rs";
    assert_eq!(faults(&files, &[]), [expected]);
}
