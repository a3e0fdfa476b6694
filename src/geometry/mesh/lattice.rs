//! The signed distance to triangles, tabulated so that the host and the GPU can both look it up.

use std::f32::consts::TAU;

use glam::{DVec3, UVec3, Vec3};
use rayon::prelude::*;

use super::Triangles;
use super::tree::Tree;
use crate::geometry::Bounds;

/// Points are exact within this many spacings of the surface. Further off they are interpolated
/// from a lattice that is half as fine.
const EXACT: f32 = 3.0;

#[derive(PartialEq)]
pub(crate) struct Lattice {
    pub origin: DVec3,
    pub spacing: f64,
    pub size: UVec3,
    /// In spacings, with x fastest.
    pub values: Vec<f32>,
    /// Of the shape.
    pub bounds: Bounds,
}

impl std::fmt::Debug for Lattice {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Lattice({})", self.size)
    }
}

impl Lattice {
    /// Covers `region`. The shape is what the triangles enclose, or else a shell of this `thickness`.
    pub fn new(
        triangles: &Triangles,
        thickness: Option<f64>,
        region: Bounds,
        spacing: f64,
    ) -> Self {
        let scaled = |&face| {
            triangles.corners(face).map(|corner| ((corner - region.min) / spacing).as_vec3())
        };
        let tree = Tree::new(&mut Vec::from_iter(triangles.faces.iter().map(scaled)));
        let half = thickness.map(|thickness| (thickness / spacing / 2.0) as f32);
        let exact = |point: Vec3| {
            let distance = tree.nearest(point, f32::MAX).sqrt();
            match half {
                Some(half) => distance - half,
                None if tree.solid_angle(point).abs() > TAU => -distance,
                None => distance,
            }
        };
        let size = (region.size() / spacing).ceil().as_uvec3().max(UVec3::ONE) + 1;
        let bounds = Bounds::from_iter(triangles.points.iter().copied())
            .grown(thickness.unwrap_or(0.0) / 2.0);
        Self { origin: region.min, spacing, size, values: tabulate(size, 1.0, &exact), bounds }
    }

    /// As `lattice_distance` in `shaders/solids/shapes.wgsl`.
    pub fn distance(&self, point: DVec3) -> f64 {
        let point = ((point - self.origin) / self.spacing).as_vec3();
        let within = point.max(Vec3::ZERO).min((self.size - 1).as_vec3());
        let value = interpolate(&self.values, self.size, within);
        let value = if value > 0.0 {
            (value * value + point.distance_squared(within)).sqrt()
        } else {
            value
        };
        f64::from(value) * self.spacing
    }
}

fn tabulate(size: UVec3, stride: f32, exact: &(impl Fn(Vec3) -> f32 + Sync)) -> Vec<f32> {
    let coarse_size = size / 2 + 1;
    let coarse = (size.max_element() > 8).then(|| tabulate(coarse_size, 2.0 * stride, exact));
    let value = |index: u32| {
        let place =
            UVec3::new(index % size.x, index / size.x % size.y, index / size.x / size.y).as_vec3();
        let rough = coarse.as_ref().map(|coarse| interpolate(coarse, coarse_size, place / 2.0));
        let is_known = |rough: &f32| rough.abs() > EXACT * stride || place % 2.0 == Vec3::ZERO;
        rough.filter(is_known).unwrap_or_else(|| exact(place * stride))
    };
    (0..size.element_product()).into_par_iter().map(value).collect()
}

fn interpolate(values: &[f32], size: UVec3, point: Vec3) -> f32 {
    let low = point.as_uvec3().min(size - 2);
    let (f, [dy, dz]) =
        (point - low.as_vec3(), [size.x, size.x * size.y].map(|step| step as usize));
    let mix = |a: f32, b: f32, share: f32| a + (b - a) * share;
    let row = |first: usize| mix(values[first], values[first + 1], f.x);
    let layer = |first: usize| mix(row(first), row(first + dy), f.y);
    let first = low.x as usize + dy * low.y as usize + dz * low.z as usize;
    mix(layer(first), layer(first + dz), f.z)
}
