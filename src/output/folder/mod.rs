//! The output folder. Nothing in it is removed or overwritten unless its inventory vouches that viscid wrote it.

mod inventory;
mod mark;
mod products;
mod unlisted;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use self::inventory::{Inventory, Stamp};
use self::mark::{Mark, Unlisted};
pub(crate) use self::products::{Products, numbered};
use self::products::{SCENE, frame_of};
use super::{OutputError, disk};

/// What becomes of an earlier run in the folder.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Opening {
    Refuse,
    Replace,
    /// It is kept, without its frames from this number on.
    Resume(u32),
}

impl Opening {
    /// Whether it allows for what viscid has left in the folder at `path`.
    fn check(self, path: &Path, inventory: &Inventory) -> Result<(), OutputError> {
        let is_used = || inventory.names().any(|name| path.join(name).exists());
        if self == Self::Refuse && is_used() {
            Err(OutputError::EarlierRun(path.into()))
        } else {
            Ok(())
        }
    }

    /// Whether that file is removed at once.
    fn removes(self, name: &str) -> bool {
        let Self::Resume(first) = self else { return true };
        frame_of(name).is_some_and(|frame| frame >= first)
    }

    /// Whether that product will be written. A run that is extended may write its last frame again.
    fn writes(self, name: &str) -> bool {
        let Self::Resume(first) = self else { return true };
        frame_of(name).is_none_or(|frame| frame + 1 >= first)
    }
}

/// A folder that this process alone may write to.
pub(crate) struct Folder {
    path: PathBuf,
    mark: Mutex<Mark>,
}

/// A file of a [`Folder`], in memory.
pub(crate) struct Encoded {
    pub name: String,
    pub(super) bytes: Vec<u8>,
}

impl Folder {
    /// Whether a run or a render could use `path`. Changes nothing.
    pub fn check(path: &Path, opening: Opening, products: &Products) -> Result<(), OutputError> {
        if Self::is_a_sweeps(path) {
            return Err(OutputError::OtherKind { path: path.into(), kind: "sweep" });
        }
        Self::check_idle(path)?;
        let inventory = &mark::peek(path, unlisted::own_files);
        opening.check(path, inventory)?;
        check_room(path, opening, products, |name| inventory.vouches_for(path, name))
    }

    /// Whether no other run is using `path`, so that what is there can be trusted to stay.
    pub fn check_idle(path: &Path) -> Result<(), OutputError> {
        if mark::is_locked(path) { Err(OutputError::Busy(path.into())) } else { Ok(()) }
    }

    pub fn is_a_runs(path: &Path) -> bool {
        path.join(mark::RUN).exists()
    }

    pub fn is_a_sweeps(path: &Path) -> bool {
        path.join(mark::SWEEP).exists()
    }

    /// Takes the folder over, for a run or a render.
    pub fn open(path: &Path, opening: Opening, products: &Products) -> Result<Self, OutputError> {
        // A folder that is refused must not be left marked.
        if !Self::is_a_runs(path) || Self::is_a_sweeps(path) {
            Self::check(path, opening, products)?;
        }
        let mark = Mark::lock(path, mark::RUN, unlisted::own_files)?.into();
        let folder = Self { path: path.into(), mark };
        folder.make_room(opening, products).map(|()| folder)
    }

    /// Takes the folder for a sweep, as it is. Nothing may be written before [`Self::make_room`].
    pub fn open_sweep(path: &Path, unlisted: Unlisted) -> Result<Self, OutputError> {
        Ok(Self { path: path.into(), mark: Mark::lock(path, mark::SWEEP, unlisted)?.into() })
    }

    /// Whether the `products` could replace all that viscid has written here.
    pub fn check_room(&self, products: &Products) -> Result<(), OutputError> {
        let (path, inventory) = (&self.path, &self.mark().inventory);
        check_room(path, Opening::Replace, products, |name| inventory.vouches_for(path, name))
    }

    /// Removes what `opening` says, unless something of the user's is in the way of the `products`.
    pub fn make_room(&self, opening: Opening, products: &Products) -> Result<(), OutputError> {
        let (path, mut mark) = (&self.path, self.mark());
        opening.check(path, &mark.inventory)?;
        let (inventory, names) = (&mark.inventory, Vec::from_iter(mark.inventory.names().cloned()));
        let subfolders = BTreeSet::from_iter(names.iter().filter_map(|it| Path::new(it).parent()));
        let touched = names.par_iter().filter(|it| opening.removes(it) || opening.writes(it));
        let (mut own, users): (Vec<_>, Vec<_>) =
            touched.partition(|name| inventory.vouches_for(path, name));
        // They are in the order of their names, and each has now been read once.
        let is_own = |name: &str| own.binary_search_by(|it| it.as_str().cmp(name)).is_ok();
        check_room(path, opening, products, is_own)?;
        mark.save().map_err(OutputError::at(path))?;
        own.retain(|name| opening.removes(name));
        // These go first, so that they never outlive what they describe.
        own.sort_by_key(|name| !["checkpoint", "sweep.json"].contains(&name.as_str()));
        own.iter().try_for_each(|name| disk::remove(&path.join(name)))?;
        own.iter().chain(&users).for_each(|name| mark.inventory.forget(name));
        for subfolder in subfolders.into_iter().map(|it| path.join(it)) {
            disk::remove_drafts(&subfolder);
            // This fails, as it should, when there are other files, and for the folder itself.
            let _ = fs::remove_dir(subfolder);
        }
        mark.save().map_err(OutputError::at(path))
    }

