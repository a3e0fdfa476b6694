//! Picks the style of picture that suits a scene.

use image::RgbImage;

use super::flat::Flat;
use super::flow::FlowPainter;
use super::studio::Studio;
use super::triangles::TrianglePainter;
use crate::scene::{AnyScene, ByMethod};
use crate::snapshot::{AnySnapshot, Contents};

/// Draws the frames of one scene, keeping what does not change between them.
pub(crate) enum Painter<'a> {
    Flat(Flat<'a>),
    Studio(Box<Studio<'a>>),
    Triangles(TrianglePainter<'a>),
    Flow(FlowPainter<'a>),
}

impl<'a> Painter<'a> {
    pub fn new(scene: &'a AnyScene) -> Self {
        match &scene.0 {
            ByMethod::Grid(scene) if scene.dimension() == 2 => Self::Flat(Flat::new(scene)),
            ByMethod::Grid(scene) => Self::Studio(Box::new(Studio::new(scene))),
            ByMethod::Lagrangian(scene, _) => Self::Triangles(TrianglePainter::new(scene)),
            ByMethod::Steady(scene) => Self::Flow(FlowPainter::new(scene)),
        }
    }

    /// `snapshot` must be of the painter's own scene.
    pub fn draw(&mut self, snapshot: &AnySnapshot) -> RgbImage {
        match (self, &snapshot.0) {
            (Self::Flat(flat), Contents::Cells(_, cells)) => flat.draw(cells),
            (Self::Studio(studio), Contents::Cells(_, cells)) => studio.draw(cells),
            (Self::Triangles(painter), Contents::Elements { fields, .. }) => painter.draw(fields),
            (Self::Flow(painter), Contents::Elements { fields, is_still }) => {
                painter.draw(fields, *is_still)
            }
            _ => unreachable!("a snapshot of another scene"),
        }
    }
}
