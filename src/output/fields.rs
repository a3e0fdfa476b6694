//! A frame's fields and surfaces, in the formats that suit its snapshot.

use std::cell::LazyCell;

use super::error::OutputError;
use super::folder::{Folder, write_whole};
use super::skin::Skin;
use super::{vti, vtu};
use crate::scene::Format;
use crate::snapshot::{AnySnapshot, Contents};

/// Returns the file's name within `folder`.
pub(crate) fn write_fields(
    folder: &Folder,
    frame: u32,
    snapshot: &AnySnapshot,
) -> Result<String, OutputError> {
    let extension = if matches!(snapshot.0, Contents::Cells(..)) { "vti" } else { "vtu" };
    let name = format!("fields/{frame:06}.{extension}");
    write_whole(&folder.join(&name), |file| match &snapshot.0 {
        Contents::Cells(scene, cells) => vti::write(file, scene, cells),
        Contents::Elements { fields, .. } => vtu::write(file, fields),
    })?;
    Ok(name)
}

/// Writes those of `formats` that are surface meshes. Only a scene on a grid can ask for them.
pub(crate) fn write_surfaces(
    folder: &Folder,
    frame: u32,
    snapshot: &AnySnapshot,
    formats: &[Format],
) -> Result<(), OutputError> {
    let Contents::Cells(scene, cells) = &snapshot.0 else { return Ok(()) };
    let skin = LazyCell::new(|| Skin::of(cells));
    let path = |extension| folder.join(&format!("surface/{frame:06}.{extension}"));
    formats.iter().try_for_each(|format| match format {
        Format::Ply => write_whole(&path("ply"), |file| skin.write_ply(file, &scene.materials)),
        Format::Obj => write_whole(&path("obj"), |file| skin.write_obj(file)),
        _ => Ok(()),
    })
}
