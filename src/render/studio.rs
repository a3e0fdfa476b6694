//! Pictures of 3D scenes: a glossy, slightly clear liquid under studio lights.

use glam::Vec3;
use image::RgbImage;
use rayon::prelude::*;

use super::camera::{Camera, Ray};
use super::color::{self, Palette, smoothstep};
use super::liquid::Body;
use super::stage::{HORIZON, LIGHT, Layer, Stage};
use crate::grid::Snapshot;
use crate::scene::Scene;

/// Where in a pixel on an edge the further samples go.
const SUBSAMPLES: [[f64; 2]; 4] = [[0.375, 0.125], [0.875, 0.375], [0.625, 0.875], [0.125, 0.625]];
/// Neighbours that differ by more than this are on an edge.
const CONTRAST: f32 = 0.04;

/// How much of a free solid shows just under the surface, and the share of the domain's size over which that fades.
const CLARITY: [f32; 2] = [0.85, 0.7];

pub(crate) struct Studio<'a> {
    scene: &'a Scene,
    camera: Camera,
    stage: Stage<'a>,
    palette: Palette,
    /// What the stage shows at the middle of each pixel.
    layers: Vec<Vec<Layer>>,
    /// And at the subsamples, of the pixels on its own edges.
    edges: Vec<Vec<Vec<Layer>>>,
}

