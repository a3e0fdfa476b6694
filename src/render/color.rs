//! Colours. Light is mixed in linear RGB, and stored as sRGB.

use std::sync::LazyLock;

use glam::Vec3;
use image::RgbImage;

use crate::grid::Snapshot;
use crate::scene::Scene;
pub(super) use crate::scene::linear;

/// The background of a drawing, at its top and its bottom.
pub(super) const PAPER: [Vec3; 2] = [Vec3::new(0.94, 0.93, 0.90), Vec3::new(0.82, 0.81, 0.79)];
const LEVELS: usize = 4096;

static TO_SRGB: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let encode =
        |v: f32| if v < 0.003_130_8 { 12.92 * v } else { 1.055 * v.powf(1.0 / 2.4) - 0.055 };
    (0..=LEVELS).map(|level| (255.0 * encode(level as f32 / LEVELS as f32)).round() as u8).collect()
});

pub(super) fn picture([width, height]: [u32; 2], light: &[Vec3]) -> RgbImage {
    let table = &*TO_SRGB;
    let mut picture = RgbImage::new(width, height);
    for (bytes, light) in picture.as_chunks_mut().0.iter_mut().zip(light) {
        let levels = (light * LEVELS as f32 + 0.5).to_array();
        *bytes = levels.map(|level| table[(level as usize).min(LEVELS)]);
    }
    picture
}

pub(super) fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// The materials' colours.
pub(super) struct Palette(Vec<Vec3>);

impl Palette {
    pub fn of(scene: &Scene) -> Self {
        Self(scene.materials.iter().map(|material| linear(material.color)).collect())
    }

    /// The liquid's colour at a point in cells.
    pub fn at(&self, snapshot: &Snapshot, point: Vec3) -> Vec3 {
        snapshot.shares_at(point).map(|(number, share)| share * self.0[number]).sum()
    }
}
