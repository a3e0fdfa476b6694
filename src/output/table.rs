//! `history.csv`, which grows by whole rows.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use super::{Folder, OutputError, disk};
use crate::row::Row;

const NAME: &str = "history.csv";

pub(crate) struct Table<'a> {
    folder: &'a Folder,
    /// Once it has its line of names.
    begun: Option<Begun>,
}

struct Begun {
    file: File,
    /// The bytes of whole rows in the file.
    length: u64,
    /// How many columns it began with. It gains none.
    width: usize,
}

impl Begun {
    /// Keeps the file's first `length` bytes.
    fn open(folder: &Folder, length: u64) -> Result<Self, OutputError> {
        let path = folder.join(NAME);
        let open = || {
            let mut file = File::options().write(true).open(&path)?;
            file.set_len(length)?;
            file.seek(SeekFrom::End(0))?;
            let width = csv::Reader::from_path(&path)?.byte_headers()?.len();
            Ok::<_, io::Error>(Self { file, length, width })
        };
        open().map_err(OutputError::at(&path))
    }

    fn append(&mut self, Row(row): Row) -> io::Result<()> {
        let line = line(row.iter().take(self.width).map(|(_, entry)| entry.to_string()))?;
        // On a full disk, half a row is worse than none.
        self.file.write_all(&line).inspect_err(|_| drop(self.file.set_len(self.length)))?;
        self.length += line.len() as u64;
        Ok(())
    }
}

impl<'a> Table<'a> {
    /// Goes on from the first `length` bytes of the one that is there, or else begins anew.
    pub fn open(folder: &'a Folder, length: u64) -> Result<Self, OutputError> {
        Ok(Self { folder, begun: (length > 0).then(|| Begun::open(folder, length)).transpose()? })
    }

    /// Makes sure that the rows are on the disk. Returns their bytes.
    pub fn settle(&self) -> Result<u64, OutputError> {
        let settled =
            self.begun.as_ref().map_or(Ok(0), |it| disk::sync(&it.file).map(|()| it.length));
        settled.map_err(OutputError::at(self.folder.join(NAME)))
    }

    pub fn append(&mut self, row: Row) -> Result<(), OutputError> {
        let failure = || OutputError::at(self.folder.join(NAME));
        let begun = match &mut self.begun {
            Some(begun) => begun,
            none => {
                let names = line(row.iter().map(|(name, _)| name)).map_err(failure())?;
                self.folder.write_with(NAME, |file| file.write_all(&names))?;
                none.insert(Begun::open(self.folder, names.len() as u64)?)
            }
        };
        begun.append(row).map_err(failure())
    }
}

fn line(cells: impl Iterator<Item = impl AsRef<[u8]>>) -> io::Result<Vec<u8>> {
    let mut text = csv::Writer::from_writer(Vec::new());
    text.write_record(cells)?;
    text.into_inner().map_err(|error| error.into_error())
}
