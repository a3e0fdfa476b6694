//! The files that a scene names.

use std::io::{self, Read};
use std::path::Path;

const MAX_MESH_MEBIBYTES: u64 = 512;

/// Where a scene's relative paths begin.
#[derive(Clone, Copy)]
pub(crate) enum Beside<'a> {
    Folder(&'a Path),
    /// Names and contents.
    Memory(&'a [(&'a str, &'a [u8])]),
}

impl Beside<'_> {
    /// Reads the file `name`, and makes that name one which holds from any folder.
    pub(super) fn read(self, name: &mut String) -> io::Result<Vec<u8>> {
        match self {
            Self::Folder(folder) => {
                let path = std::path::absolute(folder.join(name.replace('\\', "/")))?;
                *name = path.display().to_string();
                read(&path, MAX_MESH_MEBIBYTES)
            }
            Self::Memory(files) => {
                let file = files.iter().find(|file| file.0 == name);
                file.map(|file| file.1.to_vec()).ok_or(io::ErrorKind::NotFound.into())
            }
        }
    }
}

pub(super) fn read(path: &Path, most_mebibytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take((most_mebibytes << 20) + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > most_mebibytes << 20 {
        return Err(io::Error::other(format!("the file is over {most_mebibytes} MiB")));
    }
    Ok(bytes)
}
