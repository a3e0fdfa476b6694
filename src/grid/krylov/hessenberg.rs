//! The small least-squares problem of GMRES, and what it says about the error.

/// `M⁻¹ A` in an orthonormal basis whose first vector lies along the first residual.
pub(super) struct Hessenberg {
    /// The columns, made triangular by the rotations.
    columns: Vec<Vec<f64>>,
    /// Each one's cosine and sine.
    rotations: Vec<[f64; 2]>,
    /// The first residual, rotated. Its last entry is the length of the present one.
    rhs: Vec<f64>,
    /// The residual's length after each iteration, and the solution then.
    past: Vec<(f64, Vec<f64>)>,
    /// The ratio of the residual's greatest entry to its length, roughly.
    peakedness: f64,
}

impl Hessenberg {
    /// `peak` is the greatest entry of the first basis vector, and `length` the residual's length.
    pub fn new(length: f64, peak: f64) -> Self {
        Self {
            columns: Vec::new(),
            rotations: Vec::new(),
            rhs: vec![length],
            past: vec![(length, Vec::new())],
            peakedness: peak,
        }
    }

    /// Adds the image of the last basis vector. `peak` is the greatest entry of the new one.
    pub fn push(&mut self, mut column: Vec<f64>, peak: f64) {
        let k = self.columns.len();
        for (j, [cos, sin]) in self.rotations.iter().enumerate() {
            (column[j], column[j + 1]) =
                (cos * column[j] + sin * column[j + 1], cos * column[j + 1] - sin * column[j]);
        }
        let pivot = column[k].hypot(column[k + 1]);
        let [cos, sin] =
            if pivot > 0.0 { [column[k] / pivot, column[k + 1] / pivot] } else { [0.0, 1.0] };
        column[k] = pivot;
        self.rhs.push(-sin * self.rhs[k]);
        self.rhs[k] *= cos;
        self.peakedness = (sin * self.peakedness).hypot(cos * peak);
        self.rotations.push([cos, sin]);
        self.columns.push(column);

        let mut y = self.rhs[..=k].to_vec();
        for (j, column) in self.columns.iter().enumerate().rev() {
            y[j] = if column[j] > 0.0 { y[j] / column[j] } else { 0.0 };
            (0..j).for_each(|i| y[i] -= column[i] * y[j]);
        }
        self.past.push((self.rhs[k + 1].abs(), y));
    }

    pub fn len(&self) -> usize {
        self.columns.len()
    }

    /// How much of each basis vector to add to the first guess.
    pub fn solution(&self) -> &[f64] {
        &self.past[self.len()].1
    }

    /// The residual's length, as a share of the first one's.
    pub fn reduction(&self) -> f64 {
        self.past[self.len()].0 / self.past[0].0
    }

    /// The greatest entry of the residual, roughly.
    pub fn residual(&self) -> f64 {
        self.past[self.len()].0 * self.peakedness
    }

    /// The same, before any iteration.
    pub fn first_residual(&self) -> f64 {
        self.past[0].0 * self.peakedness
    }

    /// By how much a residual has been seen to understate the error: slow modes make it do so.
    pub fn understatement(&self) -> f64 {
        let ratio = |(residual, then): &(f64, Vec<f64>)| {
            let changes = self
                .solution()
                .iter()
                .enumerate()
                .map(|(j, now)| now - then.get(j).unwrap_or(&0.0));
            changes.map(|change| change * change).sum::<f64>().sqrt() / residual
        };
        self.past.iter().map(ratio).fold(1.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The system [[2, 1], [1, 3]] y = (5, 0) has the solution (3, −1).
    #[test]
    fn solves_a_small_system() {
        let mut problem = Hessenberg::new(5.0, 1.0);
        problem.push(vec![2.0, 1.0], 1.0);
        assert!((problem.reduction() - 0.2_f64.sqrt()).abs() < 1e-12);
        problem.push(vec![1.0, 3.0, 0.0], 1.0);
        let y = problem.solution();
        assert!((y[0] - 3.0).abs() + (y[1] + 1.0).abs() + problem.residual() < 1e-12);
    }
}
