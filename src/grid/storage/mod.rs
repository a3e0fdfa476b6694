//! Where cells are stored, how kernels run over them, and the units that they work in.

mod band;
mod blur;
mod clock;
mod cover;
mod layout;
pub(super) mod memory;
mod named;
mod plan;
mod readers;
mod reduction;
mod tiles;
mod units;
mod wgsl;

pub(super) use band::{BAND, Band, ledger_tiles};
pub(super) use blur::{blurred, blurred_back};
pub(super) use clock::{Clock, Guess, Span};
pub(super) use cover::{TileNumbers, connected, covering, joined, touched};
pub(crate) use layout::{Block, Layout};
pub(super) use layout::{TILE_CELLS, set_bits};
pub(super) use named::{Coming, Fields, Named, Values, fields};
pub(super) use readers::readers;
pub(super) use reduction::{Reduction, Total};
pub(super) use tiles::{Context, Tile, Tiles};
pub(super) use units::{Units, vector, wetting};
pub(super) use wgsl::{switch, wgsl};
