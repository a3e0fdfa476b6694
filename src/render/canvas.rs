//! Draws triangles and lines, with a depth buffer. Places are in pixels from the top left corner,
//! with the distance from the eye as `z`.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::color::PAPER;

/// The samples along a pixel's side.
const FINE: usize = 2;
/// A line is hidden only by what is nearer than this share of its own distance.
const BIAS: f32 = 0.997;

#[derive(Clone, Copy)]
struct Sample {
    color: Vec3,
    depth: f32,
    flow: Vec2,
}

pub(super) struct Canvas {
    /// In pixels.
    pub size: [usize; 2],
    samples: Vec<Sample>,
}

impl Canvas {
    pub fn new(size: [u32; 2]) -> Self {
        let [width, height] = size.map(|side| FINE * side as usize);
        let paper = |row: usize| PAPER[0].lerp(PAPER[1], row as f32 / height as f32);
        let blank =
            |index| Sample { color: paper(index / width), depth: f32::INFINITY, flow: Vec2::ZERO };
        Self {
            size: size.map(|side| side as usize),
            samples: (0..width * height).map(blank).collect(),
        }
    }

    /// Visits each sample between two corners, with its place.
    fn within(&mut self, low: Vec2, high: Vec2, mut visit: impl FnMut(Vec2, &mut Sample)) {
        let range = |axis: usize| {
            let [low, high] = [low, high].map(|corner| corner[axis] * FINE as f32);
            low as usize..(high.ceil() as usize).min(FINE * self.size[axis])
        };
        for (x, y) in range(1).flat_map(|y| range(0).map(move |x| (x, y))) {
            let place = (Vec2::new(x as f32, y as f32) + 0.5) / FINE as f32;
            visit(place, &mut self.samples[y * FINE * self.size[0] + x]);
        }
    }

    /// `shade` takes the share of each corner, and gives a colour and the flow across the picture.
    pub fn triangle(&mut self, corners: [Vec3; 3], shade: impl Fn(Vec3) -> (Vec3, Vec2)) {
        let ([a, b, c], depths) =
            (corners.map(Vec3::truncate), Vec3::from(corners.map(|corner| corner.z)));
        let area = (b - a).perp_dot(c - a);
        if area == 0.0 || depths.min_element() <= 0.0 {
            return;
        }
        self.within(a.min(b).min(c), a.max(b).max(c), |p, sample| {
            let shares =
                Vec3::from([[b, c], [c, a], [a, b]].map(|[u, v]| (u - p).perp_dot(v - p))) / area;
            let depth = shares.dot(depths.recip()).recip();
            if shares.min_element() > -1e-4 && depth < sample.depth {
                let (color, flow) = shade(shares);
                *sample = Sample { color, depth, flow };
            }
        });
    }

    pub fn line(&mut self, [a, b]: [Vec3; 2], width: f32, color: Vec3, opacity: f32) {
        let (along, reach) = (b.xy() - a.xy(), width / 2.0 + 0.5);
        if a.z.min(b.z) <= 0.0 {
            return;
        }
        self.within(a.min(b).xy() - reach, a.max(b).xy() + reach, |p, sample| {
            let share = (p - a.xy()).dot(along) / along.length_squared();
            let nearest = a.lerp(b, share);
            if (0.0..1.0).contains(&share) && BIAS * nearest.z < sample.depth {
                let cover =
                    ((width / 2.0 - nearest.xy().distance(p)) * FINE as f32 + 0.5).clamp(0.0, 1.0);
                sample.color = sample.color.lerp(color, opacity * cover);
            }
        });
    }

    /// The flow at a place and its distance, if there is any.
    pub fn flow(&self, place: Vec2) -> Option<(Vec2, f32)> {
        let [x, y] = place.to_array().map(|x| (x * FINE as f32) as usize);
        let is_inside = place.min_element() >= 0.0 && x < FINE * self.size[0];
        let sample = self.samples.get(y * FINE * self.size[0] + x).filter(|_| is_inside)?;
        (sample.flow != Vec2::ZERO).then_some((sample.flow, sample.depth))
    }

    /// The colour of each pixel.
    pub fn light(&self) -> Vec<Vec3> {
        let [width, height] = self.size;
        let pixel = |index: usize| {
            let first = FINE * (index / width * FINE * width + index % width);
            let samples =
                (0..FINE * FINE).map(|k| self.samples[first + k / FINE * FINE * width + k % FINE]);
            samples.map(|sample| sample.color).sum::<Vec3>() / (FINE * FINE) as f32
        };
        (0..width * height).map(pixel).collect()
    }
}
