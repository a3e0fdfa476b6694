//! The blur of `shaders/storage/blur.wgsl`.

use super::tiles::Tiles;
use crate::gpu::{Field, bind};

const PASSES: [&str; 3] = ["blur_x", "blur_y", "blur_z"];

/// `G source`.
pub(crate) fn blurred(tiles: &Tiles, source: &Field) -> Field {
    let passes = PASSES[..tiles.layout.dimension].iter();
    passes.fold(source.clone(), |source, kernel| tiles.map(kernel, bind![source]))
}

/// `Gᵀ source`. Where the blur is stopped, the order of its axes matters.
pub(crate) fn blurred_back(tiles: &Tiles, source: &Field) -> Field {
    let passes = PASSES[..tiles.layout.dimension].iter().rev();
    passes.fold(source.clone(), |source, kernel| tiles.map(kernel, bind![source]))
}
