//! Solids, walls and the plugs of inflows, as the grid sees them.

mod inflows;
mod obstacles;
mod shapes;
mod wgsl;

pub(crate) use inflows::PLUG;
pub(super) use inflows::surroundings;
pub(super) use obstacles::{Obstacles, SolidTables, Solids, speed};
pub(super) use shapes::Shapes;
pub(super) use wgsl::wgsl;
