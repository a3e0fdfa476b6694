//! The solver's units: lengths in cells, times in seconds, and densities as shares of the greatest.

use glam::{DVec3, IVec3};

use super::layout::size_in_cells;
use crate::gpu::uniform;
use crate::scene::{Scene, Wall};

uniform! {
    /// What is fixed for a run.
    struct Domain {
        size: [f32; 4],
        low_walls: [i32; 4],
        high_walls: [i32; 4],
        cell: f32,
        per_density: f32,
        has_tension: u32,
        /// The cosine of the walls' contact angle.
        wetting: f32,
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    /// In metres.
    pub origin: DVec3,
    pub cell: f64,
    /// In kg/m³.
    pub density: f64,
    /// The domain, in cells.
    pub size: DVec3,
}

impl Units {
    pub fn of(scene: &Scene) -> Self {
        let domain = &scene.domain;
        let density = scene.range(|density, _| density)[1];
        Self { origin: domain.bounds.min, cell: domain.cell, density, size: size_in_cells(domain) }
    }

    pub fn cells(&self, metres: DVec3) -> DVec3 {
        (metres - self.origin) / self.cell
    }

    pub fn metres(&self, cells: DVec3) -> DVec3 {
        self.origin + cells * self.cell
    }

    /// The change of speed that a stress of 1 Pa causes in `dt`; also α for a viscosity of 1 Pa s.
    pub fn per_pascal(&self, dt: f64) -> f64 {
        dt / (self.density * self.cell * self.cell)
    }

    pub fn domain(&self, scene: &Scene) -> Domain {
        let walls = |side: usize| {
            let kinds = scene.domain.walls.map(|walls| match walls[side] {
                Wall::NoSlip => 0,
                Wall::Slip => 1,
                Wall::Open => 2,
                Wall::Periodic => 3,
            });
            IVec3::from(kinds).extend(0).into()
        };
        Domain {
            size: vector(self.size),
            low_walls: walls(0),
            high_walls: walls(1),
            cell: self.cell as f32,
            per_density: self.density.recip() as f32,
            has_tension: scene.has_tension().into(),
            wetting: wetting(scene.domain.contact_angle),
        }
    }
}

pub(crate) fn vector(v: DVec3) -> [f32; 4] {
    v.as_vec3().extend(0.0).into()
}

pub(crate) fn wetting(contact_angle: Option<f64>) -> f32 {
    contact_angle.map_or(0.0, |degrees| degrees.to_radians().cos() as f32)
}
