//! Snapshots to pictures, on the CPU.

mod backdrop;
mod camera;
mod canvas;
mod color;
mod flat;
mod flow;
mod liquid;
mod painter;
mod size;
mod stage;
mod streamlines;
mod studio;
mod triangles;

pub(crate) use camera::Camera;
pub(crate) use painter::Painter;
