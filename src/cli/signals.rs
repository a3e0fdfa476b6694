//! Ctrl-C, and the other signals that ask a command to stop.

use std::ffi::c_int;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::{consts, flag};

#[cfg(unix)]
const STOPS: [c_int; 3] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
#[cfg(windows)]
const STOPS: [c_int; 3] = [consts::SIGINT, consts::SIGTERM, consts::SIGBREAK];

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static ABANDONED: AtomicBool = AtomicBool::new(false);

/// From now on a signal asks the work to stop, and a second does not wait for that.
pub(super) fn listen() {
    STOPS.into_iter().for_each(heed);
}

/// The same for those by which a scheduler warns a job that its time is nearly up.
pub(super) fn listen_for_warnings() {
    #[cfg(unix)]
    [consts::SIGUSR1, consts::SIGUSR2].into_iter().for_each(heed);
}

/// One that was ignored at the start, as under `nohup`, stays so.
fn heed(signal: c_int) {
    if !is_ignored(signal) {
        let _ = flag::register_conditional_shutdown(signal, 130, INTERRUPTED.clone());
        let _ = flag::register(signal, INTERRUPTED.clone());
    }
}

#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills that in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Windows itself keeps Ctrl-C from a process that was started without it.
#[cfg(windows)]
fn is_ignored(_: c_int) -> bool {
    false
}

/// From now on the end of standard input asks the work to stop too. It does not count as a signal.
pub(super) fn listen_for_end_of_input() {
    std::thread::spawn(|| {
        let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
        ABANDONED.store(true, Ordering::Relaxed);
    });
}

pub(super) fn go_on() -> ControlFlow<()> {
    if INTERRUPTED.load(Ordering::Relaxed) || ABANDONED.load(Ordering::Relaxed) {
        ControlFlow::Break(())
    } else {
        ControlFlow::Continue(())
    }
}
