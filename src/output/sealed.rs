//! The checkpoint's file: a line that names it, its version, a CRC-32 of the rest, and then its
//! contents in postcard's format, compressed by zlib. The numbers are 32-bit and little-endian.

use std::io::{self, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{OutputError, write_whole};

const TITLE: &[u8] = b"viscid checkpoint\n";
/// Postcard names no fields. So any change to what a checkpoint holds needs a new version, and a
/// way to read the old one.
const VERSION: u32 = 1;

pub(crate) fn write(path: &Path, contents: &impl Serialize) -> Result<(), OutputError> {
    write_whole(path, |file| {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&postcard::to_stdvec(contents).map_err(io::Error::other)?)?;
        let packed = encoder.finish()?;
        let header =
            [TITLE, &VERSION.to_le_bytes(), &crc32fast::hash(&packed).to_le_bytes()].concat();
        [header, packed].iter().try_for_each(|bytes| file.write_all(bytes))?;
        file.flush()?;
        file.get_ref().sync_all()
    })
}

/// `None` if there is no such file.
pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, OutputError> {
    let refuse = |why: String| OutputError::Checkpoint { path: path.into(), why };
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        outcome => outcome.map_err(|error| refuse(error.to_string()))?,
    };
    unseal(&bytes).map(Some).map_err(refuse)
}

fn unseal<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    let damaged = "it is damaged";
    let (&version, rest) =
        bytes.strip_prefix(TITLE).and_then(<[u8]>::split_first_chunk).ok_or(damaged)?;
    if u32::from_le_bytes(version) != VERSION {
        return Err(format!(
            "it is damaged, or needs a newer viscid: its version is {}",
            u32::from_le_bytes(version)
        ));
    }
    let (_, packed) = rest
        .split_first_chunk()
        .filter(|(sum, packed)| crc32fast::hash(packed).to_le_bytes() == **sum)
        .ok_or(damaged)?;
    let mut contents = Vec::new();
    ZlibDecoder::new(packed).read_to_end(&mut contents).map_err(|_| damaged)?;
    postcard::from_bytes(&contents).map_err(|_| damaged.into())
}
