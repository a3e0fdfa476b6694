//! `fields/*.vti` and `fields.pvd`: a time series for ParaView. The points are the cells' centres.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compression, write::ZlibEncoder};
use glam::IVec3;
use rayon::prelude::*;

use super::{Folder, OutputError, write_whole};
use crate::grid::{Block, Snapshot};
use crate::scene::Scene;

const HEADER: &str = r#"<?xml version="1.0"?>
<VTKFile version="1.0" byte_order="LittleEndian" header_type="UInt64""#;
/// Other than the two distances, fields are 0 further than this many cells from the liquid.
const REACH: f32 = 1.5;

/// The frames written so far, each with its time.
#[derive(Default)]
pub(crate) struct Series(Vec<(f64, String)>);

impl Series {
    pub fn add(
        &mut self,
        folder: &Folder,
        scene: &Scene,
        snapshot: &Snapshot,
        frame: u32,
    ) -> Result<(), OutputError> {
        let name = format!("fields/{frame:06}.vti");
        write_whole(&folder.join(&name), |file| write_image(file, scene, snapshot))?;
        self.0.push((snapshot.time(), name));
        write_whole(&folder.join("fields.pvd"), |file| {
            writeln!(file, "{HEADER} type=\"Collection\">\n<Collection>")?;
            for (time, name) in &self.0 {
                writeln!(file, r#"<DataSet timestep="{time}" part="0" file="{name}"/>"#)?;
            }
            writeln!(file, "</Collection>\n</VTKFile>")
        })
    }
}

fn write_image(file: &mut impl Write, scene: &Scene, snapshot: &Snapshot) -> io::Result<()> {
    let (layout, h) = (snapshot.layout, scene.domain.cell);
    let centre =
        |cell: IVec3| snapshot.units.metres(cell.as_dvec3() + 0.5 * layout.axes().as_dvec3());
    let (last, origin) = (layout.cells - 1, centre(IVec3::ZERO));
    let extent = format!("0 {} 0 {} 0 {}", last.x, last.y, last.z);
    writeln!(file, r#"{HEADER} type="ImageData" compressor="vtkZLibDataCompressor">"#)?;
    let origin = format!("{} {} {}", origin.x, origin.y, origin.z);
    writeln!(
        file,
        r#"<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{h} {h} {h}">"#
    )?;
    writeln!(
        file,
        "<Piece Extent=\"{extent}\">\n<PointData Scalars=\"level_set\" Vectors=\"velocity\">"
    )?;

    let wet = |cell: IVec3| {
        Some(snapshot.cell(cell)).filter(|sample| sample.phi < REACH).unwrap_or_default()
    };
    let farthest = scene.domain.bounds.size().length();
    array(file, "level_set", last, |cell| [snapshot.cell(cell).phi * h as f32])?;
    array(file, "solid", last, |cell| {
        [scene.solid_distance(centre(cell), snapshot.time()).min(farthest) as f32]
    })?;
    array(file, "velocity", last, |cell| wet(cell).velocity.to_array())?;
    array(file, "pressure", last, |cell| [wet(cell).pressure])?;
    array(file, "viscosity", last, |cell| [wet(cell).viscosity])?;
    array(file, "density", last, |cell| [wet(cell).density])?;
    if scene.materials.len() > 1 {
        array(file, "material", last, |cell| [wet(cell).material])?;
    }
    writeln!(file, "</PointData>\n</Piece>\n</ImageData>\n</VTKFile>")
}

/// Writes `value` for every cell up to `last`. Each layer along z is compressed by itself.
fn array<const N: usize>(
    file: &mut impl Write,
    name: &str,
    last: IVec3,
    value: impl Fn(IVec3) -> [f32; N] + Sync,
) -> io::Result<()> {
    let compress = |z: i32| {
        let layer = Block { min: IVec3::new(0, 0, z), max: last.with_z(z) };
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(
            &layer.points().flat_map(&value).flat_map(f32::to_le_bytes).collect::<Vec<u8>>(),
        )?;
        encoder.finish()
    };
    let blocks =
        (0..=last.z).into_par_iter().map(compress).collect::<io::Result<Vec<Vec<u8>>>>()?;
    let layer_bytes = (last.x + 1) as usize * (last.y + 1) as usize * N * 4;
    let sizes = [blocks.len(), layer_bytes, 0].into_iter().chain(blocks.iter().map(Vec::len));
    let header: Vec<u8> = sizes.flat_map(|size| (size as u64).to_le_bytes()).collect();
    writeln!(
        file,
        r#"<DataArray type="Float32" Name="{name}" NumberOfComponents="{N}" format="binary">"#
    )?;
    writeln!(
        file,
        "{}{}\n</DataArray>",
        BASE64_STANDARD.encode(header),
        BASE64_STANDARD.encode(blocks.concat())
    )
}
