//! Renaming and syncing, on file systems that may refuse.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

/// A rename is tried again after each of these waits, which make about two seconds in all.
const WAITS_IN_MS: [u64; 6] = [10, 30, 100, 300, 600, 1000];
/// Windows' code for a file that another program has open.
const SHARING_VIOLATION: i32 = 32;

/// Windows refuses while a viewer or a virus scanner has either file open, which is seldom for long.
pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| std::fs::rename(from, to))
}

fn patiently(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    let is_busy = |error: &io::Error| {
        matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ResourceBusy)
            || (cfg!(windows) && error.raw_os_error() == Some(SHARING_VIOLATION))
    };
    for wait in WAITS_IN_MS {
        match attempt() {
            Err(error) if is_busy(&error) => std::thread::sleep(Duration::from_millis(wait)),
            outcome => return outcome,
        }
    }
    attempt()
}

/// Gets `file` onto the disk, if its file system can promise that. A network share on macOS cannot, and what
/// was written there still outlasts the process.
pub(super) fn sync(file: &File) -> io::Result<()> {
    /// `ENOTTY` and `ENOTSUP`, which have no kind of their own.
    const REFUSALS_ON_MACOS: [i32; 2] = [25, 45];
    let is_refusal = |error: &io::Error| {
        matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || (cfg!(target_os = "macos")
                && error.raw_os_error().is_some_and(|code| REFUSALS_ON_MACOS.contains(&code)))
    };
    file.sync_all().or_else(|error| if is_refusal(&error) { Ok(()) } else { Err(error) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_busy_file_is_tried_again() {
        for (kind, expected) in [(ErrorKind::PermissionDenied, 3), (ErrorKind::NotFound, 1)] {
            let mut tries = 0;
            let outcome = patiently(|| {
                tries += 1;
                if tries < 3 { Err(kind.into()) } else { Ok(()) }
            });
            assert_eq!((tries, outcome.is_ok()), (expected, expected == 3));
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_cannot_be_synced_is_no_error() {
        let file = File::create("/dev/null").unwrap();
        assert!(file.sync_all().is_err());
        sync(&file).unwrap();
    }
}
