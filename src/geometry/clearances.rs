//! Remembers roughly how far a shape is from the points that a search passes, where its distance is dear to find.

use glam::DVec3;

use super::Bounds;
use super::memo::Memo;

/// The most boxes along a side.
const MOST_BOXES: f64 = 96.0;
/// No point of a box is further than this share of its side from its middle.
const HALF_DIAGONAL: f64 = 0.87;

/// The distance at the middle of each box of a lattice.
pub(crate) struct Clearances(Memo);

impl Clearances {
    /// A formula's value over its slope is its distance only close by. Further off, this share of it is trusted.
    pub const TRUST: f64 = 0.75;

    /// Its boxes have sides of the `least` length, or more.
    pub fn new(bounds: Bounds, least: f64) -> Self {
        Self(Memo::new(bounds, least, MOST_BOXES))
    }

    /// Of the same sign as the `distance` at `point`, and no greater. It is 0 where that is small, or off the lattice.
    pub fn least(&self, point: DVec3, distance: impl Fn(DVec3) -> f64) -> f64 {
        let middle = self.0.nearest(point, |it| distance(it) as f32).map_or(0.0, f64::from);
        (Self::TRUST * middle.abs() - HALF_DIAGONAL * self.0.spacing).max(0.0).copysign(middle)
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
