//! Assembles `Pᵀ H P` on the host, for the [exact coarse solve](super::galerkin).

use faer::{Accum, Mat, MatRef, Par};
use glam::IVec3;

use super::coarsen::Coefficients;
use crate::gpu::{Field, GpuError};
use crate::grid::storage::{Block, Named, Tiles};

/// The inertia of a full face. Lumping that much keeps the matrix definite. More is from a cut face or a film's
/// drag, and if lumped it would hold back the liquid nearby.
const MOST_LUMPED: f64 = 1.0;
/// The coarse faces along one axis that reach into a coarse cell: two along it, and three along each other.
const SHAPES: usize = 18;
pub(super) const LOCAL: usize = 3 * SHAPES;
/// Rows are multiplied out once there are this many numbers in them, which keeps them in the cache.
const BATCH: usize = 128 * SHAPES;

type Shapes = [f64; SHAPES];

/// From a coarse cell to the one that holds the face of its `local` shape, and that face's axis.
pub(super) fn face_of(local: usize) -> (IVec3, usize) {
    let (axis, shape) = (local / SHAPES, local % SHAPES);
    let steps = [shape % 2, shape / 2 % 3, shape / 6].map(|step| step as i32);
    let offset = IVec3::AXES[axis] * steps[0]
        + IVec3::AXES[(axis + 1) % 3] * (steps[1] - 1)
        + IVec3::AXES[(axis + 2) % 3] * (steps[2] - 1);
    (offset, axis)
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

    /// Times `factor`, on the face along `axis` of the fine cell at `inset`.
    #[inline(always)]
    fn at(&self, inset: IVec3, axis: usize, factor: f64) -> Shapes {
        let (inset, mut shapes) = (inset.to_array(), [0.0; SHAPES]);
        let upper = factor * f64::from(inset[axis]) / f64::from(self.side);
        let across = |other: usize| match other < self.dimension {
            true => self.across[(inset[other] + 1) as usize],
            false => [0.0, 1.0, 0.0],
        };
        let (first, second) = (across((axis + 1) % 3), across((axis + 2) % 3));
        for (k, pair) in shapes.as_chunks_mut().0.iter_mut().enumerate() {
            let weight = first[k % 3] * second[k / 3];
            *pair = [(factor - upper) * weight, upper * weight];
        }
        shapes
    }
}

/// The finest level's coefficients.
pub(super) struct Projection<'a> {
    tiles: &'a Tiles,
    splines: Splines,
    inertia: Vec<[f32; 3]>,
    taper: Vec<[f32; 3]>,
    on_edges: Vec<[f32; 3]>,
    on_cells: Vec<f32>,
}

/// What a coarse cell's matrix is summed from. The rows of `√c B P` wait here, for the extension along each axis and for the
/// shear on each edge.
struct Sums {
    matrix: Mat<f64>,
    lumps: [Shapes; 3],
    extensions: [Vec<f64>; 3],
    shears: [Vec<f64>; 3],
}

impl<'a> Projection<'a> {
    /// On the level that is `depth` halvings coarser than `tiles`. It takes a round trip.
    pub fn new(
        tiles: &'a Tiles,
        depth: usize,
        Coefficients { inertia, stiffness, .. }: &Coefficients,
        taper: &Field,
    ) -> Result<Self, GpuError> {
        let fine = [("inertia", inertia), ("stiffness", stiffness), ("taper", taper)];
        let values = Named::from_iter(fine.map(|(name, it)| (name, it.clone()))).download(tiles)?;
        Ok(Self {
            tiles,
            splines: Splines::new(depth, tiles.layout.dimension),
            inertia: values.all("inertia").collect(),
            taper: values.all("taper").collect(),
            on_edges: values.all("stiffness.edge").collect(),
            on_cells: values.scalars("stiffness.cell").collect(),
        })
    }

    /// What the fine cells in one coarse `cell` add to `Pᵀ H P`.
    pub fn matrix(&self, cell: IVec3) -> Mat<f64> {
        let (layout, first) = (self.tiles.layout, cell * self.splines.side);
        let (matrix, lumps) = (Mat::zeros(LOCAL, LOCAL), [[0.0; SHAPES]; 3]);
        let mut sums =
            Sums { matrix, lumps, extensions: Default::default(), shears: Default::default() };
        let block = Block { min: first, max: first + layout.axes() * (self.splines.side - 1) };
        layout.cover(block, |place, part| {
            let Some(start) = self.tiles.start_of(place) else { return };
            for fine in part.points() {
                self.add(&mut sums, (fine, start + layout.index(fine)), fine - first);
            }
            sums.multiply_out(BATCH);
        });
        sums.multiply_out(0);
        (0..LOCAL)
            .for_each(|local| sums.matrix[(local, local)] += sums.lumps.as_flattened()[local]);
        sums.matrix
    }

