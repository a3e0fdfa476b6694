//! Picks the style of picture that suits a scene. Each painter keeps what does not change between frames.

use image::RgbImage;

use super::flat::Flat;
use super::flow::FlowPainter;
use super::studio::Studio;
use super::triangles::TrianglePainter;
use crate::grid::Snapshot;
use crate::scene::{AnyScene, ByMethod, Scene};
use crate::snapshot::{AnySnapshot, Contents};

/// For a scene on a grid. It may draw several frames at once.
pub(crate) enum CellPainter<'a> {
    Flat(Flat<'a>),
    Studio(Box<Studio<'a>>),
}

impl<'a> CellPainter<'a> {
    /// `any` of its snapshots will do.
    pub fn new(scene: &'a Scene, any: &Snapshot) -> Self {
        match scene.dimension() {
            2 => Self::Flat(Flat::new(scene)),
            _ => Self::Studio(Box::new(Studio::new(scene, any))),
        }
    }

    pub fn draw(&self, snapshot: &Snapshot) -> RgbImage {
        match self {
            Self::Flat(flat) => flat.draw(snapshot),
            Self::Studio(studio) => studio.draw(snapshot),
        }
    }
}

/// For the other methods. Its scales grow with the frames that it has drawn.
pub(crate) enum ElementPainter<'a> {
    Triangles(TrianglePainter<'a>),
    Flow(FlowPainter<'a>),
}

impl<'a> ElementPainter<'a> {
    pub fn new(scene: &'a AnyScene) -> Self {
        match &scene.0 {
            ByMethod::Grid(scene) | ByMethod::Lagrangian(scene, _) => {
                Self::Triangles(TrianglePainter::new(scene))
            }
            ByMethod::Steady(scene) => Self::Flow(FlowPainter::new(scene)),
        }
    }

    /// `snapshot` must be of the painter's own scene.
    pub fn draw(&mut self, snapshot: &AnySnapshot) -> RgbImage {
        let Contents::Elements { fields, is_still } = &snapshot.0 else {
            unreachable!("a snapshot of another scene")
        };
        match self {
            Self::Triangles(painter) => painter.draw(fields),
            Self::Flow(painter) => painter.draw(fields, *is_still),
        }
    }
}
