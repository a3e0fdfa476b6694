//! The blur of `shaders/storage/blur.wgsl`.

use super::tiles::Tiles;
use crate::gpu::{Field, bind};

const PASSES: [&str; 3] = ["blur_x", "blur_y", "blur_z"];

/// A blurred field, and what it was before each pass.
type Blurred = (Field, Vec<Field>);

fn blur<'a>(
    tiles: &Tiles,
    source: &Field,
    passes: impl Iterator<Item = &'a &'static str>,
) -> Blurred {
    let mut stages = Vec::new();
    let last = passes.fold(source.clone(), |source, kernel| {
        stages.push(source.clone());
        tiles.map(kernel, bind![source])
    });
    (last, stages)
}

/// `G source`.
pub(crate) fn blurred(tiles: &Tiles, source: &Field) -> Blurred {
    blur(tiles, source, PASSES[..tiles.layout.dimension].iter())
}

/// `Gᵀ source`. Where the blur is stopped, the order of its axes matters.
pub(crate) fn blurred_back(tiles: &Tiles, source: &Field) -> Blurred {
    blur(tiles, source, PASSES[..tiles.layout.dimension].iter().rev())
}
