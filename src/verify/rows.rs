//! The measurements of a whole run, and ways to read them.

use crate::measurements::Measurements;

pub(super) struct Run(pub Vec<Measurements>);

impl Run {
    pub fn first(&self) -> &Measurements {
        &self.0[0]
    }

    pub fn last(&self) -> &Measurements {
        &self.0[self.0.len() - 1]
    }

    /// `value` at `time`, between the rows on either side.
    pub fn at(&self, time: f64, value: impl Fn(&Measurements) -> f64) -> f64 {
        let after = self.0.partition_point(|row| row.time < time).clamp(1, self.0.len() - 1);
        let [a, b] = [&self.0[after - 1], &self.0[after]];
        value(a) + (value(b) - value(a)) * (time - a.time) / (b.time - a.time)
    }

    /// The greatest of `value` over the rows, or NaN if any is.
    pub fn greatest(&self, value: impl Fn(&Measurements) -> f64) -> f64 {
        greatest(self.0.iter().map(value))
    }
}

pub(super) fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::MIN, |a, b| if a.is_nan() || a > b { a } else { b })
}

/// A component of something that is missing when there is no liquid. NaN fails every check.
pub(super) fn component(vector: Option<[f64; 3]>, axis: usize) -> f64 {
    vector.map_or(f64::NAN, |vector| vector[axis])
}
