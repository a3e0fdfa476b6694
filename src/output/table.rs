//! A CSV file that grows by whole rows.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::PathBuf;

use super::{OutputError, disk};

pub(crate) struct Table {
    path: PathBuf,
    file: File,
    /// The bytes of whole rows in the file.
    length: u64,
    /// How many columns it began with, if it is being continued. It gains none.
    width: Option<usize>,
}

impl Table {
    /// Keeps the first `length` bytes of any file that is there.
    pub fn open(path: PathBuf, length: u64) -> Result<Self, OutputError> {
        let open = || {
            let mut file = File::options().create(true).write(true).truncate(false).open(&path)?;
            file.set_len(length)?;
            file.seek(SeekFrom::End(0)).map(|_| file)
        };
        let file = open().map_err(OutputError::at(&path))?;
        let width =
            (length > 0).then(|| csv::Reader::from_path(&path)?.byte_headers().map(|it| it.len()));
        Ok(Self { file, width: width.transpose().map_err(OutputError::at(&path))?, path, length })
    }

    /// Makes sure that the rows are on the disk. Returns their bytes.
    pub fn settle(&self) -> Result<u64, OutputError> {
        disk::sync(&self.file).map(|()| self.length).map_err(OutputError::at(&self.path))
    }

    /// `row` has each column's name and value.
    pub fn append(&mut self, row: Vec<(String, String)>) -> Result<(), OutputError> {
        let (names, values): (Vec<String>, Vec<String>) =
            row.into_iter().take(self.width.unwrap_or(usize::MAX)).unzip();
        let mut text = csv::Writer::from_writer(Vec::new());
        for record in [names, values].into_iter().skip(usize::from(self.length > 0)) {
            text.write_record(record).map_err(OutputError::at(&self.path))?;
        }
        text.flush().map_err(OutputError::at(&self.path))?;
        let written = self.file.write_all(text.get_ref());
        // On a full disk, half a row is worse than none.
        written
            .inspect_err(|_| drop(self.file.set_len(self.length)))
            .map_err(OutputError::at(&self.path))?;
        self.length += text.get_ref().len() as u64;
        Ok(())
    }
}
