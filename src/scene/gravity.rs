//! Gravity, which may vary in time.

use glam::DVec3;

use super::Time;
use super::error::{Checked, Key};
use super::literal::Number;
use super::numbers::Numbers;
use crate::expression::Expression;

#[derive(Clone, Debug)]
pub(crate) struct Gravity(Vec<Expression>);

impl Gravity {
    pub(super) fn read(raw: &[Number], numbers: &Numbers, time: &Time) -> Checked<Self> {
        let key = Key::new("gravity");
        let gravity = Self(numbers.components(raw, &key, Numbers::in_time)?);
        let mut times = (0..=1024).map(|k| time.end * f64::from(k) / 1024.0);
        match times.find(|&time| !gravity.at(time).is_finite()) {
            Some(time) => Err(key.fault(format!("must be finite, but is not at t = {time}"))),
            None => Ok(gravity),
        }
    }

    pub fn at(&self, time: f64) -> DVec3 {
        DVec3::from(
            [0, 1, 2].map(|axis| self.0.get(axis).map_or(0.0, |it| it.at(DVec3::ZERO, time))),
        )
    }

    /// From `start` to `end`.
    pub fn strongest(&self, [start, end]: [f64; 2]) -> DVec3 {
        let samples = (0..=8).map(|k| self.at(start + (end - start) * f64::from(k) / 8.0));
        samples.fold(DVec3::ZERO, |most, own| if own.length() > most.length() { own } else { most })
    }
}
