//! One measured figure, and what it should be.

use serde::Serialize;

use crate::text::figures;

#[derive(Serialize)]
pub(crate) struct Check {
    pub quantity: String,
    pub measured: f64,
    /// Absent for a figure that is only reported.
    pub expected: Option<f64>,
    /// In words: how `measured` must compare with `expected`.
    pub criterion: String,
    pub source: &'static str,
    /// The order of convergence, where the grid was refined.
    pub order: Option<f64>,
    pub passed: bool,
    /// 1 if only too much is wrong, −1 if only too little is, and otherwise 0.
    #[serde(skip)]
    pub(super) side: f64,
}

impl Check {
    fn new(
        quantity: impl Into<String>,
        measured: f64,
        expected: f64,
        criterion: String,
        passed: bool,
    ) -> Self {
        Self {
            quantity: quantity.into(),
            measured,
            expected: Some(expected),
            criterion,
            source: "",
            order: None,
            passed,
            side: 0.0,
        }
    }

    /// Within `share` of `expected`.
    pub(super) fn relative(
        quantity: impl Into<String>,
        measured: f64,
        expected: f64,
        share: f64,
    ) -> Self {
        let passed = (measured / expected - 1.0).abs() <= share;
        Self::new(quantity, measured, expected, format!("± {}%", figures(100.0 * share, 3)), passed)
    }

    /// Within `margin` of `expected`.
    pub(super) fn absolute(
        quantity: impl Into<String>,
        measured: f64,
        expected: f64,
        margin: f64,
    ) -> Self {
        let passed = (measured - expected).abs() <= margin;
        Self::new(quantity, measured, expected, format!("± {}", figures(margin, 3)), passed)
    }

    /// No more than `factor` times `expected`.
    pub(super) fn at_most(
        quantity: impl Into<String>,
        measured: f64,
        expected: f64,
        factor: f64,
    ) -> Self {
        let passed = measured <= factor * expected;
        Self {
            side: 1.0,
            ..Self::new(quantity, measured, expected, format!("≤ {factor} ×"), passed)
        }
    }

    pub(super) fn at_least(quantity: impl Into<String>, measured: f64, expected: f64) -> Self {
        let passed = measured >= expected;
        Self { side: -1.0, ..Self::new(quantity, measured, expected, "or more".into(), passed) }
    }

    /// How far it is from what it should be, in the direction that can fail it. NaN is the worst.
    pub(super) fn badness(&self) -> f64 {
        let miss = self.measured - self.expected.unwrap_or(0.0);
        if self.side == 0.0 || miss.is_nan() { miss.abs() } else { self.side * miss }
    }

    /// Need only be a number.
    pub(super) fn reported(quantity: impl Into<String>, measured: f64) -> Self {
        Self {
            expected: None,
            ..Self::new(quantity, measured, 0.0, String::new(), measured.is_finite())
        }
    }

    /// Stands for a case that could not be run.
    pub fn failure(why: String) -> Self {
        Self::reported(why, f64::NAN)
    }

    pub(super) fn from(self, source: &'static str) -> Self {
        Self { source, ..self }
    }

    pub(super) fn of_order(self, order: f64) -> Self {
        Self { order: Some(order), ..self }
    }
}

/// The least-squares order of convergence of `[resolution, error]` pairs.
pub(super) fn order(errors: &[[f64; 2]]) -> f64 {
    let logs: Vec<[f64; 2]> =
        errors.iter().map(|pair| pair.map(|value| value.abs().ln())).collect();
    let [x, y] =
        [0, 1].map(|part| logs.iter().map(|pair| pair[part]).sum::<f64>() / logs.len() as f64);
    let moment = |part: usize, mean: f64| {
        logs.iter().map(|pair| (pair[0] - x) * (pair[part] - mean)).sum::<f64>()
    };
    -moment(1, y) / moment(0, x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checks_fail_on_a_miss_and_on_nan() {
        for measured in [1.3, f64::NAN] {
            assert!(!Check::relative("", measured, 1.0, 0.2).passed);
            assert!(!Check::absolute("", measured, 1.0, 0.2).passed);
            assert!(!Check::at_most("", measured, 1.0, 1.25).passed);
            assert!(!Check::at_least("", measured, 1.5).passed);
        }
        let [low, high] = [1.7, 2.5].map(|order| Check::at_least("", order, 1.8).badness());
        assert!(low > high);
        assert!((order(&[[8.0, 0.5], [16.0, 0.125], [64.0, 0.5 / 64.0]]) - 2.0).abs() < 1e-12);
    }
}
