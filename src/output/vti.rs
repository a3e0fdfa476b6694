//! A grid's fields, as a VTK image. The points are the cells' centres.

use std::io::{self, Write};

use glam::IVec3;

use super::vtk::{self, HEADER};
use crate::grid::{Block, Snapshot};
use crate::scene::{Scene, Wall};

/// Other than the two distances, fields are 0 further than this many cells from the liquid.
const REACH: f32 = 1.5;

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

    let wet = |cell: IVec3| {
        Some(snapshot.cell(cell)).filter(|sample| sample.phi < REACH).unwrap_or_default()
    };
    let farthest = scene.domain.bounds.size().length();
    array(file, "level_set", last, |cell| [snapshot.cell(cell).phi * h as f32])?;
    array(file, "solid", last, |cell| {
        let solids = scene.solids.iter().zip(&snapshot.kinematics);
        let walls = scene.domain.clearance(centre(cell), Wall::is_solid).min(farthest);
        [solids.map(|(solid, it)| solid.distance_in(&it.pose, centre(cell))).fold(walls, f64::min)
            as f32]
    })?;
    array(file, "velocity", last, |cell| wet(cell).velocity.to_array())?;
    array(file, "pressure", last, |cell| [wet(cell).pressure])?;
    array(file, "viscosity", last, |cell| [wet(cell).viscosity])?;
    array(file, "density", last, |cell| [wet(cell).density])?;
    if scene.materials.len() > 1 {
        array(file, "material", last, |cell| [wet(cell).material])?;
    }
    array(file, "concentration", last, |cell| [wet(cell).concentration])?;
    for (name, value) in snapshot.exports() {
        array(file, name, last, |cell| {
            [if snapshot.cell(cell).phi < REACH { value(cell) } else { 0.0 }]
        })?;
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
    vtk::array(file, ("Float32", name, N), last.z as usize + 1, |z| {
        let layer = Block { min: IVec3::new(0, 0, z as i32), max: last.with_z(z as i32) };
        layer.points().flat_map(&value).flat_map(f32::to_le_bytes).collect()
    })
}
