//! Solids, walls and the plugs of inflows, as the grid sees them.

mod free;
mod inflows;
mod obstacles;
mod shapes;
mod wgsl;

pub(super) use free::{stored_tiles, tiles_near};
pub(super) use inflows::surroundings;
pub(super) use obstacles::{Obstacles, SolidTables, Solids, speeds};
pub(super) use shapes::Shapes;
pub(super) use wgsl::wgsl;
