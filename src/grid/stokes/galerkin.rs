//! An exact solve on a coarse level, for slender liquid.
//!
//! A coarse level's own stencil cannot see a thread bend, since the thread is a cell or less across there. The
//! matrix `Pᵀ H P`, with the finest level's `H`, can. It is small, so the host assembles and factorises it in
//! double precision. `P` is the product of the levels' interpolations, times the finest level's taper.

use std::collections::{BTreeSet, HashMap};

use faer::{Accum, Mat, MatRef, Par};
use glam::IVec3;
use rayon::prelude::*;

use super::coarsen::Coefficients;
use crate::fem::{Ldlt, NONE};
use crate::gpu::{Field, GpuError, Texel, bind};
use crate::grid::storage::{Block, Named, Tiles};

/// The coarse level is the finest of these that has at most `MOST_CELLS` cells over the solve's tiles. Above
/// them a factorisation would cost more than the iterations that it saves, and below them a thread is lost.
const DEPTHS: [usize; 3] = [2, 3, 4];
const MOST_CELLS: usize = 600;
/// A thread's factors grow only as its length does. So a level may have up to this many cells, if no more of them
/// are in sheets and heaps than in a cube of `MOST_CELLS`.
const MOST_SLENDER_CELLS: usize = 3000;
const MOST_BROAD_CELLS: usize = 320;
/// Added to the diagonal, as a share of it. On a thread, some columns of `P` depend on the others.
const REGULARISATION: f64 = 1e-9;
/// The inertia of a full face. Lumping that much keeps the matrix definite. More is from a cut face or a film's
/// drag, and if lumped it would hold back the liquid nearby.
const MOST_LUMPED: f64 = 1.0;
/// The coarse faces along one axis that reach into a coarse cell: two along it, and three along each other.
const SHAPES: usize = 18;
const LOCAL: usize = 3 * SHAPES;

pub(crate) struct Galerkin<'a> {
    /// From the finest to the coarse one.
    levels: &'a [Tiles],
    factors: Ldlt,
    /// Each unknown's index into the coarse level's fields, and its axis.
    unknowns: Vec<(usize, usize)>,
}

/// The coarse level for a solve on `tiles`, and its cells, if any level is small enough.
pub(crate) fn coarse_cells(tiles: &Tiles) -> Option<(usize, Vec<IVec3>)> {
    let layout = tiles.layout;
    let fitting = |&depth: &usize| {
        let mut cells = BTreeSet::new();
        for tile in tiles.list() {
            let [min, max] = [tile.place, tile.place + 1].map(|place| place * layout.side());
            let own = Block { min, max: max - 1 }.coarsened(depth);
            cells.extend(own.points().map(|cell| cell.to_array()));
            (cells.len() <= MOST_SLENDER_CELLS).then_some(())?;
        }
        let all = || cells.iter().copied().map(IVec3::from);
        let is_broad = |cell: &IVec3| {
            let has = |offset: IVec3| cells.contains(&(cell + offset).to_array());
            IVec3::AXES.iter().filter(|&axis| has(2 * axis) && has(-2 * axis)).count() >= 2
        };
        let fits = cells.len() <= MOST_CELLS || all().filter(is_broad).count() <= MOST_BROAD_CELLS;
        fits.then(|| (depth, all().collect()))
    };
    // Round a periodic side that a coarse cell does not divide, `P` has a seam.
    DEPTHS.iter().filter(|&depth| layout.period % (1 << depth) == IVec3::ZERO).find_map(fitting)
}

