//! Points on a shape's surface.

use std::collections::BTreeMap;

use glam::DVec3;
use rayon::prelude::*;

use super::{Bounds, Shape, gradient};

/// Newton's method reaches a smooth surface in one or two of these, and a crease between two shapes in the rest.
const PROJECTIONS: usize = 8;
/// A lattice has a point within this many spacings of each corner of a shape, to which that corner is nearest.
const SHELL: f64 = 1.8;

impl Shape {
    /// The outward normal, by differences over `step`.
    pub fn normal(&self, point: DVec3, step: f64) -> DVec3 {
        gradient(|p| self.distance(p), point, step).normalize_or_zero()
    }

    /// The point of the surface that is nearest to `point`, which must be near it on the scale of `size`.
    pub fn onto_surface(&self, mut point: DVec3, size: f64) -> DVec3 {
        for _ in 0..PROJECTIONS {
            let distance = self.distance(point);
            if distance.abs() < 1e-12 * size {
                break;
            }
            point -= self.normal(point, 0.01 * size) * distance.clamp(-2.0 * size, 2.0 * size);
        }
        point
    }

    /// Points about `spacing` apart, with the shape's corners among them. `bounds` is flat in `z` in 2D.
    pub fn surface_points(&self, bounds: Bounds, spacing: f64) -> Vec<DVec3> {
        let (middle, axes) =
            (bounds.centre(), DVec3::new(1.0, 1.0, f64::from(bounds.size().z > 0.0)));
        let [nx, ny, nz] =
            ((bounds.size() / spacing / 2.0 + SHELL).ceil() * axes).as_ivec3().into();
        let lattice = (-nz..=nz).flat_map(|z| {
            (-ny..=ny).flat_map(move |y| {
                (-nx..=nx).map(move |x| DVec3::new(x.into(), y.into(), z.into()))
            })
        });
        let project = |index: DVec3| {
            let start = middle + spacing * index;
            (-0.5 * spacing..SHELL * spacing).contains(&self.distance(start)).then_some(())?;
            let point = self.onto_surface(start, spacing);
            (self.distance(point).abs() < 0.01 * spacing).then_some(point)
        };
        let points: Vec<DVec3> =
            Vec::from_iter(lattice).into_par_iter().filter_map(project).collect();
        // Of those that share a cube, the outermost is the likeliest to be a corner.
        let mut cubes = BTreeMap::new();
        for point in points {
            let place = ((point - middle) / spacing).round().as_ivec3().to_array();
            let kept = cubes.entry(place).or_insert(point);
            if point.distance(middle) > kept.distance(middle) {
                *kept = point;
            }
        }
        cubes.into_values().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_boxs_corners_are_among_its_points() {
        let bounds = Bounds { min: DVec3::new(0.1, 0.2, -0.33), max: DVec3::new(1.27, 0.71, 0.6) };
        let points = Shape::Box(bounds).surface_points(bounds, 0.13);
        assert!(points.iter().all(|&point| Shape::Box(bounds).distance(point).abs() < 2e-3));
        for corner in bounds.corners() {
            assert!(points.iter().any(|point| point.distance(corner) < 1e-3), "{corner}");
        }
    }
}
