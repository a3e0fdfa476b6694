//! The GMRES basis on the GPU, as set out in `shaders/krylov/gmres.wgsl`.

use super::hessenberg::Hessenberg;
use super::operator::General;
use crate::gpu::{Bindings, Buffer, Field, Resource, Texel, bind, uniform};
use crate::grid::error::SimulationError;
use crate::grid::storage::Tiles;

/// The most vectors that the workspace has room for, beyond the first.
pub(super) const MAX_BASIS: usize = 96;
const ROW_LENGTH: usize = 1 + 2 * MAX_BASIS / 4;
/// Up to this many vectors, one sweep of Gram-Schmidt is enough in single precision.
const SHORT_BASIS: usize = 8;
const NAMES: [&str; 8] = ["v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7"];

type Row = [Texel; ROW_LENGTH];

uniform! {
    /// Which vector is being made, and which eight earlier ones are bound.
    struct BasisIndex {
        row: u32,
        group: u32,
        row_length: u32,
        /// Where in the row those eight have their coefficients.
        column: u32,
        is_last: u32,
    }
}

uniform! {
    /// How much of each of the eight to add to a vector, and what to multiply the sum by.
    struct Amounts {
        first: [f32; 4],
        last: [f32; 4],
        scale: [f32; 4],
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Sweep {
    Final,
    /// Goes before that when one sweep would leave the basis too far from orthogonal.
    Rough,
}

/// The buffers that every solve reuses.
pub(super) struct Workspace {
    arnoldi: Buffer,
    amounts: Buffer,
    /// Never written, and so zero. It is bound in place of missing vectors.
    spare: Field,
}

impl Workspace {
    pub fn new(tiles: &Tiles) -> Self {
        let engine = tiles.engine();
        Self {
            arnoldi: engine.buffer::<Row>(MAX_BASIS + 1),
            amounts: engine.buffer::<Amounts>(1),
            spare: tiles.pool.take_new(engine.gpu()),
        }
    }
}

pub(super) struct Basis<'a> {
    tiles: &'a Tiles,
    workspace: &'a Workspace,
    is_ill_conditioned: bool,
    /// The solution that the vectors are added to.
    start: &'a Field,
    metric: Field,
    vectors: Vec<Field>,
    /// The lengths of the vectors that the host has heard of.
    lengths: Vec<f64>,
    /// The greatest speed in each of those once it is normalised, and in the start.
    peaks: Vec<f64>,
    start_speed: f64,
}

impl<'a> Basis<'a> {
    /// Begins with the residual of `start`.
    pub fn new(operator: &'a impl General, workspace: &'a Workspace, start: &'a Field) -> Self {
        let (tiles, residual, metric) =
            (operator.tiles(), operator.residual(start), operator.metric());
        let [] = tiles.reduce("gmres_size", 0, bind![t = residual, start, metric]);
        let mut basis = Self {
            tiles,
            workspace,
            is_ill_conditioned: operator.is_ill_conditioned(),
            start,
            metric,
            vectors: Vec::new(),
            lengths: Vec::new(),
            peaks: Vec::new(),
            start_speed: 0.0,
        };
        basis.append(residual);
        basis
    }

    pub fn newest(&self) -> &Field {
        &self.vectors[self.vectors.len() - 1]
    }

    /// What the kernels need to work on `t` with the vectors of `group`, in `sweep`.
    fn bindings(&self, t: &Field, group: usize, sweep: Sweep) -> Vec<(&'static str, Resource)> {
        let index = BasisIndex {
            row: self.vectors.len() as u32,
            group: group as u32,
            row_length: ROW_LENGTH as u32,
            column: (1 + sweep as usize * MAX_BASIS / 4 + 2 * group) as u32,
            is_last: (sweep == Sweep::Final && group == 0).into(),
        };
        let index = self.tiles.engine().constant(index);
        let vector = |place: usize| {
            self.vectors.get(8 * group + place).unwrap_or(&self.workspace.spare).resource()
        };
        let Workspace { arnoldi, amounts, .. } = self.workspace;
        let rest = bind![t, index, arnoldi, amounts, metric = self.metric].clone();
        NAMES.into_iter().zip((0..8).map(vector)).chain(rest).collect()
    }

    /// `vector` must have been the last to be measured.
    fn append(&mut self, vector: Field) {
        self.tiles.finish("gmres_record_size", &self.bindings(&vector, 0, Sweep::Final));
        self.vectors.push(vector);
    }

    /// In single precision a basis that is long, or of an ill-conditioned system, loses its orthogonality after
    /// one sweep, and the iteration then stalls.
    fn sweeps_twice(&self, row: usize) -> bool {
        row > SHORT_BASIS || self.is_ill_conditioned
    }

    /// Adds what is new in `t`, the image of the newest vector.
    pub fn extend(&mut self, mut t: Field) {
        let tiles = self.tiles;
        let sweeps = [Sweep::Rough, Sweep::Final];
        for &sweep in &sweeps[usize::from(!self.sweeps_twice(self.vectors.len()))..] {
            for group in (0..self.vectors.len().div_ceil(8)).rev() {
                let bindings = self.bindings(&t, group, sweep);
                let [] = tiles.reduce("gmres_products", 0, &bindings);
                tiles.finish("gmres_record_products", &bindings);
                t = self.combination(&bindings, sweep == Sweep::Final && group == 0);
            }
        }
        self.append(t);
    }

    /// Only the last of the sums that make a vector need be measured.
    fn combination(&self, bindings: Bindings, is_last: bool) -> Field {
        let [sum] = if is_last {
            self.tiles.reduce("gmres_combine_and_size", 0, bindings)
        } else {
            self.tiles.run("gmres_combine", bindings)
        };
        sum
    }

    /// Brings `small` up to date in one round trip, showing it to `watch` after each iteration.
    pub fn report(
        &mut self,
        small: &mut Option<Hessenberg>,
        mut watch: impl FnMut(&Hessenberg),
    ) -> Result<(), SimulationError> {
        let rows: Vec<Row> =
            self.tiles.engine().read(&self.workspace.arnoldi, self.vectors.len())?;
        for (k, row) in rows.iter().enumerate().skip(self.lengths.len()) {
            let size = |name: &str| f64::from(self.tiles.engine().channel(name).scalar(&row[0]));
            let [squared, peak, not_finite] =
                ["vector_size.squared", "vector_size.speed", "vector_size.not_finite"].map(size);
            let (last, rough) = row[1..].as_flattened().split_at(MAX_BASIS);
            let coefficient = |j: usize| {
                f64::from(last[j]) + if self.sweeps_twice(k) { f64::from(rough[j]) } else { 0.0 }
            };
            if not_finite > 0.0 || !squared.is_finite() {
                return Err(SimulationError::NotFinite);
            }
            let length = squared.sqrt();
            let per = |length: f64| if length > 0.0 { length.recip() } else { 0.0 };
            match small {
                None => {
                    *small = Some(Hessenberg::new(length, peak * per(length)));
                    self.start_speed = size("vector_size.start_speed");
                }
                Some(small) => {
                    let column =
                        (0..k).map(|j| coefficient(j) * self.lengths[j] * per(self.lengths[k - 1]));
                    small.push(column.chain([length]).collect(), peak * per(length));
                    watch(small);
                }
            }
            self.lengths.push(length);
            self.peaks.push(peak * per(length));
        }
        Ok(())
    }

    /// The start, plus `amounts` of the normalised vectors.
    pub fn combine(&self, amounts: &[f64]) -> Field {
        let (tiles, count) = (self.tiles, amounts.len());
        let add = |t: &Field, group: usize| {
            let amount = |j: usize| {
                amounts
                    .get(j)
                    .filter(|_| self.lengths[j] > 0.0)
                    .map_or(0.0, |y| y / self.lengths[j])
            };
            let [first, last] =
                [0, 4].map(|j| [0, 1, 2, 3].map(|i| amount(8 * group + j + i) as f32));
            let amounts = Amounts { first, last, scale: [1.0; 4] };
            tiles.engine().write(&self.workspace.amounts, 0, &[amounts]);
            self.combination(&self.bindings(t, group, Sweep::Final), 8 * (group + 1) >= count)
        };
        (1..count.div_ceil(8)).fold(add(self.start, 0), |t, group| add(&t, group))
    }

    /// A lower bound on the greatest speed in that combination, which takes no round trip.
    pub fn least_speed(&self, amounts: &[f64]) -> f64 {
        let changes = amounts.iter().zip(&self.peaks).map(|(amount, peak)| amount.abs() * peak);
        self.start_speed - changes.sum::<f64>()
    }

    /// The greatest speed in what was last combined, in one round trip.
    pub fn speed(&self) -> Result<f64, SimulationError> {
        Ok(self.tiles.engine().channel("vector_size.speed").scalar(&self.tiles.totals()?[0].max_a))
    }
}
