//! Rigid motion.

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

/// At a keyframe, a smaller change of velocity than this share of it counts as part of a smooth motion.
const JUMP: f64 = 0.1;

/// Translation, with a turn about a pivot that is carried along: steady, or else by keyframes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Motion {
    pub velocity: DVec3,
    /// In rad/s.
    pub spin: DVec3,
    pub pivot: DVec3,
    /// In order, from time 0. The last one holds for good.
    pub keyframes: Vec<Keyframe>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Keyframe {
    pub time: f64,
    pub shift: DVec3,
    /// For [`turn`].
    pub angles: DVec3,
    /// Whether the way to it starts and ends at rest, and is not at an even pace.
    pub is_smooth: bool,
}

/// By radians about `x`, then `y`, and then `z`.
pub(crate) fn turn(angles: DVec3) -> DQuat {
    DQuat::from_rotation_z(angles.z)
        * DQuat::from_rotation_y(angles.y)
        * DQuat::from_rotation_x(angles.x)
}

/// Where a moving shape is at one instant.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Pose {
    /// Where the pivot is now.
    pub pivot: DVec3,
    /// Where it was at `t = 0`.
    pub rest_pivot: DVec3,
    /// Turns the shape back to how it stood at `t = 0`.
    pub unturn: DQuat,
    /// How often it repeats along each axis, or 0. Only a free solid goes round a periodic domain.
    pub period: DVec3,
}

/// Where a shape is, and how it moves.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Kinematics {
    pub pose: Pose,
    /// Of the pivot.
    pub velocity: DVec3,
    pub spin: DVec3,
}

impl Kinematics {
    pub fn velocity_at(&self, point: DVec3) -> DVec3 {
        self.velocity + self.spin.cross(self.pose.arm(point))
    }
}

impl Motion {
    pub fn moves(&self) -> bool {
        self.velocity != DVec3::ZERO || self.spin != DVec3::ZERO || !self.keyframes.is_empty()
    }

    /// The keyframes' shift and angles, and then the rates of those just after `time`.
    fn keyed(&self, time: f64) -> [DVec3; 4] {
        let next = self.keyframes.partition_point(|keyframe| keyframe.time <= time);
        let from = self.keyframes.get(next.saturating_sub(1)).copied().unwrap_or_default();
        let Some(to) = self.keyframes.get(next) else {
            return [from.shift, from.angles, DVec3::ZERO, DVec3::ZERO];
        };
        let (span, shift, angles) =
            (to.time - from.time, to.shift - from.shift, to.angles - from.angles);
        let s = (time - from.time) / span;
        let (share, rate) =
            if to.is_smooth { (s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s)) } else { (s, 1.0) };
        [
            from.shift + share * shift,
            from.angles + share * angles,
            rate / span * shift,
            rate / span * angles,
        ]
    }

    pub fn pose(&self, time: f64) -> Pose {
        let [shift, angles, ..] = self.keyed(time);
        let turned = if self.keyframes.is_empty() {
            DQuat::from_scaled_axis(self.spin * time)
        } else {
            turn(angles)
        };
        Pose {
            pivot: self.pivot + self.velocity * time + shift,
            rest_pivot: self.pivot,
            unturn: turned.inverse(),
            period: DVec3::ZERO,
        }
    }

    pub fn at(&self, time: f64) -> Kinematics {
        let [velocity, spin] = self.twist(time);
        Kinematics { pose: self.pose(time), velocity, spin }
    }

    /// The pivot's velocity and the spin, just after `time`.
    pub fn twist(&self, time: f64) -> [DVec3; 2] {
        let [_, angles, velocity, rates] = self.keyed(time);
        let axes = [turn(angles) * DVec3::X, turn(angles.with_x(0.0)) * DVec3::Y, DVec3::Z];
        [self.velocity + velocity, self.spin + (0..3).map(|k| axes[k] * rates[k]).sum::<DVec3>()]
    }

    /// Whether either changes notably at `time`, all at once.
    pub fn jumps_at(&self, time: f64) -> bool {
        let mut pairs = self.twist(time.next_down()).into_iter().zip(self.twist(time));
        pairs.any(|(a, b)| a.distance(b) > JUMP * a.length().max(b.length()))
    }

    /// The twist with which a span of time ends. One of no length has what follows it.
    pub fn last_twist(&self, [start, end]: [f64; 2]) -> [DVec3; 2] {
        let [before, after] = [end.next_down().max(start), end].map(|time| self.twist(time));
        if self.jumps_at(end) { before } else { [0, 1].map(|k| before[k].midpoint(after[k])) }
    }

    /// The greatest speed within `arm` of the pivot, from `start` to `end` or the next keyframe.
    pub fn speed(&self, [start, end]: [f64; 2], arm: f64) -> f64 {
        let end = self
            .keyframes
            .iter()
            .map(|it| it.time)
            .find(|&time| time > start)
            .map_or(end, |next| end.min(next));
        let twists = (0..8).map(|k| self.twist(start + (end - start) * f64::from(k) / 8.0));
        twists.map(|[velocity, spin]| velocity.length() + spin.length() * arm).fold(0.0, f64::max)
    }
}

impl Pose {
    /// From the pivot to `point`, the shortest way.
    pub fn arm(self, point: DVec3) -> DVec3 {
        let arm = point - self.pivot;
        if self.period == DVec3::ZERO {
            return arm;
        }
        DVec3::select(
            self.period.cmpgt(DVec3::ZERO),
            arm - self.period * (arm / self.period).round(),
            arm,
        )
    }

    /// Where the part of the shape that was at `point` at `t = 0` is now.
    pub fn place(self, point: DVec3) -> DVec3 {
        self.pivot + self.unturn.inverse() * (point - self.rest_pivot)
    }

    /// Where the part of the shape that is now at `point` was at `t = 0`.
    pub fn to_rest(self, point: DVec3) -> DVec3 {
        self.rest_pivot + self.unturn * self.arm(point)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_twist_is_the_rate_of_the_pose() {
        let last = Keyframe {
            time: 2.0,
            shift: DVec3::new(1.0, 2.0, 3.0),
            angles: DVec3::new(4.0, -1.0, 2.0),
            is_smooth: true,
        };
        let motion = Motion {
            keyframes: vec![Keyframe::default(), last],
            pivot: DVec3::X,
            ..Motion::default()
        };
        let place =
            |time: f64| motion.pose(time).pivot + motion.pose(time).unturn.inverse() * DVec3::ONE;
        let [velocity, spin] = motion.twist(0.7);
        let expected = velocity + spin.cross(place(0.7) - motion.pose(0.7).pivot);
        assert!(((place(0.7 + 1e-6) - place(0.7 - 1e-6)) / 2e-6).distance(expected) < 1e-7);
    }
}
