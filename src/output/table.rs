//! A CSV file that grows by whole rows.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use super::OutputError;

pub(crate) struct Table {
    path: PathBuf,
    file: File,
    /// The bytes of whole rows in the file.
    length: u64,
}

impl Table {
    pub fn create(path: PathBuf) -> Result<Self, OutputError> {
        let file = File::create(&path).map_err(OutputError::at(&path))?;
        Ok(Self { path, file, length: 0 })
    }

    /// `row` has each column's name and value.
    pub fn append(&mut self, row: Vec<(String, String)>) -> Result<(), OutputError> {
        let (names, values): (Vec<String>, Vec<String>) = row.into_iter().unzip();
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