    /// Of one `fine` cell, which is at `index` in the fields and at `inset` in the coarse one.
    fn add(&self, sums: &mut Sums, (fine, index): (IVec3, usize), inset: IVec3) {
        let (on_cell, on_edges, taper) =
            (self.on_cells[index], self.on_edges[index], self.taper[index]);
        if on_cell == 0.0 && on_edges == [0.0; 3] && taper == [0.0; 3] {
            return;
        }
        let (dimension, stretch) = (self.tiles.layout.dimension, self.tiles.stretch(fine));
        let face = |offset: IVec3, axis: usize, factor: f64| {
            let taper = self.taper[self.tiles.index(fine + offset)][axis];
            self.splines.at(inset + offset, axis, factor * f64::from(taper))
        };
        let own = [0, 1, 2].map(|axis| self.splines.at(inset, axis, taper[axis].into()));
        // Adds the row that has `factor` of the cell's own face along `axis`, less `other`.
        let push = |rows: &mut Vec<f64>, axis: usize, factor: f64, mut other: Shapes| {
            other
                .iter_mut()
                .zip(&own[axis])
                .for_each(|(other, own)| *other = factor * own - *other);
            rows.extend_from_slice(&other);
        };
        for axis in 0..3 {
            let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
            let [on_cell, on_edge] = [on_cell, on_edges[axis]].map(|c| f64::from(c).sqrt());
            if on_cell > 0.0 && axis < dimension {
                push(
                    &mut sums.extensions[axis],
                    axis,
                    on_cell,
                    face(IVec3::AXES[axis], axis, on_cell),
                );
            }
            if on_edge > 0.0 {
                push(
                    &mut sums.shears[axis],
                    a,
                    on_edge * stretch[b],
                    face(-IVec3::AXES[b], a, on_edge),
                );
                push(
                    &mut sums.shears[axis],
                    b,
                    on_edge * stretch[a],
                    face(-IVec3::AXES[a], b, on_edge),
                );
            }
            let mass = f64::from(self.inertia[index][axis] * taper[axis]);
            let lumps = sums.lumps[axis].iter_mut().zip(&own[axis]);
            lumps.for_each(|(lump, own)| *lump += mass.clamp(0.0, MOST_LUMPED) * own);
            if mass > MOST_LUMPED {
                let rest = (mass - MOST_LUMPED) / f64::from(taper[axis]);
                push(&mut sums.extensions[axis], axis, rest.sqrt(), [0.0; SHAPES]);
            }
        }
    }
}

impl Sums {
    /// Adds `Rᵀ R` for each kind of rows `R` that has over `least` numbers. Its axes have their shapes in turn.
    fn multiply_out(&mut self, least: usize) {
        for axis in 0..3 {
            let across = [(axis + 1) % 3, (axis + 2) % 3];
            let kinds =
                [(&mut self.extensions[axis], &[axis][..]), (&mut self.shears[axis], &across)];
            for (rows, axes) in kinds.into_iter().filter(|(rows, _)| rows.len() > least) {
                let width = SHAPES * axes.len();
                let columns = MatRef::from_column_major_slice(rows, width, rows.len() / width);
                let mut product = Mat::zeros(width, width);
                faer::linalg::matmul::matmul(
                    &mut product,
                    Accum::Replace,
                    columns,
                    columns.transpose(),
                    1.0,
                    Par::Seq,
                );
                for (i, j) in (0..axes.len()).flat_map(|i| (0..axes.len()).map(move |j| (i, j))) {
                    let mut block = self.matrix.submatrix_mut(
                        axes[i] * SHAPES,
                        axes[j] * SHAPES,
                        SHAPES,
                        SHAPES,
                    );
                    block += product.submatrix(i * SHAPES, j * SHAPES, SHAPES, SHAPES);
                }
                rows.clear();
            }
        }
    }
}
