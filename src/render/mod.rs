//! Scenes and snapshots to pictures, on the CPU.

mod backdrop;
mod camera;
mod canvas;
mod color;
mod depths;
mod flat;
mod flow;
mod liquid;
mod optics;
mod overlay;
mod painter;
mod plate;
mod preview;
mod props;
mod shading;
mod shadow;
mod size;
mod stage;
mod streamlines;
mod studio;
mod triangles;

pub(crate) use camera::Camera;
pub(crate) use painter::{CellPainter, ElementPainter};
pub(crate) use preview::preview;
pub(crate) use props::glass_solids;
