//! Pictures of 3D scenes, under studio lights.

use image::RgbImage;

use super::camera::{Camera, Ray};
use super::color;
use super::liquid::Body;
use super::optics::Media;
use super::plate::Plate;
use super::shading::Shader;
use super::shadow::Shadow;
use super::stage::{Layer, Stage};
use crate::grid::Snapshot;
use crate::scene::{Scene, Style};

/// The nodes of the [rough stage](Stage::rough) are at least so many cells apart, and so many pixels.
const ROUGH_CELLS: f64 = 0.5;
const ROUGH_PIXELS: f64 = 3.0;

pub(crate) struct Studio<'a> {
    scene: &'a Scene,
    media: Media,
    /// Unless solids move.
    set: Option<Set<'a>>,
}

/// All that does not depend on the liquid.
struct Set<'a> {
    stage: Stage<'a>,
    plate: Plate,
    /// In metres, in the middle of the domain.
    pixel: f64,
}

impl<'a> Set<'a> {
    fn new(scene: &'a Scene, snapshot: &Snapshot) -> Self {
        let (camera, room, cell) = (Camera::of(scene), scene.domain.bounds, scene.domain.cell);
        let stage = Stage::new(scene, camera.position, snapshot.time(), &snapshot.kinematics);
        let pixel = camera.pixel_at(room.centre());
        let (plate, spacing) =
            (Plate::new(&stage, camera), (ROUGH_CELLS * cell).max(ROUGH_PIXELS * pixel));
        Self { stage: stage.rough(spacing), plate, pixel }
    }
}

impl<'a> Studio<'a> {
    pub fn new(scene: &'a Scene, any: &Snapshot) -> Self {
        Self {
            scene,
            media: Media::of(scene),
            set: (!scene.has_moving_solids()).then(|| Set::new(scene, any)),
        }
    }

    pub fn draw(&self, snapshot: &Snapshot) -> RgbImage {
        let (scene, media, mut own) = (self.scene, &self.media, None);
        let Set { stage, plate, pixel } =
            self.set.as_ref().unwrap_or_else(|| own.insert(Set::new(scene, snapshot)));
        let body = &Body::new(snapshot, (pixel / scene.domain.cell) as f32);
        let shadow =
            (scene.output.style == Style::Studio).then(|| Shadow::cast(body, stage, media));
        let shader = &Shader { stage, body, media, shadow };
        let depths = plate.camera.depths(body.boxes(0.0));
        let light = plate.expose(|pixel, matte| {
            let span = depths.at(pixel);
            let is_shaded = || shader.shadow.as_ref().is_some_and(|it| it.falls_on(matte));
            (span.is_some() || is_shaded())
                .then_some(move |ray: &Ray, layers: &[Layer]| shader.trace(ray, layers, span))
        });
        color::picture(plate.camera.size, &light)
    }
}
