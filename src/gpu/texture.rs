//! How flat arrays, of elements and of workgroups, are folded into two dimensions.

/// One element of a field.
pub(crate) type Texel = [f32; 4];

pub(super) const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Float;
/// Elements in a row of a texture.
pub(super) const WIDTH: u32 = 4096;
pub(super) const ROW_BYTES: u32 = WIDTH * 16;
/// WebGPU's default limit.
pub(super) const MAX_ROWS: u32 = 8192;
/// Workgroups along x in a dispatch, where the limit is 65,535. More go along y.
pub(super) const GROUPS_PER_ROW: u32 = 32768;

/// What every kernel is given to undo the folding.
pub(super) fn wgsl() -> String {
    format!(
        "fn texel(at: u32) -> vec2u {{ return vec2u(at & {}u, at >> {}u); }}\n\
         fn group_number(group: vec3u) -> u32 {{ return group.y * {GROUPS_PER_ROW}u + group.x; }}\n",
        WIDTH - 1,
        WIDTH.ilog2()
    )
}
