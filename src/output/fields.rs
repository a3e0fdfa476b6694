//! A frame's fields and surfaces, in the formats that suit its snapshot.

use std::sync::OnceLock;

use super::error::OutputError;
use super::folder::{Encoded, Folder};
use super::skin::Skin;
use super::solids::Models;
use super::usd::Usd;
use super::{vti, vtu};
use crate::scene::{AnyScene, ByMethod, Format};
use crate::snapshot::{AnySnapshot, Contents};

pub(crate) fn encoded(
    folder: &Folder,
    frame: u32,
    snapshot: &AnySnapshot,
) -> Result<Encoded, OutputError> {
    let extension = if matches!(snapshot.0, Contents::Cells(..)) { "vti" } else { "vtu" };
    folder.encode(format!("fields/{frame:06}.{extension}"), |file| match &snapshot.0 {
        Contents::Cells(scene, cells) => vti::write(file, scene, cells),
        Contents::Elements { fields, .. } => vtu::write(file, fields),
    })
}

/// Writes the surface meshes of each frame. Only a 3D scene on a grid can ask for them.
pub(crate) struct Surfaces {
    models: OnceLock<Models>,
    usd: Option<Usd>,
}

impl Surfaces {
    pub fn new(usd: Option<Usd>) -> Self {
        Self { models: OnceLock::new(), usd }
    }

    /// In those of the scene's formats that are meshes.
    pub fn encoded(
        &self,
        folder: &Folder,
        frame: u32,
        snapshot: &AnySnapshot,
    ) -> Result<Vec<Encoded>, OutputError> {
        let Contents::Cells(scene, cells) = &snapshot.0 else { return Ok(Vec::new()) };
        let has_files = scene.output.wants(Format::Ply) || scene.output.wants(Format::Obj);
        if !has_files && self.usd.is_none() {
            return Ok(Vec::new());
        }
        let mut files = Vec::new();
        let mut add = |[series, name]: [&str; 2], skin: &Skin| {
            let path = |extension| format!("{series}/{frame:06}.{extension}");
            files.extend(scene.output.formats.iter().filter_map(|format| match format {
                Format::Ply => Some(folder.encode(path("ply"), |file| skin.write_ply(file))),
                Format::Obj => Some(folder.encode(path("obj"), |file| skin.write_obj(file, name))),
                _ => None,
            }));
        };
        let skin = Skin::of(scene, cells);
        add(["surface", "liquid"], &skin);
        if has_files && scene.has_free_solids() {
            // Rayon may take up another frame meanwhile on this thread, which `get_or_init` would deadlock.
            let models = self.models.get().unwrap_or_else(|| {
                let own = Models::of(scene);
                self.models.get_or_init(|| own)
            });
            add(["bodies", "bodies"], &models.placed(scene, cells));
        }
        files.extend(self.usd.iter().map(|usd| Ok(usd.encoded(frame, (scene, cells), &skin))));
        files.into_iter().collect()
    }

    /// Takes note that the folder has every frame up to the `last`.
    pub fn reach(&self, folder: &Folder, scene: &AnyScene, last: u32) -> Result<(), OutputError> {
        match (&self.usd, &scene.0) {
            (Some(usd), ByMethod::Grid(scene)) => usd.write_root(folder, scene, last),
            _ => Ok(()),
        }
    }
}
