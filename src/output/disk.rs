//! Replacing, removing and syncing files, on file systems that may refuse.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::time::Duration;

use tempfile::TempPath;

use super::OutputError;

/// How the name of a file that is not yet whole begins and ends.
const DRAFT: [&str; 2] = [".viscid-", ".part"];
/// A rename is tried again after each of these waits, which make about two seconds in all.
const WAITS_IN_MS: [u64; 6] = [10, 30, 100, 300, 600, 1000];
/// Windows' code for a file that another program has open.
const SHARING_VIOLATION: i32 = 32;

/// Writes a file that appears whole or not at all.
pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), OutputError> {
    draft(path, write).and_then(|draft| persist(draft, path)).map_err(OutputError::at(path))
}

/// What `write` makes, in a hidden file beside `path`.
pub(super) fn draft(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<TempPath> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    // Unlike the crate's own files, this one has the permissions that the user's others have.
    let create = |path: &Path| File::create_new(path);
    let draft =
        tempfile::Builder::new().prefix(DRAFT[0]).suffix(DRAFT[1]).make_in(folder, create)?;
    let mut file = BufWriter::new(draft.as_file());
    write(&mut file).and_then(|()| file.flush())?;
    drop(file);
    Ok(draft.into_temp_path())
}

pub(super) fn persist(draft: TempPath, path: &Path) -> io::Result<()> {
    let mut draft = Some(draft);
    patiently(|| {
        let outcome = draft.take().map_or(Ok(()), |draft| draft.persist(path));
        outcome.map_err(|failure| {
            draft = Some(failure.path);
            failure.error
        })
    })
}

/// Those that a killed process has left in `folder`.
pub(super) fn remove_drafts(folder: &Path) {
    let is_draft = |name: &str| name.starts_with(DRAFT[0]) && name.ends_with(DRAFT[1]);
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for draft in entries.filter(|entry| entry.file_name().to_str().is_some_and(is_draft)) {
        let _ = fs::remove_file(draft.path());
    }
}

/// It need not be there.
pub(super) fn remove(path: &Path) -> Result<(), OutputError> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome.map_err(OutputError::at(path)),
    }
}

pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| fs::rename(from, to))
}

/// Windows refuses to replace a file while a viewer or a virus scanner has it open, which is seldom for long.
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
