//! Remembers roughly how far a shape is from the points that a search passes, where its distance is dear to find.

use std::sync::atomic::{AtomicU32, Ordering};

use glam::{DVec3, UVec3};

use super::Bounds;

/// The most boxes along a side.
const MOST_BOXES: f64 = 96.0;
/// No point of a box is further than this share of its side from its middle.
const HALF_DIAGONAL: f64 = 0.87;
/// A formula's value over its slope is its distance only close by. Further off, this share of it is trusted.
const TRUST: f64 = 0.75;
/// It stands for a box that has not been visited, and is no number.
const UNKNOWN: u32 = u32::MAX;

/// The distance at the middle of each box of a lattice, found when it is first needed.
pub(crate) struct Clearances {
    corner: DVec3,
    side: f64,
    size: UVec3,
    distances: Vec<AtomicU32>,
}

impl Clearances {
    /// Its boxes have sides of the `least` length, or more.
    pub fn new(bounds: Bounds, least: f64) -> Self {
        let side = least.max(bounds.size().max_element() / MOST_BOXES);
        let size = (bounds.size() / side).as_uvec3() + 1;
        let distances = (0..size.element_product()).map(|_| AtomicU32::new(UNKNOWN)).collect();
        Self { corner: bounds.min, side, size, distances }
    }

    /// Of the same sign as the `distance` at `point`, and no greater. It is 0 where that is small, or off the lattice.
    pub fn least(&self, point: DVec3, distance: impl Fn(DVec3) -> f64) -> f64 {
        let place = (point - self.corner) / self.side;
        let own = place.as_uvec3();
        if place.min_element() < 0.0 || own.cmpge(self.size).any() {
            return 0.0;
        }
        let kept = &self.distances[(own.x + self.size.x * (own.y + self.size.y * own.z)) as usize];
        let mut bits = kept.load(Ordering::Relaxed);
        if bits == UNKNOWN {
            bits = (distance(self.corner + (own.as_dvec3() + 0.5) * self.side) as f32).to_bits();
            kept.store(bits, Ordering::Relaxed);
        }
        let middle = f64::from(f32::from_bits(bits));
        (TRUST * middle.abs() - HALF_DIAGONAL * self.side).max(0.0).copysign(middle)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clearance_never_passes_the_distance() {
        let ball = |point: DVec3| point.distance(DVec3::new(0.41, 0.53, 0.47)) - 0.3;
        let clearances = Clearances::new(Bounds { min: DVec3::ZERO, max: DVec3::ONE }, 0.03);
        for k in 0..2000 {
            let point = (f64::from(k) * DVec3::new(0.819, 0.671, 0.550)).fract();
            let share = clearances.least(point, ball) / ball(point);
            assert!((0.0..=1.0).contains(&share), "{point}");
            assert!(ball(point).abs() < 0.2 || share > 0.5, "{point}");
        }
    }
}