impl<'a> Galerkin<'a> {
    /// `cells` are those of the last of `levels`. `None` if the matrix cannot be factorised.
    pub fn new(
        levels: &'a [Tiles],
        cells: &[IVec3],
        coefficients: &Coefficients,
    ) -> Result<Option<Self>, GpuError> {
        let Coefficients { inertia, stiffness, taper: Some(taper), .. } = coefficients else {
            return Ok(None);
        };
        let fine = [("inertia", inertia), ("stiffness", stiffness), ("taper", taper)];
        let fine = Named::from_iter(fine.map(|(name, field)| (name, field.clone())));
        let (tiles, coarse, values) =
            (&levels[0], &levels[levels.len() - 1], fine.download(&levels[0])?);
        let assembly = Assembly {
            tiles,
            splines: Splines::new(levels.len() - 1, tiles.layout.dimension),
            inertia: values.all("inertia").collect(),
            taper: values.all("taper").collect(),
            on_edges: values.all("stiffness.edge").collect(),
            on_cells: values.scalars("stiffness.cell").collect(),
        };
        let matrices: Vec<Mat<f64>> = cells.par_iter().map(|&cell| assembly.matrix(cell)).collect();

        let (mut unknowns, mut numbers) = (Vec::new(), HashMap::new());
        let blocks = cells.iter().zip(&matrices).map(|(&cell, matrix)| {
            let number = |local: usize| {
                if matrix[(local, local)] == 0.0 {
                    return NONE;
                }
                let (axis, shape) = (local / SHAPES, local % SHAPES);
                let face = (coarse.index(cell + offset(axis, shape)), axis);
                *numbers.entry(face).or_insert_with(|| {
                    unknowns.push(face);
                    unknowns.len() as u32 - 1
                })
            };
            (0..LOCAL).map(number).collect()
        });
        let blocks: Vec<Vec<u32>> = blocks.collect();
        let fill = |block: usize, numbers: &mut [f64]| {
            (0..LOCAL * LOCAL).for_each(|k| numbers[k] = matrices[block][(k % LOCAL, k / LOCAL)]);
        };
        let factors = Ldlt::new(unknowns.len(), blocks.into_iter()).and_then(|mut factors| {
            factors.factorise(fill, |_, number| number * (1.0 + REGULARISATION)).map(|()| factors)
        });
        Ok(factors.ok().map(|factors| Self { levels, factors, unknowns }))
    }

    /// For a tapered `residual` on the finest level, the correction on the next one. It takes a round trip.
    pub fn correction(&self, residual: Field) -> Field {
        let pairs = || self.levels.iter().zip(&self.levels[1..]);
        let restrict = |fine: Field, (finer, level): (&Tiles, &Tiles)| {
            let [coarse] = level.transfer("plain_restrict", finer, bind![fine]);
            coarse
        };
        let (rhs, coarse) = (pairs().fold(residual, restrict), &self.levels[self.levels.len() - 1]);
        let mut texels = vec![Texel::default(); coarse.field_length()];
        // A device that has failed says so again at the solver's next read-back.
        if let Ok([rhs]) = coarse.download([&rhs]).as_deref() {
            let mut vector = Vec::from_iter(
                self.unknowns.iter().map(|&(index, axis)| f64::from(rhs[index][axis])),
            );
            self.factors.solve(&mut vector);
            self.unknowns
                .iter()
                .zip(vector)
                .for_each(|(&(index, axis), value)| texels[index][axis] = value as f32);
        }
        let prolong = |coarse: Field, (level, coarser): (&Tiles, &Tiles)| {
            let [fine] = level.transfer("plain_prolong", coarser, bind![coarse]);
            fine
        };
        pairs().skip(1).rev().fold(coarse.upload(texels), prolong)
    }
}

/// From a coarse cell to the one that holds shape number `shape` of the faces along `axis`.
fn offset(axis: usize, shape: usize) -> IVec3 {
    let steps = [shape % 2, shape / 2 % 3, shape / 6].map(|step| step as i32);
    IVec3::AXES[axis] * steps[0]
        + IVec3::AXES[(axis + 1) % 3] * (steps[1] - 1)
        + IVec3::AXES[(axis + 2) % 3] * (steps[2] - 1)
}

/// The columns of `P` within a coarse cell, before the taper.
struct Splines {
    /// Fine cells along a side.
    side: i32,
    dimension: usize,
    /// For each fine cell from the one before the first: the weights of the coarse cells below, here and above.
    across: Vec<[f64; 3]>,
}

impl Splines {
    fn new(depth: usize, dimension: usize) -> Self {
        fn weight(depth: usize, fine: i32, coarse: i32) -> f64 {
            let Some(depth) = depth.checked_sub(1) else { return f64::from(fine == coarse) };
            let (parent, other) = (fine >> 1, (fine >> 1) + 2 * (fine & 1) - 1);
            0.75 * weight(depth, parent, coarse) + 0.25 * weight(depth, other, coarse)
        }
        let across =
            (-1..1 << depth).map(|fine| [-1, 0, 1].map(|coarse| weight(depth, fine, coarse)));
        Self { side: 1 << depth, dimension, across: across.collect() }
    }

