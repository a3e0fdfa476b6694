//! Sparse `L D Lᵀ` factors without pivoting, which a definite or quasi-definite matrix has in any order.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::{LdltRef, SymbolicCholesky, factorize_symbolic_cholesky};
use faer::{Conj, MatMut, Par, Side};

use super::sparse::{Block, Pattern};
use super::{LinearError, SparseMatrix};

/// A symmetric matrix that is a sum of blocks, and its latest factors.
pub(crate) struct Ldlt {
    pattern: Pattern,
    symbolic: SymbolicCholesky<u32>,
    values: Vec<f64>,
}

impl Ldlt {
    /// Each block is the list of its unknowns. There are no factors yet.
    pub fn new(size: usize, blocks: impl Iterator<Item = Vec<u32>>) -> Result<Self, LinearError> {
        let blocks = Vec::from_iter(blocks.map(|rows| Block { columns: rows.clone(), rows }));
        let pattern = Pattern::new(size, &blocks);
        let (ordering, options) = Default::default();
        let symbolic =
            factorize_symbolic_cholesky(pattern.structure(), Side::Lower, ordering, options)
                .map_err(|_| LinearError::OutOfMemory)?;
        Ok(Self { values: vec![0.0; symbolic.len_val()], pattern, symbolic })
    }

    /// `fill` is as for [`Pattern::assemble`], and `diagonal` then changes each number on the diagonal.
    pub fn factorise(
        &mut self,
        fill: impl Fn(usize, &mut [f64]) + Sync,
        diagonal: impl Fn(usize, f64) -> f64,
    ) -> Result<(), LinearError> {
        let mut matrix: SparseMatrix = self.pattern.assemble(fill);
        matrix.for_each(|row, column, value| {
            if row == column {
                *value = diagonal(row, *value);
            }
        });
        let matrix = SparseColMatRef::new(self.pattern.structure(), &matrix.values);
        let (par, (regularisation, options)) = (Par::rayon(0), Default::default());
        let scratch = self.symbolic.factorize_numeric_ldlt_scratch::<f64>(par, options);
        let mut memory = MemBuffer::try_new(scratch).map_err(|_| LinearError::OutOfMemory)?;
        let (values, stack) = (&mut self.values, MemStack::new(&mut memory));
        let factors = self.symbolic.factorize_numeric_ldlt(
            values,
            matrix,
            Side::Lower,
            regularisation,
            par,
            stack,
            options,
        );
        factors.map(drop).map_err(|_| LinearError::Singular(None))
    }

    /// Turns a right-hand side into the solution.
    pub fn solve(&self, vector: &mut [f64]) {
        let mut memory = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let (rows, stack) = (vector.len(), MemStack::new(&mut memory));
        let vector = MatMut::from_column_major_slice_mut(vector, rows, 1);
        LdltRef::new(&self.symbolic, &self.values).solve_in_place_with_conj(
            Conj::No,
            vector,
            Par::Seq,
            stack,
        );
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.values[..]) + 20 * self.pattern.structure().row_idx().len()
    }
}
