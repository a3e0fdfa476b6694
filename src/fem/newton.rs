//! Newton's method, judged by its corrections and not by its residuals, so that the scale of an
//! equation does not matter (Deuflhard 2004).

const MAX_ITERATIONS: usize = 12;
/// The iteration is given up when a correction is this many times the one before.
const DIVERGENCE: f64 = 1.5;
/// Old factors give further corrections for as long as each is under this share of the last. One
/// costs about a tenth of a factorisation.
const REUSE: f64 = 0.2;

/// A point that is on its way to a root.
pub(crate) trait Iterate {
    type Error: From<NotConverged>;

    /// Factorises the Jacobian at this point.
    fn linearise(&mut self) -> Result<(), Self::Error>;

    /// `−J⁻¹ R` at this point, with the last factorisation.
    fn correction(&mut self) -> Result<Vec<f64>, Self::Error>;

    fn apply(&mut self, correction: &[f64]);

    /// How large `correction` is beside this point.
    fn size(&self, correction: &[f64]) -> f64;
}

#[derive(Debug)]
pub(crate) struct NotConverged;

/// Returns the size of each iteration's first correction, and last that of the error which was left.
pub(crate) fn solve<I: Iterate>(point: &mut I, tolerance: f64) -> Result<Vec<f64>, I::Error> {
    let mut sizes = Vec::new();
    while sizes.len() < MAX_ITERATIONS {
        point.linearise()?;
        let correction = point.correction()?;
        point.apply(&correction);
        let first = point.size(&correction);
        sizes.push(first);
        let mut last = first;
        loop {
            let next = point.correction()?;
            let error = point.size(&next);
            if error <= tolerance {
                point.apply(&next);
                sizes.push(error);
                return Ok(sizes);
            } else if error.is_nan() || error > DIVERGENCE * first {
                return Err(NotConverged.into());
            } else if error > REUSE * last {
                break;
            }
            point.apply(&next);
            last = error;
        }
    }
    Err(NotConverged.into())
}