    /// On the face along `axis` of the fine cell at `inset`.
    fn at(&self, inset: IVec3, axis: usize) -> [f64; SHAPES] {
        let share = f64::from(inset[axis]) / f64::from(self.side);
        let [first, second] = [(axis + 1) % 3, (axis + 2) % 3].map(|other| {
            if other < self.dimension {
                self.across[(inset[other] + 1) as usize]
            } else {
                [0.0, 1.0, 0.0]
            }
        });
        std::array::from_fn(|shape| {
            [1.0 - share, share][shape % 2] * first[shape / 2 % 3] * second[shape / 6]
        })
    }
}

/// The finest level's coefficients.
struct Assembly<'a> {
    tiles: &'a Tiles,
    splines: Splines,
    inertia: Vec<[f32; 3]>,
    taper: Vec<[f32; 3]>,
    on_edges: Vec<[f32; 3]>,
    on_cells: Vec<f32>,
}

impl Assembly<'_> {
    /// What the fine cells in one coarse `cell` add to `Pᵀ H P`.
    fn matrix(&self, cell: IVec3) -> Mat<f64> {
        let (layout, mut matrix) = (self.tiles.layout, Mat::zeros(LOCAL, LOCAL));
        let first = cell * self.splines.side;
        let face = |inset: IVec3, axis: usize, factor: f64| {
            let factor = factor * f64::from(self.taper[self.tiles.index(first + inset)][axis]);
            self.splines.at(inset, axis).map(|weight| factor * weight)
        };
        // A difference along `along` of the faces along `axis`, from the cell below `inset` to that one.
        let difference = |inset: IVec3, axis: usize, along: usize, [own, below]: [f64; 2]| {
            let (own, below) =
                (face(inset, axis, own), face(inset - IVec3::AXES[along], axis, below));
            (0..SHAPES).map(move |shape| own[shape] - below[shape])
        };
        // The rows of `√c B P`, for the extension along each axis and for the shear on each edge.
        let [mut extensions, mut shears] = [(); 2].map(|()| [(); 3].map(|()| Vec::new()));
        for inset in
            (Block { min: IVec3::ZERO, max: layout.axes() * (self.splines.side - 1) }).points()
        {
            let (index, stretch) =
                (self.tiles.index(first + inset), self.tiles.stretch(first + inset));
            for axis in 0..3 {
                let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
                let [on_cell, on_edge] =
                    [self.on_cells[index], self.on_edges[index][axis]].map(|c| f64::from(c).sqrt());
                if on_cell > 0.0 && axis < layout.dimension {
                    extensions[axis].extend(difference(
                        inset + IVec3::AXES[axis],
                        axis,
                        axis,
                        [on_cell; 2],
                    ));
                }
                if on_edge > 0.0 {
                    shears[axis].extend(difference(inset, a, b, [on_edge * stretch[b], on_edge]));
                    shears[axis].extend(difference(inset, b, a, [on_edge * stretch[a], on_edge]));
                }
                let mass = f64::from(self.inertia[index][axis] * self.taper[index][axis]);
                if mass > 0.0 {
                    let lumps = (axis * SHAPES..).zip(face(inset, axis, mass.min(MOST_LUMPED)));
                    lumps.for_each(|(local, lump)| matrix[(local, local)] += lump);
                }
                if mass > MOST_LUMPED {
                    let rest = (mass - MOST_LUMPED) / f64::from(self.taper[index][axis]);
                    extensions[axis].extend(face(inset, axis, rest.sqrt()));
                }
            }
        }
        for axis in 0..3 {
            add_products(&mut matrix, &extensions[axis], &[axis]);
            add_products(&mut matrix, &shears[axis], &[(axis + 1) % 3, (axis + 2) % 3]);
        }
        matrix
    }
}

/// Adds `Rᵀ R`, where each of the `rows` of `R` has the shapes of each of `axes` in turn.
fn add_products(matrix: &mut Mat<f64>, rows: &[f64], axes: &[usize]) {
    let width = SHAPES * axes.len();
    let columns = MatRef::from_column_major_slice(rows, width, rows.len() / width);
    let part = |place: usize| columns.subrows(place * SHAPES, SHAPES);
    for (i, j) in (0..axes.len()).flat_map(|i| (0..axes.len()).map(move |j| (i, j))) {
        let block = matrix.submatrix_mut(axes[i] * SHAPES, axes[j] * SHAPES, SHAPES, SHAPES);
        faer::linalg::matmul::matmul(
            block,
            Accum::Add,
            part(i),
            part(j).transpose(),
            1.0,
            Par::Seq,
        );
    }
}
