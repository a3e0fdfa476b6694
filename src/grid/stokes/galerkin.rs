//! An exact solve on a coarse level, for slender liquid.
//!
//! A coarse level's own stencil cannot see a thread bend, since the thread is a cell or less across there. The
//! matrix `Pᵀ H P`, with the finest level's `H`, can. `P` is the product of the levels' interpolations, times the finest level's
//! taper. The matrix is small, so the host assembles it and inverts its Cholesky factor, in double precision. The GPU applies
//! that factor and its transpose, which single precision can do where it could not apply the whole inverse.

use std::collections::{BTreeSet, HashMap, HashSet};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Mat, Par};
use glam::IVec3;
use rayon::prelude::*;

use super::coarsen::Coefficients;
use super::projection::{LOCAL, Projection, face_of};
use crate::gpu::{Field, GpuError, Pool, Texel, bind};
use crate::grid::storage::{Block, Tiles};

/// The coarse level is the finest, from this one on, that has at most so many unknowns. The host's work grows with their cube.
const LEAST_DEPTH: usize = 2;
const MOST_UNKNOWNS: usize = 700;
/// It also grows with the fine cells. With more tiles than this it would cost more than the iterations that it saves.
const MOST_TILES: usize = 40_000;
/// Added to the diagonal, as a share of it. On a thread, some columns of `P` depend on the others.
const REGULARISATION: f64 = 1e-9;

pub(crate) struct Galerkin<'a> {
    /// From the finest to the coarse one.
    levels: &'a [Tiles],
    /// As `shaders/stokes/galerkin.wgsl` has them, with the texels in a vector.
    factor: Field,
    numbers: Field,
    length: usize,
}

/// The depth of the coarse one among `levels`, and its cells, if any is small enough.
pub(crate) fn coarse_cells(levels: &[Tiles]) -> Option<(usize, Vec<IVec3>)> {
    let (tiles, layout) = (levels[0].list(), levels[0].layout);
    let fitting = |depth: usize| {
        let mut cells = BTreeSet::new();
        for tile in tiles {
            let [min, max] = [tile.place, tile.place + 1].map(|place| place * layout.side());
            cells.extend(
                Block { min, max: max - 1 }.coarsened(depth).points().map(<[i32; 3]>::from),
            );
            (layout.dimension * cells.len() <= MOST_UNKNOWNS).then_some(())?;
        }
        let cells = Vec::from_iter(cells.into_iter().map(IVec3::from));
        let faces = (0..LOCAL)
            .map(face_of)
            .filter(|&(offset, axis)| axis < layout.dimension && offset * layout.axes() == offset);
        let faces =
            faces.flat_map(|(offset, axis)| cells.iter().map(move |cell| (cell + offset, axis)));
        (HashSet::<_>::from_iter(faces).len() <= MOST_UNKNOWNS).then_some((depth, cells))
    };
    // Round a periodic side that a coarse cell does not divide, `P` has a seam.
    let is_seamless = |depth: &usize| layout.period % (1 << depth) == IVec3::ZERO;
    (LEAST_DEPTH..levels.len())
        .filter(|depth| tiles.len() <= MOST_TILES && is_seamless(depth))
        .find_map(fitting)
}

