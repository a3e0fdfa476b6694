//! Sparse LU factors, by the multifrontal method with delayed pivots (Duff and Reid 1984).
//!
//! faer gives the ordering and the dense kernels. Its own sparse LU orders for `AᵀA`, so that any row
//! can be a pivot, and takes several times as long on these matrices.

mod front;
mod tree;

use front::{Factors, Front};
use rayon::prelude::*;
use tree::Tree;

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
    tree: Tree,
    /// Of each of the tree's nodes.
    factors: Vec<Factors>,
    row_scales: Vec<f64>,
    column_scales: Vec<f64>,
}

impl Lu {
    /// Reuses the symbolic part and the scales of `earlier`, whose matrix must have had the same pattern.
    pub fn new(mut matrix: SparseMatrix, earlier: Option<Self>) -> Result<Self, LinearError> {
        if !matrix.values.iter().all(|value| value.is_finite()) {
            return Err(LinearError::NotFinite);
        }
        let (tree, scales) = earlier.map(|lu| (lu.tree, [lu.row_scales, lu.column_scales])).unzip();
        let tree = tree.or_else(|| Tree::new(&matrix)).ok_or(LinearError::OutOfMemory)?;
        let [row_scales, column_scales] =
            equilibrate(&mut matrix, scales.filter(|[rows, _]| !rows.is_empty()))?;
        let lu = Self { factors: factorise(&tree, &matrix)?, tree, row_scales, column_scales };
        lu.check(&matrix).map(|()| lu)
    }

    /// After this, it is good only as the `earlier` of another.
    pub fn forget_scales(&mut self) {
        self.row_scales.clear();
    }

    pub fn solve(&self, rhs: &[f64]) -> Vec<f64> {
        let scaled =
            self.solve_scaled(rhs.iter().zip(&self.row_scales).map(|(b, s)| b * s).collect());
        scaled.iter().zip(&self.column_scales).map(|(x, scale)| x * scale).collect()
    }

    fn solve_scaled(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let mut solution = vec![0.0; vector.len()];
        self.factors.iter().for_each(|factors| factors.forward(&mut vector));
        self.factors.iter().rev().for_each(|factors| factors.backward(&vector, &mut solution));
        solution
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

fn factorise(tree: &Tree, matrix: &SparseMatrix) -> Result<Vec<Factors>, LinearError> {
    let (mut fronts, mut factors): (Vec<Front>, Vec<Factors>) =
        tree.nodes.iter().map(|_| Default::default()).unzip();
    for level in &tree.levels {
        let mut take = |&child: &usize| (std::mem::take(&mut fronts[child]), &tree.nodes[child]);
        let children: Vec<Vec<_>> = level
            .iter()
            .map(|&node| tree.nodes[node].children.iter().map(&mut take).collect())
            .collect();
        let eliminate = |(&node, children): (&usize, Vec<_>)| {
            let mut front = Front::assemble(&tree.nodes[node], &matrix.values, &children);
            (node, front.eliminate(), front)
        };
        for (node, own, front) in level.par_iter().zip(children).map(eliminate).collect::<Vec<_>>()
        {
            if let column @ Some(_) =
                front.left_over().filter(|_| tree.nodes[node].in_parent.is_empty())
            {
                return Err(LinearError::Singular(column));
            }
            (factors[node], fronts[node]) = (own, front);
        }
    }
    Ok(factors)
}

/// Brings the sum of magnitudes in each row and column near 1 (Ruiz 2001). Returns their scales.
/// Scaled by its largest number, a dense row would outgrow the pivots.
fn equilibrate(
    matrix: &mut SparseMatrix,
    earlier: Option<[Vec<f64>; 2]>,
) -> Result<[Vec<f64>; 2], LinearError> {
    let sweeps = if earlier.is_some() { 1 } else { 4 };
    let mut scales = earlier.unwrap_or_else(|| [0; 2].map(|_| vec![1.0; matrix.size()]));
    for _ in 0..sweeps {
        let [mut rows, mut columns] = [0; 2].map(|_| vec![0.0_f64; matrix.size()]);
        matrix.for_each(|row, column, value| {
            let size = value.abs() * scales[0][row] * scales[1][column];
            rows[row] += size;
            columns[column] += size;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fem::sparse::{Block, Pattern};

    /// Random blocks on the squares of a lattice, with zeros all along the diagonal.
    fn matrix(seed: u64, number: impl Fn(u32, f64) -> f64 + Sync) -> SparseMatrix {
        let square = |k: u32| {
            [0, 1, 12, 13]
                .into_iter()
                .flat_map(move |step| (0..3).map(move |part| 3 * (k + step) + part))
        };
        let squares = (0..132).filter(|k| k % 12 < 11);
        let blocks: Vec<Block> = squares
            .map(|k| Block { rows: square(k).collect(), columns: square(k).collect() })
            .collect();
        Pattern::new(432, &blocks).assemble(|index, numbers| {
            let mut random = fastrand::Rng::with_seed(1000 * seed + index as u64);
            for (place, value) in
                numbers.iter_mut().enumerate().filter(|(place, _)| place % 13 != 0)
            {
                *value = number(blocks[index].columns[place % 12], random.f64() - 0.5);
            }
        })
    }

    #[test]
    fn a_matrix_that_needs_pivots_from_other_fronts_is_solved() {
        for seed in 0..20 {
            let matrix = matrix(seed, |_, random| random.powi(7));
            let known: Vec<f64> = (0..432).map(|k| f64::from(k).sin()).collect();
            let found = Lu::new(matrix.clone(), None).unwrap().solve(&matrix.times(&known));
            assert!(found.iter().zip(known).all(|(a, b)| (a - b).abs() < 1e-7), "seed {seed}");
        }
    }

    #[test]
    fn a_column_that_nothing_settles_is_named() {
        let matrix = matrix(0, |column, random| if column == 200 { 0.0 } else { random });
        assert!(matches!(Lu::new(matrix, None), Err(LinearError::Singular(Some(200)))));
    }
}
