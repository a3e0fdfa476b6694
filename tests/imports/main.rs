//! Imports run downward only, between files as well as between folders.

mod graph;
mod rust;
mod samples;
mod wgsl;

use std::path::Path;

use graph::Order;

const CRATE: Order = Order {
    folder: "",
    layers: &[
        &["cli", "embed"],
        &["bench"],
        &["sweep"],
        &["run", "verify"],
        &["solver", "slips"],
        &["output", "render"],
        &["snapshot"],
        &["grid", "steady", "lagrangian"],
        &["pace", "orbit", "rigid"],
        &["examples"],
        &["scene"],
        &["fem", "gpu"],
        &["geometry"],
        &["expression"],
        &["measurements", "row", "text"],
    ],
};

/// The rooms of `src/grid`, with the files between them. `shaders/` has the same rooms.
const GRID: &[&[&str]] = &[
    &["checkpoint", "gauges", "size"],
    &["simulation", "migration"],
    &["step", "accuracy"],
    &["balance"],
    &["bodies"],
    &["setup"],
    &["library"],
    &["readout"],
    &["state", "stride"],
    &["stokes"],
    &["tracers"],
    &["surface", "krylov"],
    &["advection"],
    &["solids"],
    &["storage", "error"],
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn the_crates_imports_run_downward() {
    let imports = rust::imports(&root().join("src"));
    let faults = graph::faults(&imports, &[CRATE, Order { folder: "grid", layers: GRID }]);
    assert!(faults.is_empty(), "in src/:\n{}", faults.join("\n"));
}

#[test]
fn the_shaders_imports_run_downward() {
    let imports = wgsl::imports(&wgsl::files(&root().join("shaders")));
    assert!(imports["stokes/weights.wgsl"].contains("surface/level_set.wgsl"));
    let faults = graph::faults(&imports, &[Order { folder: "", layers: GRID }]);
    assert!(faults.is_empty(), "in shaders/:\n{}", faults.join("\n"));
}

#[test]
fn kernels_read_the_fourth_lane_only_by_its_name() {
    for (path, text) in wgsl::files(&root().join("shaders")) {
        let code = text.lines().map(|line| line.split("//").next().unwrap());
        let members = code.flat_map(|line| line.split('.').skip(1));
        for member in members
            .map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap())
        {
            assert!(
                !member.contains('w') || member.contains(|c| !"xyzw".contains(c)),
                ".{member} in {path}"
            );
        }
    }
}
