//! The hidden file that marks a folder as viscid's, holds its inventory, and is locked while the folder is in use.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::inventory::{Inventory, Stamp};
use crate::output::{OutputError, disk};

/// Of a run's folder, or a render's.
pub(super) const RUN: &str = ".viscid";
pub(super) const SWEEP: &str = ".viscid-sweep";
/// It is written afresh when so many more lines have been added than there are files.
const SPARE_LINES: usize = 10_000;

/// Names what viscid wrote in a folder whose mark has no inventory.
pub(super) type Unlisted = fn(&Path) -> Vec<String>;

pub(super) struct Mark {
    file: File,
    pub inventory: Inventory,
    added_lines: usize,
}

impl Mark {
    /// Makes it if need be, and changes nothing else.
    pub fn lock(folder: &Path, name: &str, unlisted: Unlisted) -> Result<Self, OutputError> {
        let path = folder.join(name);
        let is_new = !path.exists();
        let open = || {
            fs::create_dir_all(folder)?;
            File::options().read(true).write(true).create(true).truncate(false).open(&path)
        };
        let file = open().map_err(OutputError::at(folder))?;
        // Some network file systems have no locks, and a run goes ahead without one there.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(OutputError::Busy(folder.into()));
        }
        let unlisted = if is_new { |_: &Path| Vec::new() } else { unlisted };
        let inventory = read(&file, folder, unlisted).map_err(OutputError::at(path))?;
        Ok(Self { file, inventory, added_lines: 0 })
    }

    /// Lists a file that is about to be written.
    pub fn add(&mut self, name: &str, stamp: Option<Stamp>) -> io::Result<()> {
        let line = self.inventory.add(name, stamp);
        self.added_lines += 1;
        if self.added_lines > self.inventory.names().len() + SPARE_LINES {
            return self.save();
        }
        self.file.write_all(line.as_bytes())
    }

    /// It is written in place, since the lock is on it.
    pub fn save(&mut self) -> io::Result<()> {
        let text = self.inventory.text();
        self.added_lines = 0;
        self.file.rewind()?;
        self.file.write_all(text.as_bytes())?;
        self.file.set_len(text.len() as u64)
    }

    pub fn sync(&self) -> io::Result<()> {
        disk::sync(&self.file)
    }
}

/// Whether a run is using `folder`.
pub(super) fn is_locked(folder: &Path) -> bool {
    let attempt = File::open(folder.join(RUN)).map(|mark| mark.try_lock_shared());
    matches!(attempt, Ok(Err(TryLockError::WouldBlock)))
}

/// That of a run's folder, without taking the folder.
pub(super) fn peek(folder: &Path, unlisted: Unlisted) -> Inventory {
    File::open(folder.join(RUN)).and_then(|file| read(&file, folder, unlisted)).unwrap_or_default()
}

fn read(mut file: &File, folder: &Path, unlisted: Unlisted) -> io::Result<Inventory> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let listed = Inventory::parse(&String::from_utf8_lossy(&bytes));
    Ok(listed.unwrap_or_else(|| Inventory::of_files(folder, unlisted(folder))))
}