    /// Removes a run, and its folder unless the user keeps files there.
    pub fn remove(path: &Path) -> Result<(), OutputError> {
        drop(Self::open(path, Opening::Replace, &Products::default())?);
        disk::remove(&path.join(mark::RUN))?;
        let _ = fs::remove_dir(path);
        Ok(())
    }

    fn mark(&self) -> MutexGuard<'_, Mark> {
        self.mark.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn name(&self) -> String {
        name_of(&self.path)
    }

    /// Whether something is there that viscid did not write.
    fn is_users(&self, name: &str) -> bool {
        !self.mark().inventory.lists(name) && has_contents(&self.join(name))
    }

    /// Lists a file that is about to be written, unless the user's is there, and returns its path.
    fn admit(&self, name: &str, stamp: Option<Stamp>) -> Result<PathBuf, OutputError> {
        let path = self.join(name);
        if self.is_users(name) {
            return Err(OutputError::Foreign(vec![path]));
        }
        self.mark().add(name, stamp).map_err(OutputError::at(&path)).map(|()| path)
    }

    /// The path for a record that will grow in place.
    pub fn claim(&self, name: &str) -> Result<PathBuf, OutputError> {
        let is_listed = self.mark().inventory.lists(name);
        if is_listed { Ok(self.join(name)) } else { self.admit(name, None) }
    }

    /// Lists a record that another program writes for viscid, and may have begun.
    pub fn enter(&self, name: &str) -> Result<(), OutputError> {
        self.mark().add(name, None).map_err(OutputError::at(&self.path))
    }

    /// Gives a file of viscid's another name.
    pub fn rename(&self, from: &str, to: &str) -> Result<(), OutputError> {
        let source = self.join(from);
        let stamp = Stamp::of(to, || File::open(&source).map(BufReader::new));
        let path = self.admit(to, stamp.map_err(OutputError::at(&source))?)?;
        disk::rename(&source, &path).map_err(OutputError::at(path))?;
        self.mark().inventory.forget(from);
        self.mark().save().map_err(OutputError::at(&self.path))
    }

    /// Removes a file, if it is viscid's.
    pub fn discard(&self, name: &str) -> Result<(), OutputError> {
        let is_own = self.mark().inventory.vouches_for(&self.path, name);
        if is_own { disk::remove(&self.join(name)) } else { Ok(()) }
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

    pub fn add(&self, Encoded { name, bytes }: &Encoded) -> Result<(), OutputError> {
        self.put(name, bytes, |_| Ok(()))
    }

    /// It waits for the disk to have the file, and the inventory that lists it.
    pub fn add_durably(&self, Encoded { name, bytes }: &Encoded) -> Result<(), OutputError> {
        self.put(name, bytes, disk::sync)?;
        self.mark().sync().map_err(OutputError::at(&self.path))
    }

    pub fn write(&self, name: &str, text: &str) -> Result<(), OutputError> {
        self.put(name, text.as_bytes(), |_| Ok(()))
    }

    /// The user's own is left, since it was found to say the same.
    pub fn write_scene(&self, text: &str) -> Result<(), OutputError> {
        if self.is_users(SCENE) { Ok(()) } else { self.write(SCENE, text) }
    }

    pub fn write_with(
        &self,
        name: &str,
        write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
    ) -> Result<(), OutputError> {
        self.add(&self.encode(name.into(), write)?)
    }

    /// The file appears whole or not at all, and only once `finish` has had it.
    fn put(
        &self,
        name: &str,
        bytes: &[u8],
        finish: fn(&File) -> io::Result<()>,
    ) -> Result<(), OutputError> {
        let path = self.join(name);
        let draft = disk::draft(&path, |file| {
            file.write_all(bytes)?;
            file.flush().and_then(|()| finish(file.get_ref()))
        });
        let draft = draft.map_err(OutputError::at(&path))?;
        self.admit(name, Stamp::of(name, || Ok(bytes)).map_err(OutputError::at(&path))?)?;
        disk::persist(draft, &path).map_err(OutputError::at(path))
    }
}

/// `is_own` says whether the inventory vouches for a file that will be written.
fn check_room(
    path: &Path,
    opening: Opening,
    products: &Products,
    is_own: impl Fn(&str) -> bool + Sync,
) -> Result<(), OutputError> {
    let is_in_the_way = |name: &String| {
        opening.writes(name)
            && has_contents(&path.join(name))
            && !is_own(name)
            && !products.is_met_by(path, name)
    };
    let in_the_way = products.found_in(path).into_par_iter().filter(is_in_the_way);
    let in_the_way: Vec<_> = in_the_way.map(|name| path.join(name)).collect();
    if in_the_way.is_empty() { Ok(()) } else { Err(OutputError::Foreign(in_the_way)) }
}

/// An empty file is no loss, and is what a power cut leaves of the last that were written.
fn has_contents(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|it| !it.is_file() || it.len() > 0)
}

/// The last part of a folder's path, even if that was given as `.`.
pub(crate) fn name_of(folder: &Path) -> String {
    let path = folder.canonicalize().unwrap_or(folder.into());
    path.file_name().unwrap_or_default().to_string_lossy().into()
}
