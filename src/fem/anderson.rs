//! Anderson's acceleration of the iteration `x ← x + f(x)` (Walker and Ni 2011). The next point is
//! the mixture of the earlier ones whose corrections cancel best.

use rayon::prelude::*;

/// The history is forgotten when it is this long.
const DEPTH: usize = 24;
/// The numbers that one thread takes at a time.
const CHUNK: usize = 16_384;
/// A difference is dropped if less than this share of it is new, since scaling that up would
/// magnify its rounding.
const INDEPENDENT: f64 = 1e-8;

/// A weighted correction `f` with its `x + f`, or a difference of such pairs.
#[derive(Clone)]
struct Pair {
    correction: Vec<f64>,
    image: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct Anderson {
    last: Option<Pair>,
    /// With orthonormal corrections.
    differences: Vec<Pair>,
}

impl Anderson {
    /// `weights` make the numbers of a correction comparable.
    pub fn advance(&mut self, point: &mut [f64], correction: &[f64], weights: &[f64]) {
        subtract(point, -1.0, correction);
        let correction = correction.iter().zip(weights).map(|(f, weight)| f * weight).collect();
        let now = Pair { correction, image: point.to_vec() };
        if self.differences.len() == DEPTH {
            self.differences.clear();
        }
        if let Some(mut difference) = self.last.take() {
            difference.subtract(1.0, &now);
            let whole = difference.length();
            for old in &self.differences {
                difference.subtract(dot(&old.correction, &difference.correction), old);
            }
            let length = difference.length();
            if length > INDEPENDENT * whole {
                let Pair { correction, image } = &mut difference;
                correction.iter_mut().chain(image).for_each(|x| *x /= length);
                self.differences.push(difference);
            }
        }
        for old in &self.differences {
            subtract(point, dot(&old.correction, &now.correction), &old.image);
        }
        self.last = Some(now);
    }
}

impl Pair {
    fn subtract(&mut self, factor: f64, other: &Self) {
        subtract(&mut self.correction, factor, &other.correction);
        subtract(&mut self.image, factor, &other.image);
    }

    fn length(&self) -> f64 {
        dot(&self.correction, &self.correction).sqrt()
    }
}

fn subtract(from: &mut [f64], factor: f64, vector: &[f64]) {
    let chunks = from.par_chunks_mut(CHUNK).zip(vector.par_chunks(CHUNK));
    chunks
        .for_each(|(from, vector)| from.iter_mut().zip(vector).for_each(|(a, b)| *a -= factor * b));
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    faer::ColRef::from_slice(a).transpose() * faer::ColRef::from_slice(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_linear_iteration_that_diverges_by_itself_ends_in_as_many_steps_as_it_has_unknowns() {
        let (rates, root) = ([0.01, 0.7, 5.0, -2.0], [1.0, -2.0, 3.0, 4.0]);
        let (mut anderson, mut point) = (Anderson::default(), vec![0.0; 4]);
        for _ in 0..5 {
            let correction = [0, 1, 2, 3].map(|k| rates[k] * (root[k] - point[k]));
            anderson.advance(&mut point, &correction, &[1.0; 4]);
        }
        assert!(point.iter().zip(root).all(|(x, root)| (x - root).abs() < 1e-8), "{point:?}");
    }
}
