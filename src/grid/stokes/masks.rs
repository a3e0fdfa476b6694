//! What the host knows of each tile: masks with a bit for each cell.

use crate::gpu::{Buffer, Field, GpuError, bind};
use crate::grid::storage::{Block, Layout, Tile, Tiles, joined};

/// Half a tile's masks, as `shaders/stokes/masks.wgsl` writes them.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Half {
    wet: u32,
    solved: u32,
    kept: u32,
    vents: u32,
    links: [u32; 3],
    /// Its first bit, and then the marks.
    touches: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct TileMasks {
    pub tile: Tile,
    /// Holds liquid.
    pub wet: u64,
    /// Holds something that the solve reads or writes.
    pub solved: u64,
    /// Has a pressure.
    pub kept: u64,
    /// Has a pressure, and is open to a cell that has none.
    pub vents: u64,
    /// Has a pressure, and is open to one below it along each axis.
    pub links: [u64; 3],
    /// Whether any stress here acts on a solid that is not free, or lies at an open wall.
    pub touches: bool,
    /// A bit for each free solid that the liquid here may push. Several solids share each bit.
    pub marks: u32,
}

pub(crate) struct Masks {
    pub layout: Layout,
    pub tiles: Vec<TileMasks>,
}

impl Masks {
    pub fn read(band: &Tiles, flags: &Field, masks: &mut Buffer) -> Result<Self, GpuError> {
        band.engine().make_room::<[Half; 2]>(masks, band.list().len());
        band.run_per_tile("tile_masks", 2, bind![flags, masks]);
        let join = |low: u32, high: u32| u64::from(low) | u64::from(high) << 32;
        let whole = |(&tile, [low, high]): (&Tile, &[Half; 2])| TileMasks {
            tile,
            wet: join(low.wet, high.wet),
            solved: join(low.solved, high.solved),
            kept: join(low.kept, high.kept),
            vents: join(low.vents, high.vents),
            links: [0, 1, 2].map(|axis| join(low.links[axis], high.links[axis])),
            touches: (low.touches | high.touches) & 1 != 0,
            marks: (low.touches | high.touches) >> 1,
        };
        let tiles = band.engine().read_with(masks, band.list().len(), |halves| {
            band.list().iter().zip(halves).map(whole).collect()
        })?;
        Ok(Self { layout: band.layout, tiles })
    }

    /// Blocks round the cells that hold liquid.
    pub fn wet(&self) -> Vec<Block> {
        joined(self.blocks(|masks| masks.wet).map(|(_, block)| block))
    }

    /// Each tile that has a bit set in the mask that `pick` takes, with a block round those cells.
    pub fn blocks(&self, pick: impl Fn(&TileMasks) -> u64) -> impl Iterator<Item = (Tile, Block)> {
        let block = move |masks: &TileMasks| self.layout.block_of(masks.tile.place, pick(masks));
        self.tiles.iter().filter_map(move |masks| Some((masks.tile, block(masks)?)))
    }
}
