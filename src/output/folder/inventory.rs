//! What viscid has written in a folder, as the folder's mark lists it.
//!
//! After a title, each line is a file's name, with its length and its CRC-32 unless it is a [record](is_record).
//! A line is added before its file takes its place, so a name may have several, of which any may hold.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Component, Path};

const TITLE: &str = "viscid wrote these files\n";

/// It grows in place, and only its line of names is stamped.
const HISTORY: &str = "history.csv";

/// Whether a file grows in place, or is of use to viscid alone. Such a file is known by its name, so that
/// `--force` replaces it even when it is damaged.
fn is_record(name: &str) -> bool {
    ["checkpoint", "summary.json", "sweep.json"].contains(&name)
        || name.starts_with("cache/")
        || name.starts_with("logs/")
        || name.ends_with(".part")
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    length: u64,
    sum: u32,
}

impl Stamp {
    /// Of the file `name` in `folder`. A record has none.
    pub fn of_file(folder: &Path, name: &str) -> io::Result<Option<Self>> {
        Self::of(name, || {
            File::open(folder.join(name)).map(|it| BufReader::with_capacity(1 << 18, it))
        })
    }

    /// The same for a file that is to be called `name`, with what `open` gives.
    pub fn of<R: BufRead>(
        name: &str,
        open: impl FnOnce() -> io::Result<R>,
    ) -> io::Result<Option<Self>> {
        if is_record(name) {
            return Ok(None);
        }
        let mut reader = open()?;
        if name == HISTORY {
            let mut names = Vec::new();
            reader.read_until(b'\n', &mut names)?;
            return Ok(Some(Self { length: names.len() as u64, sum: crc32fast::hash(&names) }));
        }
        let (mut hasher, mut length) = (crc32fast::Hasher::new(), 0);
        while let piece @ [_, ..] = reader.fill_buf()? {
            let count = piece.len();
            hasher.update(piece);
            reader.consume(count);
            length += count as u64;
        }
        Ok(Some(Self { length, sum: hasher.finalize() }))
    }
}

#[derive(Default)]
pub(super) struct Inventory(BTreeMap<String, Vec<Option<Stamp>>>);

impl Inventory {
    /// `None` if `text` is not one.
    pub fn parse(text: &str) -> Option<Self> {
        let mut own = Self::default();
        let lines = text.strip_prefix(TITLE)?.split_inclusive('\n');
        for (name, stamp) in lines.filter_map(entry) {
            own.0.entry(name.into()).or_default().push(stamp);
        }
        Some(own)
    }

    /// Takes those files for viscid's, as they are now.
    pub fn of_files(folder: &Path, names: Vec<String>) -> Self {
        let entry =
            |name: String| Stamp::of_file(folder, &name).ok().map(|stamp| (name, vec![stamp]));
        Self(names.into_iter().filter_map(entry).collect())
    }

    pub fn text(&self) -> String {
        let lines = self.0.iter().flat_map(|(name, all)| all.iter().map(|&it| line(name, it)));
        [TITLE.into()].into_iter().chain(lines).collect()
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &String> {
        self.0.keys()
    }

    pub fn lists(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Whether that file in `folder` is as viscid left it.
    pub fn vouches_for(&self, folder: &Path, name: &str) -> bool {
        let holds = |stamps: &Vec<_>| {
            Stamp::of_file(folder, name).is_ok_and(|stamp| stamps.contains(&stamp))
        };
        self.0.get(name).is_some_and(holds)
    }

    /// Returns the line that says so. The file that it replaces is still vouched for.
    pub fn add(&mut self, name: &str, stamp: Option<Stamp>) -> String {
        let stamps = self.0.entry(name.into()).or_default();
        stamps.drain(..stamps.len().saturating_sub(1));
        stamps.push(stamp);
        line(name, stamp)
    }

    pub fn forget(&mut self, name: &str) {
        self.0.remove(name);
    }
}

fn line(name: &str, stamp: Option<Stamp>) -> String {
    match stamp {
        Some(Stamp { length, sum }) => format!("{name} {length} {sum:08x}\n"),
        None => format!("{name}\n"),
    }
}

/// `None` for a line that was cut short, or that leads out of the folder.
fn entry(line: &str) -> Option<(&str, Option<Stamp>)> {
    let (name, stamp) = match Vec::from_iter(line.strip_suffix('\n')?.split_whitespace())[..] {
        [name] => (name, None),
        [name, length, sum] => {
            let (length, sum) = (length.parse().ok()?, u32::from_str_radix(sum, 16).ok()?);
            (name, Some(Stamp { length, sum }))
        }
        _ => return None,
    };
    let is_inside = Path::new(name).components().all(|it| matches!(it, Component::Normal(_)));
    is_inside.then_some((name, stamp))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_lines_on_files_inside_the_folder_count() {
        let lines = "checkpoint\ncache/../../a.part\n/b.part\nc.png 3 00ff\nd.png 3\nhistory.csv";
        let inventory = Inventory::parse(&format!("{TITLE}{lines}")).unwrap();
        assert_eq!(Vec::from_iter(inventory.names()), ["c.png", "checkpoint"]);
        assert!(Inventory::parse(lines).is_none());
    }
}
