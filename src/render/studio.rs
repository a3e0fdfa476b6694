//! Pictures of 3D scenes, under studio lights.

use image::RgbImage;

use super::camera::Camera;
use super::color;
use super::liquid::Body;
use super::optics::Media;
use super::plate::Plate;
use super::shading::Shader;
use super::shadow::Shadow;
use super::stage::Stage;
use crate::grid::Snapshot;
use crate::scene::{Scene, Style};

pub(crate) struct Studio<'a> {
    scene: &'a Scene,
    media: Media,
    /// Unless solids move.
    set: Option<(Stage<'a>, Plate)>,
}

fn set<'a>(scene: &'a Scene, snapshot: &Snapshot) -> (Stage<'a>, Plate) {
    let camera = Camera::of(scene);
    let stage = Stage::new(scene, camera.position, snapshot.time(), &snapshot.kinematics);
    let plate = Plate::new(&stage, camera);
    (stage, plate)
}

impl<'a> Studio<'a> {
    pub fn new(scene: &'a Scene, any: &Snapshot) -> Self {
        Self {
            scene,
            media: Media::of(scene),
            set: (!scene.has_moving_solids()).then(|| set(scene, any)),
        }
    }

    pub fn draw(&self, snapshot: &Snapshot) -> RgbImage {
        let (scene, media, mut own) = (self.scene, &self.media, None);
        let (stage, plate) = self.set.as_ref().unwrap_or_else(|| own.insert(set(scene, snapshot)));
        let pixel = plate.camera.pixel_at(scene.domain.bounds.centre()) / scene.domain.cell;
        let body = &Body::new(snapshot, pixel as f32);
        let shadow =
            (scene.output.style == Style::Studio).then(|| Shadow::cast(body, stage, media));
        let shader = Shader { stage, body, media, shadow };
        color::picture(plate.camera.size, &plate.expose(|ray, layers| shader.trace(ray, layers)))
    }
}
