//! The values of a dear function on a lattice, each found when it is first needed.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use glam::{DVec3, UVec3};

use super::Bounds;

/// Memory is taken for cubes of this many nodes along a side. They overlap, so that any point needs only one.
const BRICK: u32 = 8;
/// It stands for a node that has not been visited, and is no number.
const UNKNOWN: u32 = u32::MAX;

/// Any thread may use it. It must always be given the same function.
pub(crate) struct Memo {
    corner: DVec3,
    pub spacing: f64,
    /// In bricks.
    size: UVec3,
    bricks: Vec<OnceLock<Box<[AtomicU32]>>>,
}

impl Memo {
    /// Its nodes are the `least` spacing apart, or more if a side would have over `most` of them.
    pub fn new(bounds: Bounds, least: f64, most: f64) -> Self {
        let spacing = least.max(bounds.size().max_element() / most);
        let size = ((bounds.size() / spacing).as_uvec3() + 1) / (BRICK - 1) + 1;
        let bricks = (0..size.element_product()).map(|_| OnceLock::new()).collect();
        Self { corner: bounds.min, spacing, size, bricks }
    }

    /// At the node that is nearest to `point`, unless that is off the lattice.
    pub fn nearest(&self, point: DVec3, function: impl Fn(DVec3) -> f32) -> Option<f32> {
        self.around(point + 0.5 * self.spacing, function).map(|(at, _)| at(0, 0, 0))
    }

    /// Between the nodes round `point`. Off the lattice it is the function's own value.
    pub fn linear(&self, point: DVec3, function: impl Fn(DVec3) -> f32) -> f32 {
        let Some((at, share)) = self.around(point, &function) else { return function(point) };
        let mix = |a: f32, b: f32, t: f64| a + (b - a) * t as f32;
        let row = |y, z| mix(at(0, y, z), at(1, y, z), share.x);
        let layer = |z| mix(row(0, z), row(1, z), share.y);
        mix(layer(0), layer(1), share.z)
    }

    /// The values by their offsets from the node below `point`, and its share of the way to the next.
    #[inline]
    fn around(
        &self,
        point: DVec3,
        function: impl Fn(DVec3) -> f32,
    ) -> Option<(impl Fn(u32, u32, u32) -> f32, DVec3)> {
        let place = (point - self.corner) / self.spacing;
        let node = place.as_uvec3();
        let (brick, inset) = (node / (BRICK - 1), node % (BRICK - 1));
        (place.min_element() >= 0.0 && brick.cmplt(self.size).all()).then_some(())?;
        let index = |at: UVec3, size: UVec3| (at.x + size.x * (at.y + size.y * at.z)) as usize;
        let values = self.bricks[index(brick, self.size)]
            .get_or_init(|| (0..BRICK.pow(3)).map(|_| AtomicU32::new(UNKNOWN)).collect());
        let find = move |kept: &AtomicU32, node: UVec3| {
            let value = function(self.corner + node.as_dvec3() * self.spacing);
            kept.store(value.to_bits(), Ordering::Relaxed);
            value
        };
        let at = move |x, y, z| {
            let kept = &values[index(inset + UVec3::new(x, y, z), UVec3::splat(BRICK))];
            match kept.load(Ordering::Relaxed) {
                UNKNOWN => find(kept, node + UVec3::new(x, y, z)),
                bits => f32::from_bits(bits),
            }
        };
        Some((at, place - node.as_dvec3()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_exact_for_a_linear_function_on_the_lattice_and_off_it() {
        let slope = |point: DVec3| point.dot(DVec3::new(1.0, -2.0, 0.5)) as f32;
        let memo = Memo::new(Bounds { min: DVec3::ZERO, max: DVec3::ONE }, 0.07, 100.0);
        for k in 0..500 {
            let point = 2.0 * (f64::from(k) * DVec3::new(0.819, 0.671, 0.550)).fract() - 0.4;
            assert!((memo.linear(point, slope) - slope(point)).abs() < 1e-5, "{point}");
        }
    }
}