impl<'a> Galerkin<'a> {
    /// `cells` are those of the last of `levels`. The factor is kept in a field of `pool`. `None` if there is no such factor.
    pub fn new(
        (levels, pool): (&'a [Tiles], &Pool),
        cells: &[IVec3],
        coefficients: &Coefficients,
    ) -> Result<Option<Self>, GpuError> {
        let Some(taper) = &coefficients.taper else { return Ok(None) };
        let (depth, engine) = (levels.len() - 1, levels[0].engine());
        let projection = Projection::new(&levels[0], depth, coefficients, taper)?;
        let parts: Vec<Mat<f64>> = cells.par_iter().map(|&cell| projection.matrix(cell)).collect();
        let (matrix, unknowns) = assembled(&levels[depth], cells, &parts);
        let Some(inverse) = inverse_factor(matrix).filter(|_| !unknowns.is_empty()) else {
            return Ok(None);
        };

        let mut numbers = vec![Texel::default(); levels[depth].field_length()];
        for (number, &(index, axis)) in unknowns.iter().enumerate() {
            numbers[index][axis] = (number + 1) as f32;
        }
        let texels = packed(&unknowns, &inverse);
        engine.reserve(pool, texels.len())?;
        let (factor, length) = (engine.field(pool), inverse.nrows() / 4);
        engine.upload(&factor, &texels);
        Ok(Some(Self { levels, factor, numbers: levels[depth].upload(numbers), length }))
    }

    /// For a tapered `residual` on the finest level, the correction on the next one.
    pub fn correction(&self, residual: Field) -> Field {
        let Self { levels, factor, numbers, length } = self;
        let (pairs, coarse) = (|| levels.iter().zip(&levels[1..]), &levels[levels.len() - 1]);
        let restrict = |fine: Field, (finer, level): (&Tiles, &Tiles)| {
            let [coarse] = level.transfer("plain_restrict", finer, bind![fine]);
            coarse
        };
        let apply = |source: Field, kernel| {
            let [out] = coarse.run_groups(kernel, *length, bind![source, factor]);
            out
        };
        let prolong = |coarse: Field, (level, coarser): (&Tiles, &Tiles)| {
            let [fine] = level.transfer("plain_prolong", coarser, bind![coarse]);
            fine
        };
        let stages = ["galerkin_gather", "galerkin_forward", "galerkin_backward"];
        let source = stages.into_iter().fold(pairs().fold(residual, restrict), apply);
        pairs().skip(1).rev().fold(coarse.map("galerkin_scatter", bind![source, numbers]), prolong)
    }
}

/// The sum of each of the `cells`' own `parts`, made up to a multiple of four rows. Also returns each unknown's index into the
/// `coarse` level's fields, and its axis.
fn assembled(
    coarse: &Tiles,
    cells: &[IVec3],
    parts: &[Mat<f64>],
) -> (Mat<f64>, Vec<(usize, usize)>) {
    let (mut unknowns, mut numbers) = (Vec::new(), HashMap::new());
    let numbered = cells.iter().zip(parts).map(|(&cell, part)| {
        let number = |local: usize| {
            let (offset, axis) = face_of(local);
            let face = (coarse.index(cell + offset), axis);
            let number = numbers.entry(face).or_insert_with(|| {
                unknowns.push(face);
                unknowns.len() - 1
            });
            (local, *number)
        };
        Vec::from_iter((0..LOCAL).filter(|&local| part[(local, local)] != 0.0).map(number))
    });
    let numbered = Vec::from_iter(numbered);
    let size = unknowns.len().next_multiple_of(4);
    let mut matrix = Mat::from_fn(size, size, |i, j| f64::from(i == j && i >= unknowns.len()));
    for (own, part) in numbered.iter().zip(parts) {
        for &(j, column) in own {
            own.iter().for_each(|&(i, row)| matrix[(row, column)] += part[(i, j)]);
        }
    }
    (0..size).for_each(|i| matrix[(i, i)] *= 1.0 + REGULARISATION);
    (matrix, unknowns)
}

/// `L⁻¹`, where `matrix = L Lᵀ`.
fn inverse_factor(mut matrix: Mat<f64>) -> Option<Mat<f64>> {
    let size = matrix.nrows();
    let mut scratch =
        MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut scratch);
    cholesky_in_place(matrix.as_mut(), Default::default(), Par::Seq, stack, Default::default())
        .ok()?;
    let mut inverse = Mat::zeros(size, size);
    invert_lower_triangular(inverse.as_mut(), matrix.as_ref(), Par::Seq);
    Some(inverse)
}

fn packed(unknowns: &[(usize, usize)], inverse: &Mat<f64>) -> Vec<Texel> {
    let place =
        |number: usize| unknowns.get(number).map_or(0.0, |(index, axis)| (4 * index + axis) as f32);
    let rows = (0..inverse.nrows()).step_by(4);
    let mut texels = Vec::from_iter(rows.clone().map(|row| [0, 1, 2, 3].map(|i| place(row + i))));
    for row in rows {
        texels.extend(
            (0..row + 4).map(|column| [0, 1, 2, 3].map(|i| inverse[(row + i, column)] as f32)),
        );
    }
    texels
}
