//! Which adapter is used, on a machine that has only Mesa's software one. Copies of its manifest stand for like cards.

use super::{BRIEF, Desk, Outcome, scene};

/// A desk whose commands see so many cards.
fn machine(cards: usize) -> Desk {
    let desk = Desk::new();
    let manifests =
        std::fs::read_dir("/usr/share/vulkan/icd.d").unwrap().map(|it| it.unwrap().path());
    let mut manifests =
        manifests.filter(|it| it.file_name().unwrap().to_string_lossy().starts_with("lvp_"));
    let manifest =
        std::fs::read(manifests.next().expect("this needs mesa-vulkan-drivers")).unwrap();
    std::fs::create_dir(desk.path("cards")).unwrap();
    (0..cards).for_each(|card| desk.write(&format!("cards/{card}.json"), &manifest));
    desk
}

/// Of a brief scene. `flags` and `variables` are split at their spaces.
fn viscid(desk: &Desk, command: &str, flags: &str, variables: &str) -> Outcome {
    let scene = scene("jet-2d");
    let mut command = desk.command(&[
        command,
        &scene,
        "--set",
        BRIEF[0],
        "--set",
        "time.end=0.01",
        "--set",
        "output.formats=[]",
    ]);
    command.args(flags.split_whitespace()).env("VK_ICD_FILENAMES", desk.path("cards"));
    Outcome::of(command.envs(variables.split(' ').flat_map(|it| it.split_once('='))))
}

#[test]
fn a_job_that_was_given_a_gpu_does_not_run_on_the_cpu_unless_it_is_told_to() {
    let desk = machine(1);
    for job in ["SLURM_JOB_GPUS=2", "SLURM_GPUS_ON_NODE=1", "SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=0"]
    {
        viscid(&desk, "run", "--out out", job)
            .fails(1, &["was given a GPU", "nvidia-vulkan-icd", "--adapter"]);
    }
    viscid(&desk, "sweep", "--out out --vary time.fps=10", "SLURM_JOB_GPUS=0")
        .fails(1, &["was given a GPU"]);
    assert!(!desk.path("out").exists());
    viscid(&desk, "run", "--out out --adapter llvmpipe", "SLURM_JOB_GPUS=2").succeeds();
    assert_eq!(desk.summary()["warnings"], serde_json::json!([]));
    viscid(&desk, "run", "--out out --force", "SLURM_JOB_ID=7 CUDA_VISIBLE_DEVICES=NoDevFiles")
        .succeeds();
}

#[test]
fn a_gpu_that_has_no_driver_gets_a_warning() {
    let desk = machine(1);
    viscid(&desk, "run", "--out out --quiet", "CUDA_VISIBLE_DEVICES=0")
        .fails(0, &["runs on the CPU", "mesa-vulkan-drivers"]);
    assert!(desk.summary()["warnings"][0].as_str().unwrap().contains("has a GPU"));
}

#[test]
fn one_of_like_cards_is_chosen_by_its_number_or_by_the_job() {
    let desk = machine(3);
    for (name, variables, card) in [
        ("pipe:1", "", ":1"),
        ("pipe", "SLURM_STEP_GPUS=2", ":2"),
        ("pipe", "CUDA_VISIBLE_DEVICES=1", ":1"),
    ] {
        viscid(&desk, "run", &format!("--out out --force --adapter {name}"), variables).succeeds();
        assert!(desk.summary()["adapter"].as_str().unwrap().ends_with(card), "{name} {variables}");
    }
    viscid(&desk, "run", "--adapter pipe:0", "SLURM_JOB_GPUS=1").fails(2, &["SLURM_JOB_GPUS=1"]);

    viscid(
        &desk,
        "sweep",
        "--out sweep --vary time.fps=10,20 --jobs 2 --adapter pipe",
        "SLURM_JOB_GPUS=1,2",
    )
    .succeeds();
    let mut table = csv::Reader::from_path(desk.path("sweep/sweep.csv")).unwrap();
    assert_eq!(table.headers().unwrap().iter().next_back(), Some("adapter"));
    let cards = table
        .records()
        .map(|row| row.unwrap().iter().next_back().unwrap().rsplit(':').next().unwrap().to_owned());
    assert_eq!(Vec::from_iter(cards), ["1", "2"]);
}
