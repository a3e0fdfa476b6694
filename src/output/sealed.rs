//! The files of checkpoints and caches: a line that names the kind, its format's number, a CRC-32 of the rest, and
//! then the contents, compressed by zlib. The numbers are 32-bit and little-endian.

use std::io::{self, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::{Folder, OutputError};

pub(crate) const DAMAGED: &str = "it is damaged";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Checkpoint,
    Cache,
}

impl Kind {
    fn title(self) -> &'static [u8] {
        match self {
            Self::Checkpoint => b"viscid checkpoint\n",
            Self::Cache => b"viscid cache\n",
        }
    }
}

/// It waits for the disk.
pub(crate) fn write(
    (folder, name): (&Folder, &str),
    kind: Kind,
    format: u32,
    contents: &[u8],
) -> Result<(), OutputError> {
    folder.add_durably(&folder.encode(name.into(), |file| seal(file, kind, format, contents))?)
}

pub(super) fn seal(
    file: &mut impl Write,
    kind: Kind,
    format: u32,
    contents: &[u8],
) -> io::Result<()> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(contents)?;
    let packed = encoder.finish()?;
    let header = [kind.title(), &format.to_le_bytes(), &crc32fast::hash(&packed).to_le_bytes()];
    header.into_iter().chain([&packed[..]]).try_for_each(|bytes| file.write_all(bytes))
}

/// A file whose checksum is right.
pub(crate) struct Sealed {
    pub format: u32,
    packed: Vec<u8>,
}

impl Sealed {
    pub fn read(path: &Path, kind: Kind) -> io::Result<Self> {
        let bytes = std::fs::read(path)?;
        let unseal = || {
            let (&format, rest) = bytes.strip_prefix(kind.title())?.split_first_chunk()?;
            let (sum, packed) = rest.split_first_chunk()?;
            let is_whole = crc32fast::hash(packed).to_le_bytes() == *sum;
            is_whole.then(|| Self { format: u32::from_le_bytes(format), packed: packed.into() })
        };
        unseal().ok_or(io::Error::other(DAMAGED))
    }

    pub fn contents(&self) -> Option<Vec<u8>> {
        let mut contents = Vec::new();
        ZlibDecoder::new(&self.packed[..]).read_to_end(&mut contents).ok().map(|_| contents)
    }

    /// Why a file whose format is not known cannot be read.
    pub fn unknown_format(&self) -> String {
        format!("{DAMAGED}, or needs a newer viscid: its version is {}", self.format)
    }
}
