//! Sets of tiles that kernels run over.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::layout::{Block, Layout, TILE_CELLS};
use super::plan::Plan;
use super::reduction::{Reduction, Total, tiles_per_partial};
use crate::gpu::{
    Bindings, Buffer, Engine, Field, Gaps, GpuError, Launch, Pool, Resource, Texel, Tuning, bind,
    uniform,
};

uniform! {
    struct Level {
        tiles: [i32; 4],
        period: [i32; 4],
        /// The row of cells that a slip wall cuts, along each axis, and 1 over what is left of it.
        cut_row: [i32; 4],
        stretch: [f32; 4],
        count: u32,
        tiles_per_partial: u32,
        partial_count: u32,
        padding: u32,
    }
}

/// A tile, and its slot in the fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tile {
    pub place: IVec3,
    pub slot: u32,
}

/// The engine, with the resources that every kernel may bind.
pub(crate) struct Context {
    pub engine: Engine,
    pub ambient: Vec<(&'static str, Resource)>,
}

/// Tiles to visit. To its kernels, every other tile reads as zero.
pub(crate) struct Tiles {
    pub context: Arc<Context>,
    pub layout: Layout,
    pub pool: Pool,
    list: Vec<Tile>,
    /// The greatest slot in that, plus one. It is 0 until there has been a list.
    slot_count: usize,
    /// Each page's slot.
    slots: Vec<u32>,
    /// For each listed tile, the cells that sparse kernels pass over. Empty if they visit all.
    idle: Vec<u64>,
    /// Differs whenever those do.
    pattern: u64,
    level: Level,
    /// How many reductions may be under way at once.
    rows: usize,
    level_buffer: Buffer,
    pages_buffer: Buffer,
    list_buffer: Buffer,
    plan: Plan,
    partials_buffer: Buffer,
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
            slot_count: 0,
            slots: vec![0; layout.page_count()],
            idle: Vec::new(),
            pattern: 0,
            level,
            rows,
            level_buffer,
            pages_buffer: engine.buffer::<u32>(layout.page_count()),
            list_buffer: engine.buffer::<[u32; 4]>(1),
            plan: Plan::new(engine),
            partials_buffer: engine.buffer::<Reduction>(1),
        }
    }

    /// Says that a slip wall leaves only `share` of the last row along `axis`.
    pub fn cut_by_slip_wall(&mut self, axis: usize, share: f64) {
        self.level.cut_row[axis] = self.layout.cells[axis] - 1;
        self.level.stretch[axis] = share.recip() as f32;
    }

    /// As `stretch` in `shaders/storage/stencil.wgsl`.
    pub fn stretch(&self, cell: IVec3) -> DVec3 {
        let Level { cut_row, stretch, .. } = self.level;
        [0, 1, 2]
            .map(|axis| if cell[axis] == cut_row[axis] { stretch[axis].into() } else { 1.0 })
            .into()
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

    /// Where the cells of a tile begin in a field, if it is listed.
    pub fn start_of(&self, place: IVec3) -> Option<usize> {
        Some(self.slot(place) as usize * TILE_CELLS).filter(|&start| start > 0)
    }

    /// Where any cell is in a field.
    pub fn index(&self, cell: IVec3) -> usize {
        self.layout.locate(&self.slots, cell)
    }

    /// The length of a field that holds every listed tile.
    pub fn field_length(&self) -> usize {
        self.slot_count.max(1) * TILE_CELLS
    }

    pub fn assign(&mut self, list: Vec<Tile>) -> Result<(), GpuError> {
        self.assign_with(list, Vec::new())
    }

    /// The same, where only the `active` cells of each tile need be visited by sparse kernels.
    pub fn assign_active(
        &mut self,
        list: Vec<Tile>,
        active: impl Iterator<Item = u64>,
    ) -> Result<(), GpuError> {
        let is_sparse = self.engine().gpu().tuning == Tuning::Software;
        self.assign_with(
            list,
            if is_sparse { active.map(|cells| !cells).collect() } else { Vec::new() },
        )
    }

    /// Lists the tiles of `other`, and then `more` in which every cell is active.
    pub fn extend(
        &mut self,
        other: &Self,
        more: impl Iterator<Item = Tile>,
    ) -> Result<(), GpuError> {
        self.assign_with(other.list.iter().copied().chain(more).collect(), other.idle.clone())?;
        self.pattern = other.pattern;
        Ok(())
    }

    fn assign_with(&mut self, list: Vec<Tile>, idle: Vec<u64>) -> Result<(), GpuError> {
        static PATTERNS: AtomicU64 = AtomicU64::new(0);
        let has_moved = list != self.list || self.slot_count == 0;
        if has_moved {
            self.move_to(list)?;
        } else if idle == self.idle {
            return Ok(());
        }
        (self.idle, self.pattern) = (idle, PATTERNS.fetch_add(1, Ordering::Relaxed));
        let idle = self.idle.iter().chain(std::iter::repeat(&0));
        let entry = |(tile, &idle): (&Tile, &u64)| {
            [tile.slot, self.layout.pack(tile.place), idle as u32, (idle >> 32) as u32]
        };
        let (entries, engine) =
            (Vec::from_iter(self.list.iter().zip(idle).map(entry)), &self.context.engine);
        engine.make_room::<[u32; 4]>(&mut self.list_buffer, entries.len());
        engine.write(&self.list_buffer, 0, &entries);
        let tables =
            bind![level = self.level_buffer, pages = self.pages_buffer, list = self.list_buffer];
        self.plan.renew(engine, [self.slot_count, entries.len()], tables)
    }

    /// Only the pages of the tiles that come or go are changed.
    fn move_to(&mut self, list: Vec<Tile>) -> Result<(), GpuError> {
        let (engine, layout) = (&self.context.engine, self.layout);
        let same = |pairs: &mut dyn Iterator<Item = (&Tile, &Tile)>| {
            pairs.take_while(|(a, b)| a == b).count()
        };
        let front = same(&mut self.list.iter().zip(&list));
        let back = same(&mut self.list[front..].iter().rev().zip(list[front..].iter().rev()));
        let [old, new] = [&self.list, &list].map(|own| &own[front..own.len() - back]);
        let (mut first, mut end) = (usize::MAX, 0);
        for (place, slot) in old
            .iter()
            .map(|tile| (tile.place, 0))
            .chain(new.iter().map(|tile| (tile.place, tile.slot)))
        {
            let page = layout.page(place);
            self.slots[page] = slot;
            (first, end) = (first.min(page), end.max(page + 1));
        }
        if first < end {
            engine.write(&self.pages_buffer, first, &self.slots[first..end]);
        }
        let tiles_per_partial = tiles_per_partial(engine.gpu().tuning, list.len());
        let partial_count = list.len().div_ceil(tiles_per_partial);
        engine.make_room::<Reduction>(&mut self.partials_buffer, partial_count * self.rows);
        self.level.count = list.len() as u32;
        (self.level.tiles_per_partial, self.level.partial_count) =
            (tiles_per_partial as u32, partial_count as u32);
        engine.write(&self.level_buffer, 0, &[self.level]);
        self.slot_count = list.iter().map(|tile| tile.slot as usize).max().unwrap_or(0) + 1;
        self.list = list;
        engine.reserve(&self.pool, self.field_length())
    }

    pub fn tiles_per_partial(&self) -> usize {
        self.level.tiles_per_partial as usize
    }

    pub fn least_tiles_per_partial(&self) -> usize {
        tiles_per_partial(self.engine().gpu().tuning, 0)
    }

    /// Lets a kernel on another level read this one's fields.
    fn as_other(&self) -> [(&'static str, Resource); 3] {
        bind![
            other_level = self.level_buffer,
            other_pages = self.pages_buffer,
            other_links = self.plan.links
        ]
        .clone()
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
            tile_links = self.plan.links,
            turns = self.plan.turns,
            partials = self.partials_buffer,
        ];
        let bindings = [given, &[own, &self.context.ambient]].concat();
        let gaps = Gaps { pattern: self.pattern, clearing: ("clear_idle", self.list.len() as u32) };
        let (groups, elements) = (groups as u32, self.list.len() * TILE_CELLS);
        let size = Launch { groups, elements, gaps: (!self.idle.is_empty()).then_some(gaps) };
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

    /// As [`Self::transfer`], for a kernel that does it all in one workgroup.
    pub fn in_one_group(&self, kernel: &'static str, other: &Self, bindings: Bindings) -> Field {
        let [field] = self.dispatch(kernel, 1, &[bindings, &other.as_other()]);
        field
    }

    /// As [`Self::run`], but with all of `whole` to read from.
    pub fn run_within<const N: usize>(
        &self,
        whole: &Self,
        kernel: &'static str,
        bindings: Bindings,
    ) -> [Field; N] {
        self.dispatch(
            kernel,
            self.list.len(),
            &[bindings, bind![pages = whole.pages_buffer, tile_links = whole.plan.links]],
        )
    }

    /// Runs a kernel that has `threads` threads for each tile.
    pub fn run_per_tile(&self, kernel: &'static str, threads: usize, bindings: Bindings) {
        let [] = self.dispatch(kernel, (self.list.len() * threads).div_ceil(64), &[bindings]);
    }

    /// Runs so many workgroups of a kernel that finds its own cells.
    pub fn run_groups<const N: usize>(
        &self,
        kernel: &'static str,
        groups: usize,
        bindings: Bindings,
    ) -> [Field; N] {
        self.dispatch(kernel, groups, &[bindings])
    }

    /// Runs a kernel that reduces the cells into `row`.
    pub fn reduce<const N: usize>(
        &self,
        kernel: &'static str,
        row: usize,
        bindings: Bindings,
    ) -> [Field; N] {
        let row = self.engine().constant(row as u32);
        self.dispatch(kernel, self.level.partial_count as usize, &[bindings, bind![row]])
    }

    /// Runs a workgroup on the total of each of the first `rows`.
    pub fn finish(&self, kernel: &'static str, rows: usize, bindings: Bindings) {
        let [] = self.dispatch(kernel, rows, &[bindings]);
    }

    /// Lets `partials` stand in for this set's own buffer of that name, in `rows` reductions at once.
    pub fn make_room_for_partials(&self, partials: &mut Buffer, rows: usize) {
        self.engine()
            .make_room::<Reduction>(partials, self.level.partial_count.max(1) as usize * rows);
    }

    /// Reads back the total of every row.
    pub fn totals(&self) -> Result<Vec<Total>, GpuError> {
        Ok(self.totals_with(std::iter::empty())?.0)
    }

    /// The same, and so many partial results from each of `more` in the same round trip.
    pub fn totals_with<'a>(
        &'a self,
        more: impl Iterator<Item = (&'a Buffer, usize)>,
    ) -> Result<(Vec<Total>, Vec<Vec<Reduction>>), GpuError> {
        let count = self.level.partial_count as usize;
        let own = std::iter::once((&self.partials_buffer, count * self.rows));
        let mut read: Vec<Vec<Reduction>> = self.engine().read_all(own.chain(more))?;
        let partials = read.remove(0);
        Ok(((0..self.rows).map(|row| Total::of(&partials[row * count..][..count])).collect(), read))
    }

    /// The places in the list of the tiles within `places`. The list must be in page order.
    pub fn within(&self, places: Block) -> impl Iterator<Item = usize> {
        let last = self.layout.dimension - 1;
        let [first, end] = [places.min[last], places.max[last] + 1]
            .map(|it| self.list.partition_point(|tile| tile.place[last] < it));
        (first..end).filter(move |&number| places.holds(self.list[number].place))
    }

    /// The cells of the listed tiles, but for the spare ones past a periodic side.
    pub fn cells(&self) -> impl Iterator<Item = IVec3> {
        let layout = self.layout;
        let own =
            move |&Tile { place, .. }| (0..TILE_CELLS).map(move |index| layout.cell(place, index));
        self.list.iter().flat_map(own).filter(move |&cell| layout.wrap(cell) == cell)
    }

    /// `value` at every cell of the listed tiles, laid out as a field.
    pub fn tabulate<T: Copy + Default + Send>(&self, value: impl Fn(IVec3) -> T + Sync) -> Vec<T> {
        let mut places = vec![None; self.field_length() / TILE_CELLS];
        self.list.iter().for_each(|tile| places[tile.slot as usize] = Some(tile.place));
        let layout = self.layout;
        let at = |index: usize| {
            places[index / TILE_CELLS].map(|place| layout.cell(place, index % TILE_CELLS))
        };
        let indices = (0..self.field_length()).into_par_iter();
        indices.map(|index| at(index).map_or_else(T::default, &value)).collect()
    }

    pub fn upload(&self, texels: Vec<Texel>) -> Field {
        let field = self.engine().field(&self.pool);
        self.engine().upload(&field, &texels);
        field
    }

    /// In one round trip.
    pub fn download<'a>(
        &self,
        fields: impl IntoIterator<Item = &'a Field>,
    ) -> Result<Vec<Vec<Texel>>, GpuError> {
        self.engine().download(fields, self.field_length())
    }

    /// A field that holds its quantities' defaults.
    pub fn zeros(&self) -> Field {
        self.map("clear", &[])
    }
}
