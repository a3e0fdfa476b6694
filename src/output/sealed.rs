//! The checkpoint's file: a line that names it, its format's number, a CRC-32 of the rest, and then its
//! contents, compressed by zlib. The numbers are 32-bit and little-endian.

use std::io::{self, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::{OutputError, disk, write_whole};

const TITLE: &[u8] = b"viscid checkpoint\n";
pub(crate) const DAMAGED: &str = "it is damaged";

pub(crate) struct Sealed {
    pub format: u32,
    pub contents: Vec<u8>,
}

pub(crate) fn write(path: &Path, sealed: &Sealed) -> Result<(), OutputError> {
    write_whole(path, |file| {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&sealed.contents)?;
        let packed = encoder.finish()?;
        let header =
            [TITLE, &sealed.format.to_le_bytes(), &crc32fast::hash(&packed).to_le_bytes()].concat();
        [header, packed].iter().try_for_each(|bytes| file.write_all(bytes))?;
        file.flush()?;
        disk::sync(file.get_ref())
    })
}

/// `None` if there is no such file.
pub(crate) fn read(path: &Path) -> Result<Option<Sealed>, OutputError> {
    let refuse = |why: String| OutputError::Checkpoint { path: path.into(), why };
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        outcome => outcome.map_err(|error| refuse(error.to_string()))?,
    };
    unseal(&bytes).map(Some).ok_or_else(|| refuse(DAMAGED.into()))
}

fn unseal(bytes: &[u8]) -> Option<Sealed> {
    let (&format, rest) = bytes.strip_prefix(TITLE)?.split_first_chunk()?;
    let (_, packed) = rest
        .split_first_chunk()
        .filter(|(sum, packed)| crc32fast::hash(packed).to_le_bytes() == **sum)?;
    let mut contents = Vec::new();
    ZlibDecoder::new(packed).read_to_end(&mut contents).ok()?;
    Some(Sealed { format: u32::from_le_bytes(format), contents })
}
