//! What the camera sees of the stage, kept so that liquid can be drawn into it many times.

use glam::{UVec2, Vec3};
use rayon::prelude::*;

use super::camera::{Camera, Ray};
use super::depths::PATCH;
use super::stage::{Layer, Layers, Stage};
use crate::geometry::Bounds;

/// Where in a pixel on an edge the further samples go.
const SUBSAMPLES: [[f64; 2]; 4] = [[0.125, 0.625], [0.875, 0.375], [0.375, 0.125], [0.625, 0.875]];
/// Light that departs from an even slope by more than this is on an edge.
const CONTRAST: f32 = 0.04;

pub(super) struct Plate {
    pub camera: Camera,
    /// What the stage shows at the middle of each pixel.
    layers: Vec<Layers>,
    /// And at the subsamples, of the pixels on its own edges.
    edges: Vec<Vec<Layers>>,
    /// The light from the middles alone.
    light: Vec<Vec3>,
    /// For each patch: a pixel of it, and the bounds of what shows shadows there.
    patches: Vec<(UVec2, Bounds)>,
}

/// The light from some layers, the farthest first.
pub(super) fn bare(layers: &[Layer]) -> Vec3 {
    layers.iter().fold(Vec3::ZERO, |behind, it| behind.lerp(it.ambient + it.direct, it.opacity))
}

impl Plate {
    pub fn new(stage: &Stage, camera: Camera) -> Self {
        let (layers, edges, light, patches) = Default::default();
        let mut own = Self { camera, layers, edges, light, patches };
        let layers = |index: usize, offset: [f64; 2]| stage.layers(&own.ray(index, offset));
        let middles: Vec<_> = own.pixels().map(|index| layers(index, [0.5; 2])).collect();
        let light: Vec<Vec3> = middles.par_iter().map(|it| bare(it).min(Vec3::ONE)).collect();
        let subsamples = |index| match own.is_edge(&light, index) {
            true => SUBSAMPLES.iter().map(|&offset| layers(index, offset)).collect(),
            false => Vec::new(),
        };
        own.edges = own.pixels().map(subsamples).collect();
        let size = UVec2::from(camera.size);
        let patch = |corner: UVec2| {
            let pixels = (0..PATCH * PATCH).map(|k| corner + UVec2::new(k % PATCH, k / PATCH));
            let points = pixels.filter(|it| it.cmplt(size).all()).flat_map(|pixel| {
                let index = (pixel.x + size.x * pixel.y) as usize;
                let (ray, further) = (own.ray(index, [0.5; 2]), own.edges[index].iter().flatten());
                let matte = middles[index].iter().chain(further).filter(|it| it.is_matte);
                matte.map(move |it| ray.at(it.distance))
            });
            (corner, points.collect())
        };
        let [across, down] = camera.size.map(|side| side.div_ceil(PATCH));
        let corners =
            (0..across * down).into_par_iter().map(|k| PATCH * UVec2::new(k % across, k / across));
        Self { patches: corners.map(patch).collect(), layers: middles, light, ..own }
    }

    /// The light at each pixel. Given what [`Self::patches`] has of a patch, `tracer` gives what finds the light along a ray
    /// there with these layers, or nothing if the stage is bare there.
    pub fn expose<F: Fn(&Ray, &[Layer]) -> Vec3 + Send + Sync>(
        &self,
        tracer: impl Fn(UVec2, Bounds) -> Option<F> + Sync,
    ) -> Vec<Vec3> {
        let tracers: Vec<_> =
            self.patches.par_iter().map(|&(pixel, matte)| tracer(pixel, matte)).collect();
        let (width, patch) = (self.camera.size[0] as usize, PATCH as usize);
        let each = |light: &mut [Vec3], visit: &(dyn Fn(usize, Option<&F>, &mut Vec3) + Sync)| {
            light.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
                let tracers = &tracers[y / patch * width.div_ceil(patch)..];
                for (x, light) in row.iter_mut().enumerate() {
                    visit(x + width * y, tracers[x / patch].as_ref(), light);
                }
            });
        };
        let sample = |index, offset, layers: &[Layer], trace: Option<&F>| {
            trace
                .map_or_else(|| bare(layers), |it| it(&self.ray(index, offset), layers))
                .min(Vec3::ONE)
        };
        let mut rough = self.light.clone();
        each(&mut rough, &|index, trace, light| {
            if trace.is_some() {
                *light = sample(index, [0.5; 2], &self.layers[index], trace);
            }
        });
        let mut light = rough.clone();
        each(&mut light, &|index, trace, light| {
            if self.is_edge(&rough, index) {
                let further = SUBSAMPLES.iter().enumerate().map(|(number, &offset)| {
                    let layers = self.edges[index].get(number).unwrap_or(&self.layers[index]);
                    sample(index, offset, layers, trace)
                });
                *light = further.fold(*light, |a, b| a + b) / (SUBSAMPLES.len() + 1) as f32;
            }
        });
        light
    }

    fn pixels(&self) -> rayon::range::Iter<usize> {
        (0..self.camera.size.map(|side| side as usize).iter().product()).into_par_iter()
    }

    fn ray(&self, index: usize, [x, y]: [f64; 2]) -> Ray {
        let (index, width) = (index as u32, self.camera.size[0]);
        self.camera.ray(f64::from(index % width) + x, f64::from(index / width) + y)
    }

    fn is_edge(&self, light: &[Vec3], index: usize) -> bool {
        let at = |other: usize| light.get(other).unwrap_or(&light[index]).to_vec3a();
        let bend = |stride: usize| {
            (at(index.wrapping_sub(stride)) + at(index + stride) - 2.0 * at(index)).abs()
        };
        bend(1).max(bend(self.camera.size[0] as usize)).max_element() > CONTRAST
    }
}
