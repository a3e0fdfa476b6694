//! The GMRES basis on the GPU, as set out in `shaders/krylov/gmres.wgsl`.

use super::hessenberg::Hessenberg;
use super::operator::General;
use crate::gpu::{Buffer, Field, GpuError, Resource, Texel, bind, uniform};
use crate::grid::error::SimulationError;
use crate::grid::storage::Tiles;

/// The most vectors that the workspace has room for, beyond the first.
pub(super) const MAX_BASIS: usize = 96;
const ROW_LENGTH: usize = 1 + MAX_BASIS / 4;
const GROUPS: usize = MAX_BASIS / 8;
const NAMES: [&str; 8] = ["v0", "v1", "v2", "v3", "v4", "v5", "v6", "v7"];

type Row = [Texel; ROW_LENGTH];

uniform! {
    /// Which vector is being made, and which eight earlier ones are bound.
    struct BasisIndex {
        row: u32,
        group: u32,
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

/// What the kernels need to know of these.
pub(super) fn wgsl() -> String {
    let size = format!("#part basis_size\nconst MAX_BASIS = {MAX_BASIS}u;\n");
    [size, BasisIndex::wgsl(), Amounts::wgsl()].concat()
}

/// The buffers that every solve reuses.
pub(super) struct Workspace {
    arnoldi: Buffer,
    amounts: Buffer,
    gram: Buffer,
    /// Partial results: a row for each vector, and a row for each eight.
    sizes: Buffer,
    products: Buffer,
    /// Never written, and so zero. It is bound in place of missing vectors.
    spare: Field,
}

impl Workspace {
    pub fn new(tiles: &Tiles) -> Self {
        let engine = tiles.engine();
        Self {
            arnoldi: engine.buffer::<Row>(MAX_BASIS + 2),
            amounts: engine.buffer::<Amounts>(GROUPS),
            gram: engine.buffer::<f32>(MAX_BASIS * MAX_BASIS),
            sizes: engine.buffer::<u32>(1),
            products: engine.buffer::<u32>(1),
            spare: engine.new_field(&tiles.pool),
        }
    }

    /// For up to `count` vectors on `tiles`, beside the first one and the solution.
    pub fn make_room(&mut self, tiles: &Tiles, count: usize) {
        tiles.make_room_for_partials(&mut self.sizes, count + 2);
        tiles.make_room_for_partials(&mut self.products, count.div_ceil(8));
    }
}

pub(super) struct Basis<'a> {
    tiles: &'a Tiles,
    workspace: &'a Workspace,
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
        let inputs = bind![t = residual, start, metric, partials = workspace.sizes];
        let [] = tiles.reduce("gmres_size", 0, inputs);
        Self {
            tiles,
            workspace,
            start,
            metric,
            vectors: vec![residual],
            lengths: Vec::new(),
            peaks: Vec::new(),
            start_speed: 0.0,
        }
    }

    pub fn newest(&self) -> &Field {
        &self.vectors[self.vectors.len() - 1]
    }

    /// What the kernels need to work on `t` with the vectors of `group`.
    fn bindings(
        &self,
        t: &Field,
        group: usize,
        partials: &Buffer,
    ) -> Vec<(&'static str, Resource)> {
        let index = BasisIndex { row: self.vectors.len() as u32, group: group as u32 };
        let index = self.tiles.engine().constant(index);
        let vector = |place: usize| {
            self.vectors.get(8 * group + place).unwrap_or(&self.workspace.spare).resource()
        };
        let Workspace { arnoldi, amounts, gram, .. } = self.workspace;
        let (metric, newest) = (&self.metric, self.newest());
        let rest = bind![t, index, arnoldi, amounts, gram, metric, newest, partials].clone();
        NAMES.into_iter().zip((0..8).map(vector)).chain(rest).collect()
    }

    /// Adds what is new in `t`, the image of the newest vector.
    pub fn extend(&mut self, t: Field) {
        let (count, products) = (self.vectors.len(), &self.workspace.products);
        for group in 0..count.div_ceil(8) {
            let [] =
                self.tiles.reduce("gmres_products", group, &self.bindings(&t, group, products));
        }
        self.tiles.finish("gmres_project", 1, &self.bindings(&t, 0, products));
        let vector = self.combination(t, count);
        self.vectors.push(vector);
    }

    /// `t`, plus the workspace's amounts of the first `count` vectors. It is measured as the next vector would be.
    fn combination(&self, t: Field, count: usize) -> Field {
        let (last, sizes) = ((count - 1) / 8, &self.workspace.sizes);
        let add =
            |t: Field, group| self.tiles.map("gmres_combine", &self.bindings(&t, group, sizes));
        let t = (0..last).fold(t, add);
        let inputs = self.bindings(&t, last, sizes);
        let [sum] = self.tiles.reduce("gmres_combine_and_size", self.vectors.len(), &inputs);
        sum
    }

    /// The first `count` rows, with their sizes, in one round trip.
    fn rows(&self, count: usize) -> Result<Vec<Row>, GpuError> {
        let Workspace { arnoldi, sizes, .. } = self.workspace;
        self.tiles.finish("gmres_record_sizes", count, &self.bindings(self.start, 0, sizes));
        self.tiles.engine().read(arnoldi, count)
    }

    fn size(&self, row: &Row, name: &str) -> f64 {
        self.tiles.engine().channel(name).scalar(&row[0]).into()
    }

    /// Brings `small` up to date in one round trip, showing it to `watch` after each iteration.
    pub fn report(
        &mut self,
        small: &mut Option<Hessenberg>,
        mut watch: impl FnMut(&Hessenberg),
    ) -> Result<(), SimulationError> {
        for (k, row) in self.rows(self.vectors.len())?.iter().enumerate().skip(self.lengths.len()) {
            let size = |name: &str| self.size(row, name);
            let [squared, peak, not_finite] =
                ["vector_size.squared", "vector_size.speed", "vector_size.not_finite"].map(size);
            let coefficient = |j: usize| f64::from(row[1..].as_flattened()[j]);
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
        let amount = |j: usize| {
            amounts.get(j).filter(|_| self.lengths[j] > 0.0).map_or(0.0, |y| y / self.lengths[j])
        };
        let groups = (0..amounts.len().div_ceil(8)).map(|group| {
            let [first, last] =
                [0, 4].map(|j| [0, 1, 2, 3].map(|i| amount(8 * group + j + i) as f32));
            Amounts { first, last, scale: [1.0; 4] }
        });
        self.tiles.engine().write(&self.workspace.amounts, 0, &Vec::from_iter(groups));
        self.combination(self.start.clone(), amounts.len())
    }

    /// A lower bound on the greatest speed in that combination, which takes no round trip.
    pub fn least_speed(&self, amounts: &[f64]) -> f64 {
        let changes = amounts.iter().zip(&self.peaks).map(|(amount, peak)| amount.abs() * peak);
        self.start_speed - changes.sum::<f64>()
    }

    /// The greatest speed in what was last combined, in one round trip.
    pub fn speed(&self) -> Result<f64, SimulationError> {
        let next = self.vectors.len();
        Ok(self.size(&self.rows(next + 1)?[next], "vector_size.speed"))
    }
}
