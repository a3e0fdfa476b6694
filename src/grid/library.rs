//! Gathers the shaders, and the parts that each room writes for a scene.

use include_dir::{Dir, include_dir};

use super::readout::measure;
use super::surface::materials;
use super::{krylov, solids, stokes, storage, tracers};
use crate::gpu::Library;
use crate::scene::Scene;

static SHADERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/shaders");

/// Every kernel, ready for `scene`.
pub(super) fn library(scene: &Scene) -> Library {
    let generated = [
        storage::wgsl(scene),
        solids::wgsl(scene),
        materials::wgsl(scene),
        tracers::wgsl(scene),
        krylov::wgsl(),
        stokes::wgsl(scene),
        measure::wgsl(scene),
    ];
    let files = SHADERS
        .dirs()
        .flat_map(Dir::files)
        .filter(|file| file.path().extension() == Some("wgsl".as_ref()));
    let texts =
        files.filter_map(|file| file.contents_utf8()).chain(generated.iter().map(String::as_str));
    let mut library = Library::new(storage::readers);
    texts.for_each(|text| library.add(text));
    library
}
