//! Gravity, which may vary in time.

use glam::DVec3;

use super::Time;
use super::error::{Checked, Key};
use super::literal::Number;
use super::numbers::Numbers;
use crate::expression::{Expression, Signal};
use crate::text::figures;

/// In m/s².
const NEGLIGIBLE: f64 = 1e-15;

#[derive(Clone, Debug)]
pub(crate) struct Gravity {
    /// One of each for each axis.
    formulas: Vec<Expression>,
    pub(super) signals: Vec<Signal>,
}

impl Gravity {
    pub(super) fn read(raw: &[Number], numbers: &Numbers, time: &Time) -> Checked<Self> {
        let key = Key::new("gravity");
        let formulas = numbers.components(raw, &key, Numbers::in_time)?;
        Ok(Self {
            signals: formulas.iter().map(|it| signal(it, time, &key)).collect::<Checked<_>>()?,
            formulas,
        })
    }

    /// From `start` to `end`.
    pub fn mean(&self, span: [f64; 2]) -> DVec3 {
        [0, 1, 2].map(|axis| self.signals.get(axis).map_or(0.0, |it| flushed(it.mean(span)))).into()
    }

    /// Whether it jumps at the start of a span, or its ends say little of what lies between.
    pub fn is_rough(&self, span: [f64; 2]) -> bool {
        self.signals.iter().any(|signal| signal.jumps_at(span[0]) || signal.is_rough(span))
    }

    /// By how much it changes at `time`, if it does so notably and all at once.
    pub fn jump(&self, time: f64) -> f64 {
        self.signals.iter().map(|signal| signal.jump(time)).fold(0.0, f64::hypot)
    }

    pub fn at(&self, time: f64) -> DVec3 {
        DVec3::from([0, 1, 2].map(|axis| {
            self.formulas.get(axis).map_or(0.0, |it| flushed(it.at(DVec3::ZERO, time)))
        }))
    }

    /// From `start` to `end`, or to its next notable change.
    pub fn strongest(&self, [start, end]: [f64; 2]) -> DVec3 {
        let end = self.signals.iter().fold(end, |end, signal| signal.steady_until([start, end]));
        let moment = |k: u8| start + (end - start) * f64::from(k) / 8.0;
        let samples = (0..8).map(|k| self.mean([moment(k), moment(k + 1)]));
        samples.fold(DVec3::ZERO, |most, own| if own.length() > most.length() { own } else { most })
    }
}

/// A formula in time, which must be finite throughout the run.
pub(super) fn signal(formula: &Expression, time: &Time, key: &Key) -> Checked<Signal> {
    let ends = [0.0, time.end].into_iter().find(|&it| !formula.at(DVec3::ZERO, it).is_finite());
    let signal = Signal::new(formula, [0.0, time.end], time.fps, f64::is_finite);
    let signal = ends.map_or(signal.map_err(|[time, _]| time), Err);
    signal.map_err(|time| {
        key.fault(format!("must be finite, but is not at t = {}", figures(time, 6)))
    })
}

/// The far tail of a pulse counts as 0, since a solve could not tell it from rounding.
fn flushed(value: f64) -> f64 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}
