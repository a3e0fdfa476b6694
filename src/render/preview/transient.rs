//! The start of a scene that runs through time, drawn from its shapes.

use glam::{DVec3, Vec2, Vec3};

use super::marks::Marks;
use super::notes;
use crate::geometry::{Bounds, Kinematics, gradient};
use crate::render::backdrop::Backdrop;
use crate::render::camera::{Camera, Ray};
use crate::render::color::{self, smoothstep};
use crate::render::overlay::Overlay;
use crate::render::plate::{Plate, bare};
use crate::render::stage::{Layer, Stage};
use crate::scene::{Liquid, Scene};

/// Solids show faintly through the liquid.
const LIQUID_OPACITY: f32 = 0.8;
/// Of what the domain cuts from a model, which shows through everything.
const CUT_OFF: (Vec3, f32) = (Vec3::new(0.85, 0.03, 0.03), 0.75);

fn start(scene: &Scene) -> Vec<Kinematics> {
    let own = scene.solids.iter();
    own.map(|it| Kinematics { pose: it.pose(0.0, &scene.domain), ..it.motion.at(0.0) }).collect()
}

/// The distance to the liquids' shapes, and the colour there. Where they overlap the last one holds.
fn liquid(scene: &Scene, point: DVec3) -> (f64, Vec3) {
    let nearer = |(least, color): (f64, Vec3), Liquid { shape, material, .. }: &Liquid| {
        let own = shape.distance(point);
        let is_shown = own < least.max(0.0);
        (least.min(own), if is_shown { scene.materials[*material].color } else { color })
    };
    scene.liquids.iter().fold((f64::MAX, Vec3::ZERO), nearer)
}

fn scale(overlay: &mut Overlay, scene: &Scene, pixel: f64) {
    notes::scale(overlay, pixel, &format!(", cells of {}", notes::length(scene.domain.cell)));
}

pub(super) fn flat(scene: &Scene, warnings: &[String]) -> Overlay {
    let backdrop = Backdrop::new(scene);
    let pixel = backdrop.pixel;
    let mut overlay = Overlay::new(backdrop.frame((0.0, &start(scene)), |_, point, paper| {
        let (distance, own) = liquid(scene, point);
        let (depth, own) = ((-distance / pixel) as f32, color::linear(own));
        let body = (own * own * 0.35).lerp(own, smoothstep(0.5, 2.0, depth));
        paper.lerp(body, (0.5 + depth).clamp(0.0, 1.0))
    }));
    let place = &|point| Some(backdrop.place(point));
    Marks { scene, overlay: &mut overlay, place, is_hidden: &|_| false }.draw(|overlay| {
        notes::warnings(overlay, warnings);
        scale(overlay, scene, pixel);
    });
    overlay
}

pub(super) fn solid(scene: &Scene, warnings: &[String]) -> Overlay {
    let camera = Camera::of(scene);
    let stage = &Stage::new(scene, camera.position, 0.0, &start(scene));
    let wet = scene.liquids.iter().map(|it| it.shape.bounds()).fold(Bounds::EMPTY, Bounds::union);
    let set =
        Set { scene, stage, wet: wet.intersection(scene.domain.bounds).grown(scene.domain.cell) };
    let light = Plate::new(stage, camera)
        .expose(|_, _| Some(|ray: &Ray, layers: &[Layer]| set.trace(ray, layers)));
    let mut overlay = Overlay::new(color::picture(camera.size, &light));
    let place =
        &|point| Some(camera.project(point).as_vec3()).filter(|it| it.z > 0.0).map(Vec3::truncate);
    let is_hidden = &|point: DVec3| {
        let (direction, distance) = (point - camera.position).normalize_and_length();
        stage.layers(&Ray { origin: camera.position, direction })[0].distance
            < distance - scene.domain.cell
    };
    Marks { scene, overlay: &mut overlay, place, is_hidden }.draw(|overlay| {
        notes::warnings(overlay, warnings);
        scale(overlay, scene, camera.pixel_at(scene.domain.bounds.centre()));
        let own = camera.placement().inverse();
        notes::axes(overlay, 3, |axis| {
            own.transform_vector3(axis).truncate().as_vec2() * Vec2::new(1.0, -1.0)
        });
    });
    overlay
}

struct Set<'a> {
    scene: &'a Scene,
    stage: &'a Stage<'a>,
    /// Holds the liquid.
    wet: Bounds,
}

impl Set<'_> {
    fn trace(&self, ray: &Ray, layers: &[Layer]) -> Vec3 {
        let (scene, mut light) = (self.scene, bare(layers));
        let beyond = |point: DVec3| -scene.domain.clearance(point, |_| true);
        let body = |point: DVec3| {
            liquid(scene, point).0.max(beyond(point)).max(-self.stage.glass_distance(point))
        };
        if let Some((t, normal)) = self.surface(ray, self.wet, layers[0].distance, body) {
            let own = color::linear(liquid(scene, ray.at(t) - 0.1 * scene.domain.cell * normal).1);
            light = light.lerp(bare(&[self.stage.matte(ray, t, normal, own)]), LIQUID_OPACITY);
        }
        for lattice in scene.cut_lattices.iter().map(|&index| &scene.lattices[index]) {
            let outside = |point: DVec3| lattice.distance(point).max(-beyond(point));
            if let Some((_, normal)) =
                self.surface(ray, lattice.bounds.grown(scene.domain.cell), f64::MAX, outside)
            {
                light = light
                    .lerp(CUT_OFF.0 * (0.3 - 0.7 * normal.dot(ray.direction) as f32), CUT_OFF.1);
            }
        }
        light
    }

    /// Where `ray` first meets a shape within `bounds`, if that is nearer than `limit`, and the normal there.
    fn surface(
        &self,
        ray: &Ray,
        bounds: Bounds,
        limit: f64,
        distance: impl Fn(DVec3) -> f64,
    ) -> Option<(f64, DVec3)> {
        let [near, far] = ray.within(&bounds).filter(|span| span[0] < limit)?;
        let t = self.stage.crossing(ray, [near, far.min(limit)], &distance)?;
        Some((
            t,
            gradient(distance, ray.at(t), 0.2 * self.scene.domain.cell).normalize_or(DVec3::Y),
        ))
    }
}
