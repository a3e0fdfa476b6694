//! How flat arrays, of elements and of workgroups, are folded into two dimensions.
//!
//! Each 64 elements make a block of texels, and the blocks fill a texture row by row.

use super::tuning::Tuning;

/// One element of a field.
pub(crate) type Texel = [f32; 4];

pub(super) const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Float;
pub(super) const TEXEL_BYTES: u32 = size_of::<Texel>() as u32;
/// The widest texture.
const WIDTH: u32 = 4096;
const BLOCK: u32 = 64;
/// A field's length is a multiple of this, so that its rows are aligned for copying.
pub(super) const GRAIN: usize = 4096;
/// Workgroups along x in a dispatch, where the limit is 65,535. More go along y.
pub(super) const GROUPS_PER_ROW: u32 = 32768;

/// The elements in a texture of so many `rows`.
pub(super) const fn length(rows: u32) -> usize {
    WIDTH as usize * rows as usize
}

/// The corner of a texture that holds its first `length` elements.
pub(super) fn extent(tuning: Tuning, length: usize) -> wgpu::Extent3d {
    let blocks = length.max(1).next_multiple_of(GRAIN) as u32 / BLOCK;
    let across = blocks * tuning.block_width();
    let height = across.div_ceil(WIDTH) * (BLOCK / tuning.block_width());
    wgpu::Extent3d { width: across.min(WIDTH), height, depth_or_array_layers: 1 }
}

/// The size of a texture for that many. Lavapipe compiles a kernel afresh for each pattern of its textures' heights that are powers
/// of two, so none is.
pub(super) fn allocation(tuning: Tuning, length: usize) -> wgpu::Extent3d {
    let size = extent(tuning, length);
    let is_avoided =
        tuning == Tuning::Software && size.height.is_power_of_two() && size.height <= WIDTH;
    wgpu::Extent3d { height: if is_avoided { size.height.max(2) + 1 } else { size.height }, ..size }
}

/// Where element `at` lies among the texels of an [`extent`] of this `width`, counted row by row.
pub(super) fn position(tuning: Tuning, width: u32, at: usize) -> usize {
    let (side, at) = (tuning.block_width(), at as u32);
    let (across, within) = (at / BLOCK * side, at % BLOCK);
    let row = across / WIDTH * (BLOCK / side) + (within >> side.ilog2());
    (row * width + across % WIDTH + (within & (side - 1))) as usize
}

/// What every kernel is given to undo the folding.
pub(super) fn wgsl(tuning: Tuning) -> String {
    let side = tuning.block_width();
    let (rows, per_row) = (BLOCK / side, WIDTH / side * BLOCK);
    let texel = if rows == 1 {
        format!("at % {WIDTH}u, at / {WIDTH}u")
    } else {
        format!(
            "at % {per_row}u / {BLOCK}u * {side}u + at % {side}u, at / {per_row}u * {rows}u + at / {side}u % {rows}u"
        )
    };
    format!(
        "fn texel(at: u32) -> vec2u {{ return vec2u({texel}); }}\n\
         fn group_number(group: vec3u) -> u32 {{ return group.y * {GROUPS_PER_ROW}u + group.x; }}\n"
    )
}
