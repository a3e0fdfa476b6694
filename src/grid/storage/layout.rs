//! How cells are grouped into tiles, as in `shaders/storage/tiles.wgsl`.

use glam::{BVec3, DVec3, IVec3};

use crate::scene::Domain;

/// Cells in a tile.
pub(crate) const TILE_CELLS: usize = 64;
/// Tiles beyond each side of the domain in the page table. The outer ones are never stored.
const MARGIN: i32 = 2;

/// A wall that leaves less than this of the last row of cells is moved to the side of that row, whose
/// fractions would otherwise count as zero.
const SLIVER: f64 = 0.011;

/// For each axis, the cells of a tile on its lower side, in 2D and in 3D.
const SIDES: [[u64; 3]; 2] = [
    [0x0101_0101_0101_0101, 0xff, u64::MAX],
    [0x1111_1111_1111_1111, 0x000f_000f_000f_000f, 0xffff],
];

/// A block of cells, with both corners included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub(crate) struct Block {
    pub min: IVec3,
    pub max: IVec3,
}

impl Block {
    pub const EMPTY: Self = Self { min: IVec3::ZERO, max: IVec3::NEG_ONE };

    /// The cells that hold these, on a level that is `depth` halvings coarser.
    #[inline]
    pub fn coarsened(self, depth: usize) -> Self {
        Self { min: self.min >> depth as u32, max: self.max >> depth as u32 }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The smallest block that holds all of `blocks`.
    pub fn around(blocks: impl IntoIterator<Item = Self>) -> Self {
        blocks.into_iter().reduce(Self::union).unwrap_or(Self::EMPTY)
    }

    #[inline]
    pub fn holds(self, cell: IVec3) -> bool {
        (self.min.cmple(cell) & cell.cmple(self.max)).all()
    }

    #[inline]
    pub fn grown(self, margin: IVec3) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    #[inline]
    pub fn size(self) -> IVec3 {
        (self.max - self.min + 1).max(IVec3::ZERO)
    }

    /// With x fastest.
    pub fn points(self) -> impl Iterator<Item = IVec3> {
        let Self { min, max } = self;
        std::iter::successors(min.cmple(max).all().then_some(min), move |&point| {
            match point.cmplt(max) {
                BVec3 { x: true, .. } => Some(point + IVec3::X),
                BVec3 { y: true, .. } => Some(point.with_x(min.x) + IVec3::Y),
                BVec3 { z: has_more, .. } => has_more.then_some(min.with_z(point.z + 1)),
            }
        })
    }
}

/// The cells of one level of the grid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub dimension: usize,
    /// Along each axis, counting a last cell that a wall cuts.
    pub cells: IVec3,
    /// The number of cells along a periodic axis, and 0 along the others.
    pub period: IVec3,
}

impl Layout {
    pub fn of(domain: &Domain) -> Self {
        let cells = size_in_cells(domain).ceil().as_ivec3();
        let wraps = [0, 1, 2].map(|axis| axis < domain.dimension && domain.is_periodic(axis));
        let period = IVec3::select(BVec3::from(wraps), cells, IVec3::ZERO);
        Self { dimension: domain.dimension, cells, period }
    }

    pub fn coarser(&self) -> Self {
        Self { cells: (self.cells + 1) / 2, period: (self.period + 1) / 2, ..*self }
    }

    /// 1 along the axes that the scene has, and 0 along z in 2D.
    #[inline]
    pub fn axes(&self) -> IVec3 {
        IVec3::new(1, 1, self.dimension as i32 - 2)
    }

    #[inline]
    fn bits(&self) -> i32 {
        5 - self.dimension as i32
    }

    /// Cells along each side of a tile.
    #[inline]
    pub fn side(&self) -> IVec3 {
        IVec3::ONE + self.axes() * ((1 << self.bits()) - 1)
    }

    #[inline]
    pub fn tile_of(&self, cell: IVec3) -> IVec3 {
        cell >> self.bits()
    }

    /// The cell at `index` within `tile`.
    #[inline]
    pub fn cell(&self, tile: IVec3, index: usize) -> IVec3 {
        let index = index as i32;
        let inset = IVec3::new(index, index >> self.bits(), index >> (2 * self.bits()));
        tile * self.side() + (inset & (self.side() - 1))
    }

    /// In cells from the domain's corner. In 2D, `z` is 0.
    pub fn centre(&self, cell: IVec3) -> DVec3 {
        cell.as_dvec3() + 0.5 * self.axes().as_dvec3()
    }

    /// The index of `cell` within its tile.
    #[inline]
    pub fn index(&self, cell: IVec3) -> usize {
        let inset = cell & (self.side() - 1);
        (inset.x + (inset.y << self.bits()) + (inset.z << (2 * self.bits()))) as usize
    }

    #[inline]
    pub fn wrap(&self, cell: IVec3) -> IVec3 {
        if self.period == IVec3::ZERO {
            return cell;
        }
        let wrapped = cell.rem_euclid(self.period.max(IVec3::ONE));
        IVec3::select(self.period.cmpgt(IVec3::ZERO), wrapped, cell)
    }

    /// The size of the page table.
    #[inline]
    pub fn tiles(&self) -> IVec3 {
        self.tile_of(self.cells - 1) + 1 + 2 * MARGIN * self.axes()
    }

    pub fn page_count(&self) -> usize {
        self.tiles().as_i64vec3().element_product() as usize
    }

