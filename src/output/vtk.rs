//! What VTK's XML files share, and `fields.pvd`, which makes them a time series for ParaView.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compression, write::ZlibEncoder};
use rayon::prelude::*;

use super::{Folder, OutputError};

pub(super) const HEADER: &str = r#"<?xml version="1.0"?>
<VTKFile version="1.0" byte_order="LittleEndian" header_type="UInt64""#;

/// The files written so far, each with its time.
#[derive(Clone, Default, serde::Deserialize, serde::Serialize)]
pub(crate) struct Series(Vec<(f64, String)>);

impl Series {
    pub fn add(&mut self, folder: &Folder, time: f64, name: String) -> Result<(), OutputError> {
        // A run that is extended writes its last frame again, if that fell between frame times.
        self.0.pop_if(|last| last.1 == name);
        self.0.push((time, name));
        self.write(folder)
    }

    pub fn write(&self, folder: &Folder) -> Result<(), OutputError> {
        folder.write_with("fields.pvd", |file| {
            writeln!(file, "{HEADER} type=\"Collection\">\n<Collection>")?;
            for (time, name) in &self.0 {
                writeln!(file, r#"<DataSet timestep="{time}" part="0" file="{name}"/>"#)?;
            }
            writeln!(file, "</Collection>\n</VTKFile>")
        })
    }
}

/// `name` may be a user's. XML has no way to write a control character.
fn xml_text(name: &str) -> String {
    let written = |c: char| match c {
        '&' | '<' | '>' | '"' => format!("&#{};", u32::from(c)),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    name.chars().map(written).collect()
}

/// Writes an array of one type, name and number of components, from `count` equal blocks of bytes.
pub(super) fn array(
    file: &mut impl Write,
    (kind, name, components): (&str, &str, usize),
    count: usize,
    block: impl Fn(usize) -> Vec<u8> + Sync,
) -> io::Result<()> {
    let compress = |index| {
        let (bytes, mut encoder) =
            (block(index), ZlibEncoder::new(Vec::new(), Compression::fast()));
        encoder.write_all(&bytes)?;
        Ok((bytes.len(), encoder.finish()?))
    };
    let (lengths, blocks): (Vec<usize>, Vec<Vec<u8>>) =
        (0..count).into_par_iter().map(compress).collect::<io::Result<_>>()?;
    let sizes = [count, lengths[0], 0].into_iter().chain(blocks.iter().map(Vec::len));
    let header: Vec<u8> = sizes.flat_map(|size| (size as u64).to_le_bytes()).collect();
    let name = xml_text(name);
    writeln!(
        file,
        r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" format="binary">"#
    )?;
    writeln!(
        file,
        "{}{}\n</DataArray>",
        BASE64_STANDARD.encode(header),
        BASE64_STANDARD.encode(blocks.concat())
    )
}
