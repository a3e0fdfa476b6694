//! How fast and how widely a thread coils, from the path of a probe's centroid.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::measurements::ProbeReading;

/// A probe's readings through time.
#[derive(Clone, Default, Deserialize, Serialize)]
pub(crate) struct Track(Vec<Fix>);

#[derive(Clone, Copy, Deserialize, Serialize)]
struct Fix {
    time: f64,
    centroid: DVec3,
}

/// In SI units.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Orbit {
    /// In rad/s, whichever way round.
    pub frequency: f64,
    /// Of the circle that the centroid follows.
    pub radius: f64,
    pub turns: f64,
}

impl Track {
    /// A probe with no liquid in it adds nothing.
    pub fn add(&mut self, time: f64, reading: &ProbeReading) {
        self.0.extend(reading.centroid.map(|centroid| Fix { time, centroid: centroid.into() }));
    }

    /// The circle round `axis` that fits the track best. `None` until the track has gone round it once.
    pub fn orbit(&self, axis: DVec3) -> Option<Orbit> {
        let (origin, (u, v)) = (self.0.first()?.centroid, axis.any_orthonormal_pair());
        let flat =
            |fix: &Fix| DVec2::new(u.dot(fix.centroid - origin), v.dot(fix.centroid - origin));
        let centre = circle_centre(self.0.iter().map(flat))?;
        let arms = Vec::from_iter(self.0.iter().map(|fix| flat(fix) - centre));
        let mut angles = vec![0.0];
        for pair in arms.windows(2) {
            let turn = (pair[1].to_angle() - pair[0].to_angle() + PI).rem_euclid(TAU) - PI;
            angles.push(angles[angles.len() - 1] + turn);
        }
        let mean =
            |of: &dyn Fn(usize) -> f64| (0..arms.len()).map(of).sum::<f64>() / arms.len() as f64;
        let middle = mean(&|k| self.0[k].time);
        let lag = |k: usize| self.0[k].time - middle;
        let rate = mean(&|k| lag(k) * angles[k]) / mean(&|k| lag(k) * lag(k));
        let orbit = Orbit {
            frequency: rate.abs(),
            radius: mean(&|k| arms[k].length()),
            turns: angles[angles.len() - 1].abs() / TAU,
        };
        (orbit.turns >= 1.0).then_some(orbit)
    }
}

/// By least squares on `|p|² = 2 c·p + k` (Kåsa's fit).
fn circle_centre(points: impl Iterator<Item = DVec2>) -> Option<DVec2> {
    let (mut matrix, mut rhs) = (DMat3::ZERO, DVec3::ZERO);
    for point in points {
        let row = (2.0 * point).extend(1.0);
        matrix += DMat3::from_cols(row * row.x, row * row.y, row * row.z);
        rhs += row * point.length_squared();
    }
    Some((matrix.try_inverse()? * rhs).truncate())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tilted_circle_gives_its_frequency_and_radius_once_it_has_gone_round() {
        let axis = DVec3::new(0.3, -1.0, 0.2).normalize();
        let ((u, v), mut track) = (axis.any_orthonormal_pair(), Track::default());
        for time in (0..200).map(|k| 5.0 + (0.02 * f64::from(k)).powf(1.1)) {
            let arm = 4e-4 * (u * (-3.5 * time).cos() + v * (-3.5 * time).sin());
            let centroid = Some((DVec3::new(3.0, 1.0, -2.0) + arm).into());
            track
                .add(time, &ProbeReading { volume: 1.0, centroid, velocity: None, pressure: None });
            assert_eq!(track.orbit(axis).is_some(), 3.5 * (time - 5.0) >= TAU, "{time}");
        }
        let Orbit { frequency, radius, .. } = track.orbit(axis).unwrap();
        for ratio in [frequency / 3.5, radius / 4e-4] {
            assert!((ratio - 1.0).abs() < 1e-6, "{ratio}");
        }
    }
}
