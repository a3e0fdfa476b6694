//! Rigid motion.

use glam::{DQuat, DVec3};

/// Steady translation, with a steady spin about a pivot that is carried along.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Motion {
    pub velocity: DVec3,
    /// In rad/s.
    pub spin: DVec3,
    pub pivot: DVec3,
}

/// Where a moving shape is at one instant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pose {
    /// Where the pivot is now.
    pub pivot: DVec3,
    /// Where it was at `t = 0`.
    pub rest_pivot: DVec3,
    /// Turns the shape back to how it stood at `t = 0`.
    pub unturn: DQuat,
}

impl Motion {
    pub fn moves(&self) -> bool {
        self.velocity != DVec3::ZERO || self.spin != DVec3::ZERO
    }

    pub fn pose(&self, time: f64) -> Pose {
        Pose {
            pivot: self.pivot + self.velocity * time,
            rest_pivot: self.pivot,
            unturn: DQuat::from_scaled_axis(-self.spin * time),
        }
    }
}

impl Pose {
    /// Where the part of the shape that is now at `point` was at `t = 0`.
    pub fn to_rest(self, point: DVec3) -> DVec3 {
        self.rest_pivot + self.unturn * (point - self.pivot)
    }
}
