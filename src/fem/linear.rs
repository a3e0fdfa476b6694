//! Sparse direct solves.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::solvers::{self, SymbolicLu};

use super::sparse::SparseMatrix;

/// A sound matrix gives back an arbitrary right-hand side to far better than this.
const SINGULAR_RESIDUAL: f64 = 1e-3;

#[derive(Debug)]
pub(crate) enum LinearError {
    /// With the column that is least determined, if that is known.
    Singular(Option<usize>),
    NotFinite,
    OutOfMemory,
}

/// The LU factors of a matrix whose rows and columns were scaled alike first. Pivots are chosen by
/// size, which would otherwise depend on the scene's units.
pub(crate) struct Lu {
    symbolic: SymbolicLu<u32>,
    factors: solvers::Lu<u32, f64>,
    row_scales: Vec<f64>,
    column_scales: Vec<f64>,
}

impl Lu {
    /// Reuses the symbolic part of `earlier`, whose matrix must have had the same pattern.
    pub fn new(mut matrix: SparseMatrix, earlier: Option<Self>) -> Result<Self, LinearError> {
        if !matrix.values.iter().all(|value| value.is_finite()) {
            return Err(LinearError::NotFinite);
        }
        let symbolic = match earlier.map(|earlier| earlier.symbolic) {
            Some(symbolic) => symbolic,
            None => {
                SymbolicLu::try_new(matrix.view().symbolic()).or(Err(LinearError::OutOfMemory))?
            }
        };
        let [row_scales, column_scales] = equilibrate(&mut matrix)?;
        let factors = solvers::Lu::try_new_with_symbolic(symbolic.clone(), matrix.view()).map_err(
            |error| match error {
                LuError::SymbolicSingular { .. } => LinearError::Singular(None),
                LuError::Generic(_) => LinearError::OutOfMemory,
            },
        )?;
        let lu = Self { symbolic, factors, row_scales, column_scales };
        lu.check(&matrix).map(|()| lu)
    }

    pub fn solve(&self, rhs: &[f64]) -> Vec<f64> {
        let scaled =
            self.solve_scaled(rhs.iter().zip(&self.row_scales).map(|(b, s)| b * s).collect());
        scaled.iter().zip(&self.column_scales).map(|(x, scale)| x * scale).collect()
    }

    fn solve_scaled(&self, mut vector: Vec<f64>) -> Vec<f64> {
        self.factors.solve_in_place(faer::ColMut::from_slice_mut(&mut vector));
        vector
    }

    /// Rounding hides a zero pivot. But an arbitrary right-hand side is then out of reach, and the
    /// attempt to solve for it gives the null vector.
    fn check(&self, matrix: &SparseMatrix) -> Result<(), LinearError> {
        let rhs: Vec<f64> =
            (0..matrix.size()).map(|row| (row as f64 * 0.618_034).fract()).collect();
        let solution = self.solve_scaled(rhs.clone());
        let image = matrix.times(&solution);
        if image.iter().zip(rhs).all(|(a, b)| (a - b).abs() < SINGULAR_RESIDUAL) {
            return Ok(());
        }
        let largest =
            (0..solution.len()).max_by(|&a, &b| solution[a].abs().total_cmp(&solution[b].abs()));
        Err(LinearError::Singular(largest.filter(|&column| solution[column].is_finite())))
    }
}

/// Brings the largest number of each row and column near 1 (Ruiz 2001). Returns their scales.
fn equilibrate(matrix: &mut SparseMatrix) -> Result<[Vec<f64>; 2], LinearError> {
    let mut scales = [0; 2].map(|_| vec![1.0; matrix.size()]);
    for _ in 0..4 {
        let [mut rows, mut columns] = [0; 2].map(|_| vec![0.0_f64; matrix.size()]);
        matrix.for_each(|row, column, value| {
            let size = value.abs() * scales[0][row] * scales[1][column];
            (rows[row], columns[column]) = (rows[row].max(size), columns[column].max(size));
        });
        if rows.contains(&0.0) || columns.contains(&0.0) {
            return Err(LinearError::Singular(columns.iter().position(|&size| size == 0.0)));
        }
        for (scales, sizes) in scales.iter_mut().zip([rows, columns]) {
            scales.iter_mut().zip(sizes).for_each(|(scale, size)| *scale /= size.sqrt());
        }
    }
    matrix.for_each(|row, column, value| *value *= scales[0][row] * scales[1][column]);
    Ok(scales)
}
