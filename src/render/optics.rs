//! What the materials do to light.

use glam::Vec3;

use super::color::linear;
use crate::grid::Snapshot;
use crate::scene::{Material, Scene};

/// A darker colour, or a lower transparency, counts as this.
const LEAST_SHARE: f32 = 1e-4;

#[derive(Clone, Copy)]
pub(super) struct Medium {
    pub color: Vec3,
    pub transparency: f32,
    /// In each cell of a path.
    pub absorption: Vec3,
    pub scattering: f32,
    pub index: f32,
    pub roughness: f32,
}

impl Medium {
    fn of(Material { color, look, .. }: &Material, cell: f64) -> Self {
        let (color, transparency) = (linear(*color), look.transparency as f32);
        let rate = |share: f32| -share.max(LEAST_SHARE).ln() * (cell / look.color_depth) as f32;
        Self {
            color,
            transparency,
            absorption: color.map(rate),
            scattering: if transparency > 0.0 { rate(transparency) } else { 1e3 },
            index: look.index as f32,
            roughness: look.roughness as f32,
        }
    }

    /// The share of light that goes straight through this many cells.
    pub fn passes(&self, length: f32) -> Vec3 {
        (-length * (self.absorption + self.scattering)).exp()
    }

    /// The share of light that a surface reflects, by Schlick's (1994) approximation.
    pub fn reflectance(&self, cosine: f32) -> f32 {
        let head_on = ((self.index - 1.0) / (self.index + 1.0)).powi(2);
        head_on + (1.0 - head_on) * (1.0 - cosine.clamp(0.0, 1.0)).powi(5)
    }
}

pub(super) struct Media(Vec<Medium>);

impl Media {
    pub fn of(scene: &Scene) -> Self {
        Self(scene.materials.iter().map(|it| Medium::of(it, scene.domain.cell)).collect())
    }

    pub fn is_mixed(&self) -> bool {
        self.0.len() > 1
    }

    /// At a point in cells. Colours are mixed, and the rest is the main material's.
    pub fn at(&self, snapshot: &Snapshot, point: Vec3) -> Medium {
        let (mut color, mut absorption, mut main) = (Vec3::ZERO, Vec3::ZERO, (0, 0.0));
        for (number, share) in snapshot.shares_at(point) {
            color += share * self.0[number].color;
            absorption += share * self.0[number].absorption;
            main = if share > main.1 { (number, share) } else { main };
        }
        Medium { color, absorption, ..self.0[main.0] }
    }
}
