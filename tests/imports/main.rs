//! Imports run downward only, between files as well as between folders.

mod graph;
mod rust;
mod samples;

use std::path::Path;

use graph::Order;

const ORDERS: &[Order] = &[Order {
    folder: "",
    layers: &[
        &["cli"],
        &["bench"],
        &["run", "verify"],
        &["solver"],
        &["output", "render"],
        &["snapshot"],
        &["grid", "steady", "lagrangian"],
        &["pace"],
        &["examples"],
        &["scene"],
        &["fem", "gpu"],
        &["geometry"],
        &["expression"],
        &["measurements", "text"],
    ],
}];

#[test]
fn the_crates_imports_run_downward() {
    let imports = rust::imports(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    let faults = graph::faults(&imports, ORDERS);
    assert!(faults.is_empty(), "in src/:\n{}", faults.join("\n"));
}
