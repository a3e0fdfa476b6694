//! What surrounds the liquid in a picture of a 2D scene. Every edge is anti-aliased from its signed distance.

use std::sync::OnceLock;

use glam::{DVec3, Vec2, Vec3, Vec4};
use image::RgbImage;
use rayon::prelude::*;

use super::color::{self, PAPER, smoothstep};
use crate::geometry::Kinematics;
use crate::scene::{PLUG, Scene, Wall};

const WALL: Vec3 = Vec3::new(0.09, 0.10, 0.13);
const NOZZLE: Vec3 = Vec3::new(0.05, 0.055, 0.07);
/// The domain's border, as a share of the picture.
const BORDER: f64 = 0.015;

pub(super) struct Backdrop<'a> {
    scene: &'a Scene,
    pub size: [u32; 2],
    /// In metres.
    pub pixel: f64,
    /// What lies over each pixel: a colour, and how much of the pixel it covers. It is kept if no solid moves.
    solids: OnceLock<Vec<Vec4>>,
}

impl<'a> Backdrop<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let view =
            scene.domain.bounds.size() + 2.0 * BORDER * scene.domain.bounds.size().max_element();
        let size = scene.output.size.unwrap_or(super::size::size_for(view.x / view.y, 800.0));
        let pixel = (view.x / f64::from(size[0])).max(view.y / f64::from(size[1]));
        Self { scene, size, pixel, solids: OnceLock::new() }
    }

    fn point(&self, index: usize) -> DVec3 {
        let [width, height] = self.size.map(|side| side as usize);
        let x = (index % width) as f64 + 0.5 - width as f64 / 2.0;
        let y = height as f64 / 2.0 - (index / width) as f64 - 0.5;
        self.scene.domain.bounds.centre() + DVec3::new(x, y, 0.0) * self.pixel
    }

    /// In pixels from the top left corner.
    pub fn place(&self, point: DVec3) -> Vec2 {
        let offset = ((point - self.scene.domain.bounds.centre()) / self.pixel).as_vec3();
        Vec2::from(self.size.map(|side| side as f32)) / 2.0 + Vec2::new(offset.x, -offset.y)
    }

    /// `liquid` gives what is under the solids, from a pixel's index, its point and the paper there.
    pub fn frame(
        &self,
        (time, kinematics): (f64, &[Kinematics]),
        liquid: impl Fn(usize, DVec3, Vec3) -> Vec3 + Sync,
    ) -> RgbImage {
        let pixels = 0..(self.size[0] * self.size[1]) as usize;
        let solid = |index| self.solid(self.point(index), time, kinematics);
        // Rayon may take up another frame meanwhile on this thread, which would deadlock within `get_or_init`.
        let new = self
            .solids
            .get()
            .is_none()
            .then(|| pixels.clone().into_par_iter().map(solid).collect::<Vec<_>>());
        let solids = match &new {
            Some(own) if self.scene.has_moving_solids() => own,
            _ => self.solids.get_or_init(|| new.clone().unwrap_or_default()),
        };
        let shade = |index: usize| {
            let (solid, down) = (solids[index], index as f32 / pixels.end as f32);
            let paper = PAPER[0].lerp(PAPER[1], down);
            let under = if solid.w < 1.0 { liquid(index, self.point(index), paper) } else { paper };
            under.lerp(solid.truncate(), solid.w)
        };
        color::picture(self.size, &pixels.clone().into_par_iter().map(shade).collect::<Vec<_>>())
    }

    fn solid(&self, point: DVec3, time: f64, kinematics: &[Kinematics]) -> Vec4 {
        let domain = &self.scene.domain;
        let mut layers = Vec4::ZERO;
        let mut paint = |color: Vec3, distance: f64| {
            let cover = (0.5 - distance / self.pixel).clamp(0.0, 1.0) as f32;
            layers = layers.lerp(color.extend(1.0), cover);
        };
        let distances = self.scene.solids.iter().zip(kinematics);
        let distances =
            distances.map(|(solid, it)| (solid, solid.distance_in(&it.pose, point), it.pose));
        if let Some((solid, distance, pose)) = distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
            let mut tone = 0.35 + 0.65 * smoothstep(1.0, 2.5, (-distance / self.pixel) as f32);
            if solid.moves() {
                // Stripes that are fixed to the solid show it turning.
                let along = pose.to_rest(point).element_sum() / self.pixel;
                tone *= 1.0 - 0.2 * smoothstep(-0.2, 0.2, (along / 6.0).sin() as f32);
            }
            paint(color::linear(solid.color) * tone, distance);
        }
        for inflow in &self.scene.inflows {
            let mouth = inflow.mouth(time);
            let offset = point - mouth.center;
            let along = offset.dot(mouth.direction);
            let across = (offset - along * mouth.direction).length();
            let [depth, lip] = PLUG.map(|cells| cells * domain.cell);
            paint(NOZZLE, along.max(-along - depth).max(across - inflow.radius - lip));
        }
        paint(PAPER[1], domain.clearance(point, |_| true));
        paint(WALL, domain.clearance(point, Wall::is_solid));
        (layers.truncate() / layers.w.max(1e-6)).extend(layers.w)
    }
}
