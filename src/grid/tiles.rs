//! Sets of tiles that kernels run over.

use std::sync::Arc;

use glam::{DVec4, IVec3};

use super::layout::{Layout, TILE_CELLS};
use crate::gpu::{Bindings, Buffer, Engine, Field, GpuError, Pool, Resource, bind, uniform};

/// The most shares in a reduction.
const MAX_SHARES: usize = 2048;

uniform! {
    struct Level {
        tiles: [i32; 4],
        period: [i32; 4],
        /// The row of cells that a slip wall cuts, along each axis, and 1 over what is left of it.
        cut_row: [i32; 4],
        stretch: [f32; 4],
        count: u32,
        share_tiles: u32,
        share_count: u32,
    }
}

uniform! {
    /// Eight sums and eight maxima.
    struct Tally {
        sum: [f32; 4],
        more: [f32; 4],
        peak: [f32; 4],
        crest: [f32; 4],
    }
}

/// A [`Tally`] over all tiles.
#[derive(Clone, Copy)]
pub(super) struct Total {
    pub sum: DVec4,
    pub more: DVec4,
    pub peak: DVec4,
    pub crest: DVec4,
}

/// A tile, and its slot in the fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tile {
    pub place: IVec3,
    pub slot: u32,
}

/// The engine, with the resources that every kernel may bind.
pub(super) struct Context {
    pub engine: Engine,
    pub ambient: Vec<(&'static str, Resource)>,
}

/// Tiles to visit. To its kernels, every other tile reads as zero.
pub(super) struct Tiles {
    pub context: Arc<Context>,
    pub layout: Layout,
    pub pool: Pool,
    list: Vec<Tile>,
    /// Each page's slot.
    slots: Vec<u32>,
    level: Level,
    /// How many tallies may be under way at once.
    rows: usize,
    level_buffer: Buffer,
    pages_buffer: Buffer,
    list_buffer: Buffer,
    shares_buffer: Buffer,
}

impl Tiles {
    pub fn new(context: &Arc<Context>, layout: Layout, pool: &Pool, rows: usize) -> Self {
        let engine = &context.engine;
        let level = Level {
            tiles: layout.tiles().extend(0).into(),
            period: layout.period.extend(0).into(),
            stretch: [1.0; 4],
            ..Level::default()
        };
        let level_buffer = engine.buffer::<Level>(1);
        engine.write(&level_buffer, 0, &[level]);
        Self {
            context: context.clone(),
            layout,
            pool: pool.clone(),
            list: Vec::new(),
            slots: vec![0; layout.page_count()],
            level,
            rows,
            level_buffer,
            pages_buffer: engine.buffer::<u32>(layout.page_count()),
            list_buffer: engine.buffer::<[u32; 2]>(1),
            shares_buffer: engine.buffer::<Tally>(1),
        }
    }

    /// Says that a slip wall leaves only `share` of the last row along `axis`.
    pub fn cut_by_slip_wall(&mut self, axis: usize, share: f64) {
        self.level.cut_row[axis] = self.layout.cells[axis] - 1;
        self.level.stretch[axis] = share.recip() as f32;
    }

    /// An empty set that shares this one's fields.
    pub fn subset(&self) -> Self {
        let mut subset = Self::new(&self.context, self.layout, &self.pool, 1);
        (subset.level.cut_row, subset.level.stretch) = (self.level.cut_row, self.level.stretch);
        subset
    }

    pub fn engine(&self) -> &Engine {
        &self.context.engine
    }

    pub fn list(&self) -> &[Tile] {
        &self.list
    }

    /// 0 for a tile that is not listed.
    pub fn slot(&self, place: IVec3) -> u32 {
        self.slots[self.layout.page(place)]
    }

    /// Where any cell is in a field.
    pub fn index(&self, cell: IVec3) -> usize {
        self.layout.locate(&self.slots, cell)
    }

    /// Each page's slot.
    pub fn slots(&self) -> &[u32] {
        &self.slots
    }

    /// The length of a field that holds every listed tile.
    pub fn field_length(&self) -> usize {
        (self.list.iter().map(|tile| tile.slot as usize).max().unwrap_or(0) + 1) * TILE_CELLS
    }

    /// The memory of the tables, which leaves out the fields.
    pub fn table_bytes(&self) -> u64 {
        self.pages_buffer.bytes() + self.list_buffer.bytes() + self.shares_buffer.bytes()
    }

