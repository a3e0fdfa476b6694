//! Axis-aligned boxes.

use glam::DVec3;

/// A box that may be unbounded, or empty (`min > max`).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };
    pub const EVERYWHERE: Self = Self { min: DVec3::NEG_INFINITY, max: DVec3::INFINITY };

    pub fn point(point: DVec3) -> Self {
        Self { min: point, max: point }
    }

    pub fn is_empty(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub fn size(&self) -> DVec3 {
        self.max - self.min
    }

    pub fn centre(&self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Its section at `z = 0`, if the `dimension` is 2.
    pub fn flattened(self, dimension: usize) -> Self {
        if dimension == 2 {
            Self { min: self.min.with_z(0.0), max: self.max.with_z(0.0) }
        } else {
            self
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|i| {
            DVec3::select(glam::BVec3::new(i & 1 > 0, i & 2 > 0, i & 4 > 0), self.max, self.min)
        })
    }

    /// The centres of `count` slices along each axis that has any extent.
    pub fn lattice(&self, count: usize) -> impl Iterator<Item = DVec3> + use<> {
        let (min, size) = (self.min, self.size());
        let [nx, ny, nz] = size.to_array().map(|side| if side > 0.0 { count } else { 1 });
        (0..nx * ny * nz).map(move |i| {
            let index = DVec3::new((i % nx) as f64, (i / nx % ny) as f64, (i / nx / ny) as f64);
            min + size * (index + 0.5) / count as f64
        })
    }
}

impl FromIterator<DVec3> for Bounds {
    fn from_iter<I: IntoIterator<Item = DVec3>>(points: I) -> Self {
        points.into_iter().map(Self::point).fold(Self::EMPTY, Self::union)
    }
}
