//! The GMRES basis on the GPU, as set out in `shaders/stokes/gmres.wgsl`.

use super::Problem;
use super::hessenberg::Hessenberg;
use crate::gpu::{Buffer, Field, Resource, bind, uniform};
use crate::grid::SimulationError;
use crate::grid::weights::Weights;

/// The most vectors that the journal has room for, beyond the first.
pub(super) const MAX_BASIS: usize = 96;
const ROW_LENGTH: usize = 1 + 2 * MAX_BASIS / 4;
const NAMES: [&str; 8] = ["v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7"];

type Row = [[f32; 4]; ROW_LENGTH];

uniform! {
    /// Which vector is being made, and which eight earlier ones are bound.
    struct Place {
        row: u32,
        group: u32,
        row_length: u32,
        /// Where in the row those eight have their shares.
        column: u32,
        is_last: u32,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Sweep {
    Final,
    /// Goes before that when one sweep would leave the basis too far from orthogonal.
    Rough,
}

/// The buffers that every solve reuses.
pub(super) struct Notebook {
    journal: Buffer,
    amounts: Buffer,
}

impl Notebook {
    pub fn new(engine: &crate::gpu::Engine) -> Self {
        Self { journal: engine.buffer::<Row>(MAX_BASIS + 1), amounts: engine.buffer::<[f32; 8]>(1) }
    }
}

pub(super) struct Basis<'a> {
    problem: &'a Problem<'a>,
    notebook: &'a Notebook,
    is_thick: bool,
    metric: Field,
    vectors: Vec<Field>,
    /// The lengths of the vectors that the host has heard of.
    lengths: Vec<f64>,
}

impl<'a> Basis<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        notebook: &'a Notebook,
        residual: Field,
        is_thick: bool,
    ) -> Self {
        let (tiles, Weights { trust, mobility, stiffness, .. }) = (problem.tiles, problem.weights);
        let metric = tiles.map("gmres_metric", bind![trust, mobility, stiffness]);
        let [] = tiles.tally("gmres_size", 0, bind![t = residual, metric]);
        let mut basis =
            Self { problem, notebook, is_thick, metric, vectors: Vec::new(), lengths: Vec::new() };
        basis.append(residual);
        basis
    }

    pub fn newest(&self) -> &Field {
        &self.vectors[self.vectors.len() - 1]
    }

    /// What the kernels need to work on `t` with the vectors of `group`, in `sweep`.
    fn bindings(&self, t: &Field, group: usize, sweep: Sweep) -> Vec<(&'static str, Resource)> {
        let place = Place {
            row: self.vectors.len() as u32,
            group: group as u32,
            row_length: ROW_LENGTH as u32,
            column: (1 + sweep as usize * MAX_BASIS / 4 + 2 * group) as u32,
            is_last: (sweep == Sweep::Final && group == 0).into(),
        };
        let place = self.problem.tiles.engine().constant(place);
        // Any finite field can stand for a missing vector, whose share is 0. But one field cannot be
        // bound both as a storage texture, as the first two may be, and as a sampled one.
        let spare = |index: usize| if index < 2 { &self.problem.guess } else { &self.problem.goal };
        let vector =
            |index: usize| self.vectors.get(8 * group + index).unwrap_or(spare(index)).resource();
        let Notebook { journal, amounts } = self.notebook;
        let rest = bind![t, place, journal, amounts, metric = self.metric].clone();
        NAMES.into_iter().zip((0..8).map(vector)).chain(rest).collect()
    }

    /// `vector` must have been the last to be tallied.
    fn append(&mut self, vector: Field) {
        self.problem.tiles.finish("gmres_record_size", &self.bindings(&vector, 0, Sweep::Final));
        self.vectors.push(vector);
    }

    /// In single precision a basis that is long, or of thick liquid, loses its orthogonality after
    /// one sweep, and the iteration then stalls.
    fn sweeps_twice(&self, row: usize) -> bool {
        row > 8 || self.is_thick
    }

    /// Adds what is new in `t`, the image of the newest vector.
    pub fn extend(&mut self, mut t: Field) {
        let tiles = self.problem.tiles;
        let sweeps = [Sweep::Rough, Sweep::Final];
        for &sweep in &sweeps[usize::from(!self.sweeps_twice(self.vectors.len()))..] {
            for group in (0..self.vectors.len().div_ceil(8)).rev() {
                let bindings = self.bindings(&t, group, sweep);
                let [] = tiles.tally("gmres_products", 0, &bindings);
                tiles.finish("gmres_record_products", &bindings);
                [t] = tiles.tally("gmres_subtract", 0, &bindings);
            }
        }
        self.append(t);
    }

    /// Brings `small` up to date in one round trip, showing it to `watch` after each iteration.
    pub fn report(
        &mut self,
        small: &mut Option<Hessenberg>,
        mut watch: impl FnMut(&Hessenberg),
    ) -> Result<(), SimulationError> {
        let rows: Vec<Row> =
            self.problem.tiles.engine().read(&self.notebook.journal, self.vectors.len())?;
        for (k, row) in rows.iter().enumerate().skip(self.lengths.len()) {
            let [squared, peak, not_finite, _] = row[0].map(f64::from);
            let (last, rough) = row[1..].as_flattened().split_at(MAX_BASIS);
            let share = |j: usize| {
                f64::from(last[j]) + if self.sweeps_twice(k) { f64::from(rough[j]) } else { 0.0 }
            };
            if not_finite > 0.0 || !squared.is_finite() {
                return Err(SimulationError::NotFinite);
            }
            let length = squared.sqrt();
            let per = |length: f64| if length > 0.0 { length.recip() } else { 0.0 };
            match small {
                None => *small = Some(Hessenberg::new(length, peak * per(length))),
                Some(small) => {
                    let column =
                        (0..k).map(|j| share(j) * self.lengths[j] * per(self.lengths[k - 1]));
                    small.push(column.chain([length]).collect(), peak * per(length));
                    watch(small);
                }
            }
            self.lengths.push(length);
        }
        Ok(())
    }

    /// `start` plus `amounts` of the normalised vectors.
    pub fn combine(&self, start: &Field, amounts: &[f64]) -> Field {
        let tiles = self.problem.tiles;
        let add = |t: &Field, group: usize| {
            let amount = |j: usize| {
                amounts
                    .get(j)
                    .filter(|_| self.lengths[j] > 0.0)
                    .map_or(0.0, |y| y / self.lengths[j])
            };
            let amounts: [f32; 8] = std::array::from_fn(|index| amount(8 * group + index) as f32);
            tiles.engine().write(&self.notebook.amounts, 0, &amounts);
            let [sum] = tiles.tally("gmres_combine", 0, &self.bindings(t, group, Sweep::Final));
            sum
        };
        (1..amounts.len().div_ceil(8)).fold(add(start, 0), |t, group| add(&t, group))
    }

    /// The greatest speed in what was last combined, in one round trip.
    pub fn speed(&self) -> Result<f64, SimulationError> {
        Ok(self.problem.tiles.totals()?[0].peak.y)
    }
}
