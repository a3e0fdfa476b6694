//! Signals stop a run at a checkpoint, unless they were ignored when it began.

use std::os::unix::process::CommandExt;
use std::process::Child;
use std::time::Duration;

use libc::{SIG_DFL, SIG_IGN, SIGHUP, SIGINT, SIGTERM, c_int};

use super::{Desk, scene};

fn start(desk: &Desk, arguments: &[&str], ignored: &'static [c_int]) -> Child {
    let dispose = move || {
        for signal in [SIGHUP, SIGINT, SIGTERM] {
            // SAFETY: it sets no handler, and may be called between a fork and an exec.
            unsafe {
                libc::signal(signal, if ignored.contains(&signal) { SIG_IGN } else { SIG_DFL })
            };
        }
        Ok(())
    };
    // SAFETY: `dispose` neither allocates nor takes a lock.
    unsafe { desk.command(arguments).pre_exec(dispose).spawn().unwrap() }
}

fn send(child: &Child, signal: c_int) {
    // SAFETY: the child has not been waited for, so the id is still its own.
    assert_eq!(unsafe { libc::kill(child.id().cast_signed(), signal) }, 0);
}

fn wait_until(child: &mut Child, holds: impl Fn() -> bool) {
    while !holds() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn an_interrupted_run_keeps_its_movie_and_a_second_run_is_kept_out() {
    let (desk, scene) = (Desk::new(), scene("jet-2d"));
    let arguments = ["run", &scene, "--out", "out", "--force", "--quiet", "--set", "time.end=60"];
    let mut child = start(&desk, &arguments, &[]);
    wait_until(&mut child, || desk.path("out/frames/000001.png").exists());
    desk.viscid(&arguments).fails(1, &["another run"]);
    send(&child, SIGINT);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(desk.summary()["status"], "interrupted");
    assert!(desk.path("out/movie.gif").exists());
}

#[test]
fn a_signal_that_was_ignored_stays_so_and_another_stops_the_run() {
    let scene = scene("lagrangian/sloshing");
    let arguments = [
        "run",
        &scene,
        "--out",
        "out",
        "--quiet",
        "--set",
        "time.end=3000",
        "--set",
        "output.formats=[]",
    ];
    for (ignored, heeded) in [(&[SIGHUP, SIGINT][..], SIGTERM), (&[SIGTERM], SIGHUP)] {
        let desk = Desk::new();
        let rows = || {
            std::fs::read_to_string(desk.path("out/history.csv")).map_or(0, |it| it.lines().count())
        };
        let mut child = start(&desk, &arguments, ignored);
        wait_until(&mut child, || rows() > 2);
        ignored.iter().for_each(|&signal| send(&child, signal));
        let so_far = rows();
        wait_until(&mut child, || rows() > so_far + 5);
        send(&child, heeded);
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(desk.summary()["status"], "interrupted");
    }
}