    /// The place of `tile` in the page table. Tiles beyond it share pages that are never stored.
    #[inline]
    pub fn page(&self, tile: IVec3) -> usize {
        let size = self.tiles();
        let t = (tile + MARGIN * self.axes()).clamp(IVec3::ZERO, size - 1);
        (t.x + size.x * (t.y + size.y * t.z)) as usize
    }

    /// Where any cell is in a field, given each page's slot.
    #[inline]
    pub fn locate(&self, slots: &[u32], cell: IVec3) -> usize {
        let cell = self.wrap(cell);
        slots[self.page(self.tile_of(cell))] as usize * TILE_CELLS + self.index(cell)
    }

    /// The same for the eight cells from `first` on, with `x` changing fastest. In 2D the last four repeat the others.
    #[inline(always)]
    pub fn locate_cube(&self, slots: &[u32], first: IVec3) -> [usize; 8] {
        let offset =
            |i: usize| IVec3::new(i as i32 & 1, i as i32 >> 1 & 1, i as i32 >> 2) * self.axes();
        if self.period == IVec3::ZERO && self.tile_of(first) == self.tile_of(first + self.axes()) {
            let start = self.locate(slots, first);
            return std::array::from_fn(|i| start + self.index(offset(i)));
        }
        std::array::from_fn(|i| self.locate(slots, first + offset(i)))
    }

    /// `tile` in 11, 11 and 10 bits, if the whole page table [fits](Self::packs).
    #[inline]
    pub fn pack(&self, tile: IVec3) -> u32 {
        let t = (tile + MARGIN * self.axes()).as_uvec3();
        t.x | t.y << 11 | t.z << 22
    }

    /// A tile that is never stored.
    pub fn nowhere(&self) -> IVec3 {
        -MARGIN * self.axes()
    }

    pub fn packs(&self) -> bool {
        self.tiles().cmple(IVec3::new(2048, 2048, 1024)).all()
    }

    /// The cells that can be stored: the domain's, and a tile more beyond each wall.
    #[inline]
    pub fn storable(&self) -> Block {
        let beyond = self.side() * self.axes();
        let max = (self.tile_of(self.cells - 1) + 1) * self.side() - 1 + beyond;
        let wraps = self.period.cmpgt(IVec3::ZERO);
        Block {
            min: IVec3::select(wraps, IVec3::ZERO, -beyond),
            max: IVec3::select(wraps, self.period - 1, max),
        }
    }

    /// Calls `visit` with each tile that `block` touches, and the part of the block in it.
    pub fn cover(&self, block: Block, mut visit: impl FnMut(IVec3, Block)) {
        for Block { min, max } in self.stored_parts(block) {
            for tile in (Block { min: self.tile_of(min), max: self.tile_of(max) }).points() {
                let first = tile * self.side();
                visit(tile, Block { min: min.max(first), max: max.min(first + self.side() - 1) });
            }
        }
    }

    /// What can be stored of `block`, once it has been wrapped round the periodic sides.
    pub fn stored_parts(&self, block: Block) -> impl Iterator<Item = Block> {
        let storable = self.storable();
        let period = self.period.max(IVec3::ONE);
        let wraps = self.period.signum();
        let turn = |cell: IVec3| {
            if wraps == IVec3::ZERO { wraps } else { cell.div_euclid(period) * wraps }
        };
        let turns = Block { min: turn(block.min), max: turn(block.max) };
        let parts = turns.points().map(move |turn| Block {
            min: (block.min - turn * period).max(storable.min),
            max: (block.max - turn * period).min(storable.max),
        });
        parts.filter(|part| part.min.cmple(part.max).all())
    }

    /// A bit for each cell of a `block` that lies within one tile.
    #[inline]
    pub fn mask_of(&self, block: Block) -> u64 {
        let [min, max] = [block.min, block.max].map(|cell| cell & (self.side() - 1));
        let along = |axis: usize| {
            let layer = |layer: i32| {
                SIDES[self.dimension - 2][axis] << (layer << (self.bits() * axis as i32))
            };
            (min[axis]..=max[axis]).map(layer).sum::<u64>()
        };
        (0..self.dimension).map(along).fold(u64::MAX, |a, b| a & b)
    }

    /// The smallest block that holds the cells of `tile` whose bits are set in `mask`.
    #[inline]
    pub fn block_of(&self, tile: IVec3, mask: u64) -> Option<Block> {
        if mask == 0 {
            return None;
        }
        let mut block = Block { min: self.cell(tile, 0), max: self.cell(tile, TILE_CELLS - 1) };
        if mask == u64::MAX {
            return Some(block);
        }
        for (axis, side) in SIDES[self.dimension - 2][..self.dimension].iter().enumerate() {
            let is_empty =
                |&layer: &i32| mask & side << (layer << (self.bits() * axis as i32)) == 0;
            let layers = 0..1 << self.bits();
            block.min[axis] += layers.clone().take_while(is_empty).count() as i32;
            block.max[axis] -= layers.rev().take_while(is_empty).count() as i32;
        }
        Some(block)
    }
}

pub(super) fn size_in_cells(domain: &Domain) -> DVec3 {
    domain.cells().map(|n| if n.fract() < SLIVER { n.floor() } else { n })
}

/// The indices of the bits that are set.
pub(crate) fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(index)
    })
}
