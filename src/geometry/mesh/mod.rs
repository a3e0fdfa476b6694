//! Shapes from triangles.

mod doubles;
mod lattice;
mod repair;
mod tree;

use glam::DVec3;

pub(crate) use lattice::Lattice;

/// Triangles as a file gives them, in no particular state of repair.
#[derive(Default)]
pub(crate) struct Triangles {
    pub points: Vec<DVec3>,
    pub faces: Vec<[u32; 3]>,
}

impl Triangles {
    pub fn corners(&self, face: [u32; 3]) -> [DVec3; 3] {
        face.map(|point| self.points[point as usize])
    }

    /// The volume that closed triangles hold, negative if they face inwards.
    pub fn volume(&self) -> f64 {
        let origin = self.points.first().copied().unwrap_or_default();
        let cones = self.faces.iter().map(|&face| self.corners(face).map(|corner| corner - origin));
        cones.map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() / 6.0
    }

    pub fn area(&self) -> f64 {
        self.faces
            .iter()
            .map(|&face| self.corners(face))
            .map(|[a, b, c]| (b - a).cross(c - a).length())
            .sum::<f64>()
            / 2.0
    }
}
