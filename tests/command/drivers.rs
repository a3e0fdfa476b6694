//! A driver that goes wrong ends a run with a plain message, and loses nothing.

use std::process::Command;

use super::{Desk, Outcome};

const SETTINGS: [&str; 3] =
    ["domain.resolution=50", "time.end=0.5", "output.checkpoint_interval=0"];

/// A desk that has `faulty_layer.rs` built on it.
fn with_layer() -> Desk {
    let desk = Desk::new();
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/faulty_layer.rs");
    let mut rustc = Command::new("rustc");
    rustc.args(["--edition=2024", "--crate-type=cdylib", source, "-o"]).arg(desk.path("faulty.so"));
    assert!(rustc.status().unwrap().success());
    let manifest = serde_json::json!({
        "file_format_version": "1.0.0",
        "layer": {
            "name": "VK_LAYER_VISCID_faulty",
            "type": "GLOBAL",
            "library_path": desk.path("faulty.so"),
            "api_version": "1.3.0",
            "implementation_version": "1",
            "description": "Makes a driver fail",
            "functions": {
                "vkGetInstanceProcAddr": "faulty_for_instance",
                "vkGetDeviceProcAddr": "faulty_for_device",
            },
        },
    });
    desk.write("faulty.json", manifest.to_string());
    desk
}

fn run_with(desk: &Desk, faults: &[(&str, &str)]) -> Outcome {
    let mut command = desk.command(&Desk::arguments("jet-2d", "--force", &SETTINGS));
    command.env("VK_LAYER_PATH", desk.path("")).env("VK_INSTANCE_LAYERS", "VK_LAYER_VISCID_faulty");
    Outcome::of(command.envs(faults.iter().copied()))
}

#[test]
fn an_adapter_that_miscalculates_is_refused() {
    let outcome = run_with(&with_layer(), &[("SKIP_FROM", "3"), ("SKIP_TO", "4")]);
    outcome.fails(1, &["failed its self-test", "came out wrong", "--adapter"]);
}

#[test]
fn a_run_resumes_after_a_lost_device_or_dropped_work() {
    let desk = with_layer();
    run_with(&desk, &[]).succeeds();
    let unbroken = desk.read("out/history.csv");
    let faults: [(&[_], _); 2] = [
        (&[("LOSE_FROM", "2000")], "the device was lost"),
        (&[("SKIP_FROM", "2000"), ("SKIP_TO", "2300")], "skipped some of its work"),
    ];
    for (fault, message) in faults {
        let outcome = run_with(&desk, fault);
        outcome.fails(1, &[message, "--resume"]);
        assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
        assert!(desk.summary()["status"] == "failed" && desk.path("out/checkpoint").exists());
        desk.viscid(&Desk::arguments("jet-2d", "--resume", &SETTINGS)).succeeds();
        assert_eq!(desk.read("out/history.csv"), unbroken);
    }
}
