//! The `[[inflow]]` tables.

use glam::DVec3;

use super::error::{Checked, Key};
use super::numbers::Numbers;
use super::{Time, file, motion};
use crate::expression::Signal;
use crate::geometry::{Motion, Shape};
use crate::text::figures;

/// How deep the plug behind a mouth is, and how wide its lip, in cells. That is enough for each to
/// hold whole cells at any angle.
pub(crate) const PLUG: [f64; 2] = [3.5, 1.75];
/// Rounding may take a rate this far below zero, in m/s.
const LEAST_RATE: f64 = -1e-12;

#[derive(Clone, Debug)]
pub(crate) struct Inflow {
    /// An index into the scene's materials.
    pub material: usize,
    pub radius: f64,
    /// Before any motion.
    pub rest: Mouth,
    pub motion: Motion,
    /// The greatest that it reaches.
    pub speed: f64,
    /// If the flow varies: its rate from `start` on, and the area that it passes through.
    varying: Option<(Signal, f64)>,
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

    /// The solid nozzle behind the mouth, before any motion, on a grid of this `cell` size.
    pub fn plug(&self, cell: f64) -> Shape {
        let (Mouth { center, direction, .. }, [depth, lip]) =
            (self.rest, PLUG.map(|cells| cells * cell));
        Shape::Cylinder { from: center, to: center - depth * direction, radius: self.radius + lip }
    }

    /// The nozzle as it is shown, behind a `mouth`.
    pub fn nozzle(&self, Mouth { center, direction, .. }: Mouth, cell: f64) -> Shape {
        let [depth, lip] = PLUG.map(|cells| cells * cell);
        let to = center - direction * depth.max(3.0 * self.radius);
        Shape::Cylinder { from: center, to, radius: self.radius + lip.min(self.radius) }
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
        match &self.varying {
            Some((rate, area)) => rate.integral(self.start + self.running_time(time)) / area,
            None => self.speed * self.running_time(time),
        }
    }

    /// The mean speed of the jet from `start` to `end`, or just after `start` if they are the same.
    pub fn speed_over(&self, span @ [start, _]: [f64; 2]) -> f64 {
        match &self.varying {
            _ if !(self.start..self.stop).contains(&start) => 0.0,
            Some((rate, area)) => rate.mean(span) / area,
            None => self.speed,
        }
    }

    /// The jet's speed at the end of that span.
    pub fn last_speed(&self, span @ [start, _]: [f64; 2]) -> f64 {
        let varying = self.varying.as_ref().filter(|_| self.rate(start).is_some());
        varying.map_or(self.speed_over(span), |(rate, area)| rate.last(span) / area)
    }

    /// Its rate, if that varies and it is running at `time`.
    fn rate(&self, time: f64) -> Option<&Signal> {
        self.varying
            .as_ref()
            .map(|(rate, _)| rate)
            .filter(|_| (self.start..self.stop).contains(&time))
    }

    /// When it first starts, stops or notably changes its rate after `start`, or else `end`.
    pub fn steady_until(&self, [start, end]: [f64; 2]) -> f64 {
        let end = [self.start, self.stop].into_iter().filter(|&it| it > start).fold(end, f64::min);
        self.rate(start).map_or(end, |rate| rate.steady_until([start, end]))
    }

    /// Whether its flow changes all at once at `time`.
    pub fn switches_at(&self, time: f64) -> bool {
        time == self.start
            || time == self.stop
            || self.rate(time).is_some_and(|rate| rate.jumps_at(time))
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
        let (way, speed, varying) = match (&raw.velocity, &raw.flow_rate, &raw.direction) {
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
                        let span = [start, stop.min(time.end)];
                        let rate = Signal::new(&formula, span, time.fps, |it| {
                            (LEAST_RATE * area..1e15).contains(&it)
                        });
                        let rate = rate.map_err(|fault| {
                            let [time, value] = fault.map(|it| figures(it, 3));
                            key.fault(format!(
                                "must be finite and 0 or more, but is {value} at t = {time}"
                            ))
                        })?;
                        (way, rate.values(span).fold(0.0, f64::max) / area, Some((rate, area)))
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
            varying,
            start,
            stop,
            wobble: numbers.between(&raw.wobble, &key.at("wobble"), 0.0, 0.2)?,
            recess: 0.0,
        })
    }
}
