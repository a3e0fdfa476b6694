//! A grid's fields, as a VTK image. The points are the cells' centres.

use std::io::{self, Write};

use glam::IVec3;

use super::arrays::{GridField, grid_fields};
use super::vtk::{self, HEADER};
use crate::grid::{Block, Snapshot};
use crate::scene::Scene;

pub(crate) fn write(file: &mut impl Write, scene: &Scene, snapshot: &Snapshot) -> io::Result<()> {
    let (layout, h) = (snapshot.layout, scene.domain.cell);
    let centre = |cell: IVec3| snapshot.units.metres(layout.centre(cell));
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

    for field in grid_fields(scene, snapshot) {
        array(file, &field, last)?;
    }
    writeln!(file, "</PointData>\n</Piece>\n</ImageData>\n</VTKFile>")
}

/// Writes `field` for every cell up to `last`. Each layer along z is compressed by itself.
fn array(file: &mut impl Write, field: &GridField, last: IVec3) -> io::Result<()> {
    let width = if field.is_vector { 3 } else { 1 };
    vtk::array(file, ("Float32", &field.name, width), last.z as usize + 1, |z| {
        let layer = Block { min: IVec3::new(0, 0, z as i32), max: last.with_z(z as i32) };
        let numbers = |cell| (field.value)(cell).to_array().into_iter().take(width);
        layer.points().flat_map(numbers).flat_map(f32::to_le_bytes).collect()
    })
}
