//! Pictures of the Lagrangian method's triangles, lighter where the liquid is faster.

use glam::{Vec2, Vec3};
use image::RgbImage;

use super::backdrop::Backdrop;
use super::canvas::Canvas;
use super::color;
use crate::fem::Fields;
use crate::scene::Scene;

/// Triangles that are fewer pixels across than this are drawn without their edges.
const LEGIBLE: f64 = 4.0;

pub(crate) struct TrianglePainter<'a> {
    scene: &'a Scene,
    backdrop: Backdrop<'a>,
    /// The greatest speed so far, or else one that is small for the scene.
    fastest: f64,
}

impl<'a> TrianglePainter<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let fastest = 1e-4 * scene.domain.cell / scene.time.end;
        Self { scene, backdrop: Backdrop::new(scene), fastest }
    }

    pub fn draw(&mut self, fields: &Fields) -> RgbImage {
        let (mesh, mut canvas) = (&fields.mesh, Canvas::new(self.backdrop.size));
        self.fastest = fields.velocity.iter().map(|it| it.length()).fold(self.fastest, f64::max);
        let places =
            Vec::from_iter(mesh.points.iter().map(|&point| self.backdrop.place(point).extend(1.0)));
        let own = |region: usize| color::linear(self.scene.materials[region].color);
        for cell in &mesh.cells {
            let (nodes, own) = ([0, 1, 2].map(|k| cell.nodes[k]), own(cell.region));
            let levels = Vec3::from(
                nodes.map(|node| (fields.velocity[node].length() / self.fastest) as f32),
            );
            canvas.triangle(nodes.map(|node| places[node]), |shares| {
                (
                    (own * (own + 0.9) * 0.42).lerp(own.lerp(Vec3::ONE, 0.3), levels.dot(shares)),
                    Vec2::ZERO,
                )
            });
        }
        let ink = |region: usize| own(region) * own(region) * 0.25;
        for cell in
            mesh.cells.iter().filter(|_| self.scene.domain.cell > LEGIBLE * self.backdrop.pixel)
        {
            let edges = (0..3).map(|k| [k, (k + 1) % 3].map(|k| cell.nodes[k]));
            for ends in edges.filter(|[a, b]| a < b) {
                canvas.line(ends.map(|node| places[node]), 0.7, ink(cell.region), 0.4);
            }
        }
        for side in mesh.sides() {
            canvas.line([0, 1].map(|k| places[side.nodes[k]]), 1.5, ink(side.region), 1.0);
        }
        let light = canvas.light();
        let still = Vec::from_iter(self.scene.solids.iter().map(|solid| solid.motion.at(0.0)));
        self.backdrop.frame((0.0, &still), |index, _, _| light[index])
    }
}
