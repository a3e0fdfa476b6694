//! The output folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::{OutputError, disk};

/// Marks a folder as a run's, and is locked while that run lasts.
const MARK: &str = ".viscid";
/// The same for a sweep.
const SWEEP_MARK: &str = ".viscid-sweep";
const FILES: [&str; 14] = [
    "checkpoint",
    "movie.mp4",
    "scene.toml",
    "summary.json",
    "history.csv",
    "movie.gif",
    "fields.pvd",
    "surface.csv",
    "branch.svg",
    "report.html",
    "scene.usda",
    "usd/set.usda",
    "usd/manifest.usda",
    "cache/scene",
];
/// The subfolders, and the extension of the numbered files in each.
const SERIES: [(&str, &str); 9] = [
    ("cache", "frame"),
    ("usd", "usda"),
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

/// A file of a [`Folder`], in memory.
pub(crate) struct Encoded {
    pub name: String,
    pub(super) bytes: Vec<u8>,
}

impl Folder {
    /// Whether a run could use `path`. Changes nothing.
    pub fn check(path: &Path, opening: Opening) -> Result<(), OutputError> {
        match own_files(path).into_iter().next() {
            _ if Self::is_a_sweeps(path) => {
                Err(OutputError::OtherKind { path: path.into(), kind: "sweep" })
            }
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
        let folder = Self::lock(path, MARK)?;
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
        Ok(folder)
    }

    pub fn is_a_sweeps(path: &Path) -> bool {
        path.join(SWEEP_MARK).exists()
    }

    /// Takes the folder for a sweep, as it is.
    pub fn open_sweep(path: &Path) -> Result<Self, OutputError> {
        Self::lock(path, SWEEP_MARK)
    }

    fn lock(path: &Path, mark: &str) -> Result<Self, OutputError> {
        fs::create_dir_all(path).map_err(OutputError::at(path))?;
        let lock = File::create(path.join(mark)).map_err(OutputError::at(path))?;
        // Some network file systems have no locks, and a run goes ahead without one there.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(OutputError::Busy(path.into()));
        }
        Ok(Self { path: path.into(), _lock: lock })
    }

    /// Removes a run, and its folder unless the user keeps files there.
    pub fn remove(path: &Path) -> Result<(), OutputError> {
        drop(Self::open(path, Opening::Replace)?);
        fs::remove_file(path.join(MARK)).map_err(OutputError::at(path))?;
        let _ = fs::remove_dir(path);
        Ok(())
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn name(&self) -> String {
        name_of(&self.path)
    }

    /// What `write` makes, to be [added](Self::add) later.
    pub fn encode(
        &self,
        name: String,
        write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
    ) -> Result<Encoded, OutputError> {
        let mut bytes = Vec::new();
        write(&mut bytes).map_err(OutputError::at(&self.join(&name)))?;
        Ok(Encoded { name, bytes })
    }

    /// The file appears whole or not at all.
    pub fn add(&self, Encoded { name, bytes }: &Encoded) -> Result<(), OutputError> {
        write_whole(&self.join(name), |file| file.write_all(bytes))
    }

    pub fn write(&self, name: &str, text: &str) -> Result<(), OutputError> {
        write_whole(&self.join(name), |file| file.write_all(text.as_bytes()))
    }
}

/// The last part of a folder's path, even if that was given as `.`.
pub(crate) fn name_of(folder: &Path) -> String {
    let path = folder.canonicalize().unwrap_or(folder.into());
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// The files in `folder` that have names which a run writes.
fn own_files(folder: &Path) -> Vec<PathBuf> {
    let single = FILES.iter().map(|name| folder.join(name)).flat_map(|it| [partial(&it), it]);
    let mut files = Vec::from_iter(single.filter(|file| file.symlink_metadata().is_ok()));
    for (series, extension) in SERIES {
        let names = names_in(&folder.join(series));
        let own = names.filter(|it| number_of(it.trim_end_matches(PARTIAL), extension).is_some());
        files.extend(own.map(|name| folder.join(series).join(name)));
    }
    files
}

/// The numbers of the whole files in one of the [`SERIES`], in order.
pub(crate) fn numbered(folder: &Path, (series, extension): (&str, &str)) -> Vec<u32> {
    let names = names_in(&folder.join(series));
    let mut numbers = Vec::from_iter(names.filter_map(|name| number_of(&name, extension)));
    numbers.sort_unstable();
    numbers
}

/// The greatest of those.
pub(crate) fn last_numbered(folder: &Path, series: (&str, &str)) -> Option<u32> {
    numbered(folder, series).pop()
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.file_name().to_string_lossy().into())
}

fn number_of(name: &str, extension: &str) -> Option<u32> {
    let digits = name.strip_suffix(extension)?.strip_suffix('.')?;
    digits.parse().ok().filter(|_| digits.len() == 6 && !digits.starts_with('+'))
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