    pub fn assign(&mut self, list: Vec<Tile>) -> Result<(), GpuError> {
        if list == self.list {
            return self.pool.reserve(&self.context.engine, TILE_CELLS);
        }
        let (engine, layout) = (&self.context.engine, self.layout);
        let (mut first, mut end) = (usize::MAX, 0);
        let cleared = self.list.iter().map(|tile| (tile.place, 0));
        for (place, slot) in cleared.chain(list.iter().map(|tile| (tile.place, tile.slot))) {
            let page = layout.page(place);
            self.slots[page] = slot;
            (first, end) = (first.min(page), end.max(page + 1));
        }
        engine.write(&self.pages_buffer, first, &self.slots[first..end]);
        let entries: Vec<_> =
            list.iter().map(|tile| [tile.slot, layout.pack(tile.place)]).collect();
        engine.make_room::<[u32; 2]>(&mut self.list_buffer, entries.len());
        engine.write(&self.list_buffer, 0, &entries);

        // A barrier is dear on a CPU, while a GPU wants many workgroups.
        let least = if engine.gpu().info().is_software { 24 } else { 2 };
        let share_tiles = list.len().div_ceil(MAX_SHARES).max(least);
        let share_count = list.len().div_ceil(share_tiles);
        engine.make_room::<Tally>(&mut self.shares_buffer, share_count * self.rows);
        self.level.count = list.len() as u32;
        (self.level.share_tiles, self.level.share_count) = (share_tiles as u32, share_count as u32);
        engine.write(&self.level_buffer, 0, &[self.level]);
        self.list = list;
        self.pool.reserve(engine, self.field_length())
    }

    /// Lets a kernel on another level read this one's fields.
    pub fn as_other(&self) -> [(&'static str, Resource); 2] {
        bind![other_level = self.level_buffer, other_pages = self.pages_buffer].clone()
    }

    fn dispatch<const N: usize>(
        &self,
        kernel: &'static str,
        groups: usize,
        given: &[Bindings],
    ) -> [Field; N] {
        let own = bind![
            level = self.level_buffer,
            pages = self.pages_buffer,
            list = self.list_buffer,
            shares = self.shares_buffer,
        ];
        let bindings = [given, &[own, &self.context.ambient]].concat();
        let size = (groups as u32, self.list.len() * TILE_CELLS);
        let outputs = self.engine().dispatch(kernel, size, &bindings, &self.pool);
        outputs.try_into().unwrap_or_else(|_| panic!("{kernel} does not have {N} outputs"))
    }

    /// Runs a kernel on every cell, and returns the outputs that `bindings` does not name.
    pub fn run<const N: usize>(&self, kernel: &'static str, bindings: Bindings) -> [Field; N] {
        self.dispatch(kernel, self.list.len(), &[bindings])
    }

    /// As [`Self::run`], for a kernel with one output.
    pub fn map(&self, kernel: &'static str, bindings: Bindings) -> Field {
        let [field] = self.run(kernel, bindings);
        field
    }

    /// As [`Self::run`], for a kernel that also reads fields of `other`.
    pub fn transfer<const N: usize>(
        &self,
        kernel: &'static str,
        other: &Self,
        bindings: Bindings,
    ) -> [Field; N] {
        self.dispatch(kernel, self.list.len(), &[bindings, &other.as_other()])
    }

    /// As [`Self::run`], but with all of `whole` to read from.
    pub fn run_within<const N: usize>(
        &self,
        whole: &Self,
        kernel: &'static str,
        bindings: Bindings,
    ) -> [Field; N] {
        self.dispatch(kernel, self.list.len(), &[bindings, bind![pages = whole.pages_buffer]])
    }

    /// Runs a kernel that has `threads` threads for each tile.
    pub fn run_per_tile(&self, kernel: &'static str, threads: usize, bindings: Bindings) {
        let [] = self.dispatch(kernel, (self.list.len() * threads).div_ceil(64), &[bindings]);
    }

    /// Runs a kernel that tallies the cells into `row`.
    pub fn tally<const N: usize>(
        &self,
        kernel: &'static str,
        row: usize,
        bindings: Bindings,
    ) -> [Field; N] {
        let row = self.engine().constant(row as u32);
        self.dispatch(kernel, self.level.share_count as usize, &[bindings, bind![row]])
    }

    /// Runs a kernel once, on the total of row 0.
    pub fn finish(&self, kernel: &'static str, bindings: Bindings) {
        let [] = self.dispatch(kernel, 1, &[bindings]);
    }

    /// Reads back the total of every row.
    pub fn totals(&self) -> Result<Vec<Total>, GpuError> {
        let count = self.level.share_count as usize;
        let shares: Vec<Tally> = self.engine().read(&self.shares_buffer, count * self.rows)?;
        let wide = |v: [f32; 4]| DVec4::from(v.map(f64::from));
        let none =
            Total { sum: DVec4::ZERO, more: DVec4::ZERO, peak: DVec4::MIN, crest: DVec4::MIN };
        let total = |row: usize| {
            shares[row * count..][..count].iter().fold(none, |total, share| Total {
                sum: total.sum + wide(share.sum),
                more: total.more + wide(share.more),
                peak: total.peak.max(wide(share.peak)),
                crest: total.crest.max(wide(share.crest)),
            })
        };
        Ok((0..self.rows).map(total).collect())
    }
}
