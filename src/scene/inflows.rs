//! The `[[inflow]]` tables.

use glam::DVec3;

use super::error::{Checked, Key};
use super::numbers::Numbers;
use super::{Time, file, motion};
use crate::expression::Expression;
use crate::geometry::Motion;
use crate::text::figures;

/// A varying flow is tabulated this often in a frame, or less often if that would pass the second number in all.
const SAMPLES: [f64; 2] = [64.0, 1e6];

#[derive(Clone, Debug)]
pub(crate) struct Inflow {
    /// An index into the scene's materials.
    pub material: usize,
    pub radius: f64,
    /// Before any motion.
    rest: Mouth,
    pub motion: Motion,
    /// The greatest that it reaches.
    pub speed: f64,
    /// If the speed varies: a step of time, and the length of jet after each such step from `start`.
    lengths: Option<(f64, Vec<f64>)>,
    pub start: f64,
    pub stop: f64,
    /// The largest sideways speed, as a share of the speed.
    pub wobble: f64,
    /// How far ahead of its centre the whole mouth is clear of the wall that it is set in.
    pub recess: f64,
}

/// Where an inflow is at one time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mouth {
    pub center: DVec3,
    /// Of unit length.
    pub direction: DVec3,
    /// Two unit vectors across the flow. In 2D the second is `±z`.
    pub across: [DVec3; 2],
}

fn section(radius: f64, dimension: usize) -> f64 {
    if dimension == 2 { 2.0 * radius } else { std::f64::consts::PI * radius * radius }
}

impl Inflow {
    pub fn mouth(&self, time: f64) -> Mouth {
        let pose = self.motion.pose(time);
        let turned = |vector| pose.unturn.inverse() * vector;
        Mouth {
            center: pose.pivot,
            direction: turned(self.rest.direction),
            across: self.rest.across.map(turned),
        }
    }

    /// The mouth's area; its width in 2D.
    pub fn section(&self, dimension: usize) -> f64 {
        section(self.radius, dimension)
    }

    /// How long it has run by `time`.
    pub fn running_time(&self, time: f64) -> f64 {
        (time.min(self.stop) - self.start).max(0.0)
    }

    /// The length of jet that it has poured by `time`.
    pub fn poured(&self, time: f64) -> f64 {
        let Some((step, lengths)) = &self.lengths else {
            return self.speed * self.running_time(time);
        };
        let steps = self.running_time(time) / step;
        let whole = (steps as usize).min(lengths.len() - 2);
        lengths[whole] + (lengths[whole + 1] - lengths[whole]) * (steps - whole as f64)
    }

    /// The mean speed of the jet from `start` to `end`, or just after `start` if they are the same.
    pub fn speed_over(&self, [start, end]: [f64; 2]) -> f64 {
        match &self.lengths {
            _ if !(self.start..self.stop).contains(&start) => 0.0,
            Some((step, _)) => {
                let end = if end > start { end } else { start + step };
                (self.poured(end) - self.poured(start)) / (end - start)
            }
            None => self.speed,
        }
    }

    pub(super) fn read(
        raw: &file::Inflow,
        material: usize,
        numbers: &Numbers,
        time: &Time,
        key: &Key,
    ) -> Checked<Self> {
        let start = numbers.between(&raw.start, &key.at("start"), 0.0, f64::INFINITY)?;
        let stop = raw
            .stop
            .as_ref()
            .map(|n| numbers.scalar(n, &key.at("stop")))
            .transpose()?
            .unwrap_or(f64::INFINITY);
        key.at("stop").require(stop > start, "must be later than `start`")?;
        let [start, stop] = [start, stop].map(|moment| time.tidy(moment));
        let radius = numbers.positive(&raw.diameter, &key.at("diameter"))? / 2.0;
        let (way, speed, lengths) = match (&raw.velocity, &raw.flow_rate, &raw.direction) {
            (Some(velocity), None, None) => {
                let velocity = numbers.vector(velocity, &key.at("velocity"))?;
                key.at("velocity").require(
                    velocity.length() > 1e-15,
                    "must not be zero: it gives the inflow its direction",
                )?;
                (velocity, velocity.length(), None)
            }
            (None, Some(rate), direction) => {
                let way = numbers
                    .optional_vector(direction, &key.at("direction"))?
                    .unwrap_or(DVec3::NEG_Y);
                key.at("direction").require(way.length() > 1e-15, "must not be zero")?;
                let (key, area) = (key.at("flow_rate"), section(radius, numbers.dimension));
                match numbers.in_time(rate, &key)? {
                    formula if formula.as_constant().is_some() => {
                        (way, numbers.positive(rate, &key)? / area, None)
                    }
                    formula => {
                        let (step, lengths) =
                            tabulate(&formula, area, [start, stop.min(time.end)], time.fps, &key)?;
                        let fastest = lengths
                            .windows(2)
                            .map(|pair| (pair[1] - pair[0]) / step)
                            .fold(0.0, f64::max);
                        (way, fastest, Some((step, lengths)))
                    }
                }
            }
            _ => {
                return Err(key.fault(
                    "give either a `velocity`, or a `flow_rate` and perhaps a `direction`",
                ));
            }
        };
        let (center, direction) =
            (numbers.vector(&raw.center, &key.at("center"))?, way.normalize());
        let first =
            if direction.z.abs() < 0.9 { DVec3::Z } else { DVec3::X }.cross(direction).normalize();
        Ok(Self {
            material,
            radius,
            rest: Mouth { center, direction, across: [first, direction.cross(first)] },
            motion: Motion {
                pivot: center,
                keyframes: motion::keyframes(&raw.keyframe, numbers, time, key)?,
                ..Motion::default()
            },
            speed,
            lengths,
            start,
            stop,
            wobble: numbers.between(&raw.wobble, &key.at("wobble"), 0.0, 0.2)?,
            recess: 0.0,
        })
    }
}

/// Integrates `rate / area` by Gauss's two-point rule.
fn tabulate(
    rate: &Expression,
    area: f64,
    [start, end]: [f64; 2],
    fps: f64,
    key: &Key,
) -> Checked<(f64, Vec<f64>)> {
    let finest = (SAMPLES[0] * fps).recip();
    let step = finest * ((end - start) / finest / SAMPLES[1]).max(1.0).log2().ceil().exp2();
    let mut lengths = vec![0.0];
    for index in 0..=((end - start) / step).max(0.0) as usize {
        let mut length = lengths[index];
        for time in
            [-1.0, 1.0].map(|sign| start + step * (index as f64 + 0.5 + sign / 12_f64.sqrt()))
        {
            let value = rate.at(DVec3::ZERO, time);
            let is_sound = (0.0..1e15).contains(&value);
            if !is_sound && time <= end {
                return Err(key.fault(format!(
                    "must be finite and 0 or more, but is {} at t = {}",
                    figures(value, 3),
                    figures(time, 3)
                )));
            }
            length += if is_sound { value / area * step / 2.0 } else { 0.0 };
        }
        lengths.push(length);
    }
    Ok((step, lengths))
}