impl<'a> Studio<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let (camera, start) =
            (Camera::of(scene), Vec::from_iter(scene.solids.iter().map(|it| it.motion.at(0.0))));
        Self {
            scene,
            stage: Stage::new(scene, camera.position, 0.0, &start),
            camera,
            palette: Palette::of(scene),
            layers: Vec::new(),
            edges: Vec::new(),
        }
    }

    pub fn draw(&mut self, snapshot: &Snapshot) -> RgbImage {
        let (width, time) = (self.camera.size[0] as usize, snapshot.time());
        if self.scene.has_moving_solids() {
            self.stage = Stage::new(self.scene, self.camera.position, time, &snapshot.kinematics);
        }
        let pixels = || (0..width * self.camera.size[1] as usize).into_par_iter();
        let ray = |index: usize, [x, y]: [f64; 2]| {
            self.camera.ray((index % width) as f64 + x, (index / width) as f64 + y)
        };
        let is_edge = |picture: &[Vec3], index: usize| {
            let neighbours =
                [index.wrapping_sub(1), index + 1, index.wrapping_sub(width), index + width];
            let differs = |other: &Vec3| (other - picture[index]).abs().max_element() > CONTRAST;
            neighbours.iter().filter_map(|&other| picture.get(other)).any(differs)
        };
        if self.layers.is_empty() || self.scene.has_moving_solids() {
            let layers = |index: usize, offset: [f64; 2]| self.stage.layers(&ray(index, offset));
            self.layers = pixels().map(|index| layers(index, [0.5; 2])).collect();
            let over = |behind: Vec3, layer: &Layer| {
                behind.lerp(layer.ambient + layer.direct, layer.opacity)
            };
            let bare: Vec<Vec3> =
                self.layers.iter().map(|layers| layers.iter().fold(Vec3::ZERO, over)).collect();
            let subsamples =
                |index| SUBSAMPLES.iter().map(|&offset| layers(index, offset)).collect();
            self.edges = pixels()
                .map(|index| if is_edge(&bare, index) { subsamples(index) } else { Vec::new() })
                .collect();
        }
        let body = Body::new(snapshot);
        let rough: Vec<Vec3> = pixels()
            .map(|index| self.trace(&ray(index, [0.5; 2]), &self.layers[index], &body))
            .collect();
        let refine = |index: usize| {
            if !is_edge(&rough, index) {
                return rough[index];
            }
            let sample = |(number, &offset): (usize, &[f64; 2])| {
                self.trace(
                    &ray(index, offset),
                    self.edges[index].get(number).unwrap_or(&self.layers[index]),
                    &body,
                )
            };
            SUBSAMPLES.iter().enumerate().map(sample).fold(rough[index], |a, b| a + b) / 5.0
        };
        color::picture(self.camera.size, &pixels().map(refine).collect::<Vec<_>>())
    }

    fn trace(&self, ray: &Ray, layers: &[Layer], body: &Body) -> Vec3 {
        let hit = body.hit(ray, layers[0].distance);
        let start = hit.map_or(Vec3::ZERO, |distance| self.liquid(ray, distance, &layers[0], body));
        // The liquid ends a little short of the solids, and must not show them through the gap.
        let slack = 0.4 * self.scene.domain.cell;
        let visible = layers
            .iter()
            .filter(|layer| hit.is_none_or(|distance| layer.distance < distance - slack));
        let light = visible.fold(start, |behind, layer| {
            let mut own = layer.ambient;
            if layer.direct.max_element() * layer.opacity > 0.004 {
                let point = ray.at(layer.distance);
                let light = body.light(&Ray { origin: point, direction: LIGHT });
                let glow = self.palette.mean();
                own = own * body.openness(point, layer.normal)
                    + layer.direct * (0.3 * glow).lerp(Vec3::ONE, light);
            }
            // Glass would wash out the liquid's colour.
            behind.lerp(own, if hit.is_some() { 0.3 * layer.opacity } else { layer.opacity })
        });
        light.min(Vec3::ONE)
    }

    fn liquid(&self, ray: &Ray, distance: f64, behind: &Layer, body: &Body) -> Vec3 {
        let (point, view) = (ray.at(distance), ray.direction.as_vec3());
        let p = body.snapshot.cells(point);
        let normal = body.normal(p);
        let own = self.palette.at(body.snapshot, p - 0.3 * normal, 0.5);
        let lifted = point + normal.as_dvec3() * 0.6 * self.scene.domain.cell;
        let light =
            body.light(&Ray { origin: lifted, direction: LIGHT }) * self.stage.light(lifted);
        let open = body.openness(point, normal);

        // Light that passes through is deepened by the liquid in its way.
        let scale = (body.snapshot.layout.cells.max_element() as f32 / 12.0).max(4.0);
        let thickness = body.thickness(p, view.refract(normal, 1.0 / 1.45), 2.0 * scale) / scale;
        let through = own.max(Vec3::splat(1e-3)).powf(0.9 + 0.6 * thickness);
        let wrapped = ((normal.dot(LIGHT.as_vec3()) + 0.4) / 1.4).max(0.0);
        let mut inside = through * (0.5 + 0.1 * normal.y) * (0.35 + 0.65 * open)
            + own * 0.55 * wrapped * (0.3 + 0.7 * light);
        if behind.is_free {
            let depth = ((behind.distance - distance)
                / self.scene.domain.bounds.size().max_element())
            .max(0.0) as f32;
            let seen =
                (behind.ambient + behind.direct) * own.max(Vec3::splat(1e-3)).powf(0.4 + depth);
            inside = inside.lerp(seen, CLARITY[0] * (-depth / CLARITY[1]).exp());
        }

        let fresnel = 0.04 + 0.96 * (1.0 + normal.dot(view).min(0.0)).powi(5);
        inside.lerp(sky(view.reflect(normal), light) * open, fresnel.min(0.5))
    }
}

/// What a mirror shows along `direction`: the backdrop and two soft lamps.
fn sky(direction: Vec3, key_light: f32) -> Vec3 {
    let lamp = |towards: Vec3, edge: f32| {
        smoothstep(edge - 0.035, edge + 0.02, direction.dot(towards.normalize()))
    };
    let lamps = 17.0 * key_light * lamp(LIGHT.as_vec3(), 0.95)
        + 9.0 * lamp(Vec3::new(-0.55, 0.12, 0.83), 0.955)
        + 5.0 * lamp(Vec3::new(0.9, 0.25, -0.35), 0.93);
    HORIZON * (0.45 + 0.3 * direction.y) + lamps
}
