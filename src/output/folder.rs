//! The output folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{OutputError, disk};

/// Marks a folder as a run's, and is locked while that run lasts.
const MARK: &str = ".viscid";
const FILES: [&str; 9] = [
    "checkpoint",
    "movie.mp4",
    "scene.toml",
    "summary.json",
    "history.csv",
    "movie.gif",
    "fields.pvd",
    "surface.csv",
    "branch.svg",
];
/// The subfolders, and the extension of the numbered files in each.
const SERIES: [(&str, &str); 7] = [
    ("bodies", "ply"),
    ("bodies", "obj"),
    ("surface", "ply"),
    ("surface", "obj"),
    ("frames", "png"),
    ("fields", "vti"),
    ("fields", "vtu"),
];
const PARTIAL: &str = ".part";

/// What becomes of an earlier run in the folder.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Opening {
    Refuse,
    Replace,
    /// It is kept, without its frames from this number on.
    Resume(u32),
}

/// A folder that this run alone may write to.
pub(crate) struct Folder {
    path: PathBuf,
    _lock: File,
}

impl Folder {
    /// Whether a run could use `path`. Changes nothing.
    pub fn check(path: &Path, opening: Opening) -> Result<(), OutputError> {
        match own_files(path).into_iter().next() {
            Some(file) if !path.join(MARK).exists() => Err(OutputError::Foreign(file)),
            Some(_) if opening == Opening::Refuse => Err(OutputError::EarlierRun(path.into())),
            _ => Ok(()),
        }
    }

    /// Whether no other run is using `path`, so that what is there can be trusted to stay.
    pub fn check_idle(path: &Path) -> Result<(), OutputError> {
        match File::open(path.join(MARK)).map(|mark| mark.try_lock_shared()) {
            Ok(Err(TryLockError::WouldBlock)) => Err(OutputError::Busy(path.into())),
            _ => Ok(()),
        }
    }

    /// Takes the folder over.
    pub fn open(path: &Path, opening: Opening) -> Result<Self, OutputError> {
        Self::check(path, opening)?;
        fs::create_dir_all(path).map_err(OutputError::at(path))?;
        let lock = File::create(path.join(MARK)).map_err(OutputError::at(path))?;
        // Some network file systems have no locks, and a run goes ahead without one there.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(OutputError::Busy(path.into()));
        }
        // Another run may have come and gone since the first look.
        Self::check(path, opening)?;
        let is_stale = |file: &PathBuf| match opening {
            Opening::Resume(first) => {
                let name = file.file_name().unwrap_or_default().to_string_lossy();
                name.get(..6)
                    .and_then(|number| number.parse().ok())
                    .is_some_and(|number: u32| number >= first)
            }
            _ => true,
        };
        // The checkpoint goes first, so that it never outlives what it describes.
        let mut files = own_files(path);
        files.sort_by_key(|file| !file.ends_with("checkpoint"));
        for file in files.into_iter().filter(is_stale) {
            fs::remove_file(&file).map_err(OutputError::at(file))?;
        }
        for (name, _) in SERIES {
            // This fails, as it should, when the user keeps files there.
            let _ = fs::remove_dir(path.join(name));
        }
        Ok(Self { path: path.into(), _lock: lock })
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }
}

/// The files in `folder` that have names which a run writes.
fn own_files(folder: &Path) -> Vec<PathBuf> {
    let named = |folder: PathBuf, is_own: &dyn Fn(&str) -> bool| -> Vec<PathBuf> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let own = entries
            .filter(|entry| is_own(entry.file_name().to_string_lossy().trim_end_matches(PARTIAL)));
        own.map(|entry| entry.path()).collect()
    };
    let mut files = named(folder.into(), &|name| FILES.contains(&name));
    for (name, extension) in SERIES {
        let is_frame = |(number, rest): (&str, &str)| {
            rest == extension
                && number.len() == 6
                && number.bytes().all(|byte| byte.is_ascii_digit())
        };
        files.extend(named(folder.join(name), &|name| name.split_once('.').is_some_and(is_frame)));
    }
    files
}

/// Where `path` is written until it is whole.
pub(super) fn partial(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(PARTIAL);
    name.into()
}

/// Writes a file that appears whole or not at all.
pub(crate) fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<(), OutputError> {
    let partial = partial(path);
    let attempt = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut file = BufWriter::new(File::create(&partial)?);
        write(&mut file)?;
        file.flush()?;
        drop(file);
        disk::rename(&partial, path)
    };
    attempt().inspect_err(|_| drop(fs::remove_file(&partial))).map_err(OutputError::at(path))
}
