//! Snapshots to pictures, on the CPU.

mod backdrop;
mod camera;
mod canvas;
mod color;
mod flat;
mod flow;
mod liquid;
mod size;
mod stage;
mod streamlines;
mod studio;
mod triangles;

use image::RgbImage;

pub(crate) use flow::FlowPainter;
pub(crate) use triangles::TrianglePainter;

use crate::grid::Snapshot;
use crate::scene::Scene;

/// Draws the frames of one scene, keeping what does not change between them.
pub(crate) enum Renderer<'a> {
    Flat(flat::Flat<'a>),
    Studio(Box<studio::Studio<'a>>),
}

impl<'a> Renderer<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        match scene.dimension() {
            2 => Self::Flat(flat::Flat::new(scene)),
            _ => Self::Studio(Box::new(studio::Studio::new(scene))),
        }
    }

    pub fn draw(&mut self, snapshot: &Snapshot) -> RgbImage {
        match self {
            Self::Flat(flat) => flat.draw(snapshot),
            Self::Studio(studio) => studio.draw(snapshot),
        }
    }
}
