//! Pictures of the grid method's 2D scenes.

use glam::{DVec3, Vec2, Vec3};
use image::RgbImage;

use super::backdrop::Backdrop;
use super::color::{Palette, smoothstep};
use crate::grid::Snapshot;
use crate::scene::Scene;

pub(crate) struct Flat<'a> {
    backdrop: Backdrop<'a>,
    ink: Ink,
}

struct Ink {
    palette: Palette,
    /// In cells.
    pixel: f32,
    /// How strongly the streaks show.
    contrast: f32,
}

impl<'a> Flat<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let backdrop = Backdrop::new(scene);
        let (palette, pixel) = (Palette::of(scene), (backdrop.pixel / scene.domain.cell) as f32);
        // They would hide the layers of several materials.
        let ink =
            Ink { palette, pixel, contrast: if scene.materials.len() > 1 { 0.25 } else { 1.0 } };
        Self { backdrop, ink }
    }

    pub fn draw(&self, snapshot: &Snapshot) -> RgbImage {
        snapshot.find_cores();
        self.backdrop.frame((snapshot.time(), &snapshot.kinematics), |_, point, paper| {
            self.ink.liquid(snapshot, point, paper)
        })
    }
}

impl Ink {
    fn liquid(&self, snapshot: &Snapshot, point: DVec3, paper: Vec3) -> Vec3 {
        let (p, pixel) = (snapshot.cells(point), self.pixel);
        let carried = snapshot.phi_at(p);
        if carried > 1.5 * pixel {
            return paper;
        }
        // However thin it is, it shows as a line.
        let depth = -snapshot.core_at(p).distance(carried, (1.5 * pixel).min(1.0)) / pixel;
        let difference =
            |axis: Vec3| snapshot.phi_at(p + 0.5 * axis) - snapshot.phi_at(p - 0.5 * axis);
        // Neither the outline nor the gleam reaches so many pixels in.
        let slope =
            if depth > 7.5 { Vec2::X } else { Vec2::new(difference(Vec3::X), difference(Vec3::Y)) };
        let depth = depth / slope.length().clamp(0.5, 1.5);
        let own = self.palette.at(snapshot, p);

        // Streaks of dye run along the flow, and fade where they crowd finer than the pixels.
        let dye = |offset: Vec3| snapshot.dye_at(p + offset * pixel).y * 2.5 * std::f32::consts::PI;
        let phase = dye(Vec3::ZERO);
        let crowding = Vec2::new(dye(Vec3::X) - phase, dye(Vec3::Y) - phase).length();
        let streak = smoothstep(-0.5, 0.5, phase.cos());
        let streak = 0.5 + self.contrast * (streak - 0.5) * (1.0 - smoothstep(0.8, 2.0, crowding));
        let body = (own * (own + 0.9) * 0.42).lerp(own.lerp(Vec3::ONE, 0.06), streak);

        // A dark outline, with a gleam inside it on the side of the light.
        let facing = slope.normalize_or_zero().dot(Vec2::new(-0.6, 0.8)).max(0.0);
        let gleam = 0.35
            * facing
            * (1.0 - smoothstep(2.0, 5.0, depth).max(smoothstep(2.5, 3.5, depth * pixel)));
        let body = (own * own * 0.35).lerp(
            body.lerp(Vec3::ONE, gleam),
            smoothstep(0.5, 2.0, depth).max(smoothstep(2.0, 3.0, depth * pixel)),
        );
        paper.lerp(body, (0.5 + depth).clamp(0.0, 1.0))
    }
}
