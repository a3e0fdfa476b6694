//! The liquid's shadow, as a map across the key light. It has the colour of the light that comes through, and is
//! softer the further it falls.

use glam::{DMat3, DVec3, UVec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::camera::Ray;
use super::color::smoothstep;
use super::depths::Depths;
use super::liquid::{Body, PENUMBRA};
use super::optics::Media;
use super::stage::{LIGHT, Stage};
use crate::geometry::Bounds;

/// A texel is this many cells wide, or more if the map would have over the second number along a side.
const TEXELS: (f64, f64) = (0.6, 200.0);
/// The radius of a shadow's blur, as a share of the way that it falls.
const SOFTNESS: f32 = 0.07;
/// The shadows that have each of these radii, in texels, are blurred together.
const RADII: [usize; 4] = [1, 2, 4, 8];
/// The pieces of liquid that a ray of light is followed through.
const MOST_PIECES: usize = 3;
/// Some of what is scattered goes on.
const GLOW: f32 = 0.15;
/// A smaller loss cannot be seen.
const LEAST_LOSS: f32 = 1e-3;

/// The light that a ray loses, and how far along the ray that begins, times the sum of the loss.
type Texel = glam::Vec4;

pub(super) struct Shadow {
    /// From metres to texels across the light and along it, counted from `corner`.
    to_map: DMat3,
    corner: DVec3,
    size: [usize; 2],
    texels: Vec<Texel>,
    /// Of the liquid and its penumbra, in metres from `corner`.
    depths: Depths,
}

impl Shadow {
    pub fn cast(body: &Body, stage: &Stage, media: &Media) -> Self {
        let (along, cell) = (-LIGHT.normalize(), body.snapshot.units.cell);
        let (u, v) = along.any_orthonormal_pair();
        let axes = DMat3::from_cols(u, v, along);
        let seen: Bounds =
            body.bounds.corners().map(|it| axes.transpose() * it).into_iter().collect();
        let texel = (TEXELS.0 * cell).max(seen.size().xy().max_element() / TEXELS.1);
        let seen = seen.grown(2.0 * RADII[3] as f64 * texel);
        let size = (seen.size().xy() / texel).to_array().map(|side| side as usize + 2);
        let (to_map, corner) = (axes.transpose() / texel, axes * seen.min);
        let depths = Depths::new(
            size.map(|side| side as u32).into(),
            body.boxes(PENUMBRA),
            |point| Some((to_map * (point - corner)).xy()),
            |point| along.dot(point - corner),
        );
        let trace = |index: usize| {
            let place = UVec2::new((index % size[0]) as u32, (index / size[0]) as u32);
            let span = depths.at(place)?;
            let origin = corner + texel * axes * place.as_dvec2().extend(0.0);
            let (loss, [start, fall]) =
                loss((&Ray { origin, direction: along }, span), body, stage, media)?;
            let [start, fall] = [start, fall].map(|metres| (metres / texel) as f32);
            Some((
                loss.extend(loss.element_sum() * start),
                (SOFTNESS * fall).max(1.0).log2().min(3.0),
            ))
        };
        let sharp: Vec<_> = (0..size[0] * size[1]).into_par_iter().map(trace).collect();
        let layer = |level: usize| {
            let share =
                |(texel, own): (Texel, f32)| texel * (1.0 - (own - level as f32).abs()).max(0.0);
            blurred(
                sharp.iter().map(|it| it.map_or(Texel::ZERO, share)).collect(),
                size,
                RADII[level],
            )
        };
        let sum = |a: Vec<Texel>, b: Vec<Texel>| a.iter().zip(b).map(|(a, b)| a + b).collect();
        let texels = (0..RADII.len()).map(layer).reduce(sum).unwrap_or_default();
        Self { to_map, corner, size, texels, depths }
    }

    /// Whether it may fall on any point of `bounds`.
    pub fn falls_on(&self, bounds: Bounds) -> bool {
        if bounds.is_empty() {
            return false;
        }
        let middle = (self.to_map * (bounds.centre() - self.corner)).xy();
        let reach = (self.to_map.abs() * 0.5 * bounds.size()).xy();
        let [first, end] = [middle - reach, middle + reach + 2.0]
            .map(|place| [0, 1].map(|axis| (place[axis] as usize).min(self.size[axis])));
        let row = |y: usize| &self.texels[y * self.size[0]..][first[0]..end[0]];
        (first[1]..end[1]).flat_map(row).any(|texel| texel.truncate().max_element() > LEAST_LOSS)
    }

    /// How far there may be liquid from `point`, towards the light.
    pub fn reach(&self, point: DVec3) -> f64 {
        let (offset, along) = (point - self.corner, -LIGHT.normalize());
        let span = self.depths.at((self.to_map * offset).xy().as_uvec2());
        span.map_or(0.0, |[near, _]| along.dot(offset) - near)
    }

    /// The share of the key light that the liquid leaves at `point`.
    pub fn light(&self, point: DVec3) -> Vec3 {
        let (place, [width, height]) = ((self.to_map * (point - self.corner)).as_vec3(), self.size);
        let (x, y) = (place.x as usize, place.y as usize);
        if place.min_element() < 0.0 || x >= width - 1 || y >= height - 1 {
            return Vec3::ONE;
        }
        let row = |at: usize| self.texels[at].lerp(self.texels[at + 1], place.x - x as f32);
        let texel = row(y * width + x).lerp(row((y + 1) * width + x), place.y - y as f32);
        let start = texel.w / texel.truncate().element_sum().max(1e-4);
        Vec3::ONE - texel.truncate() * smoothstep(-4.0, 0.0, place.z - start)
    }
}

/// The light that `ray` loses to the liquid within `span`, how far along it that begins, and how far the shadow then falls.
fn loss(
    (ray, span): (&Ray, [f64; 2]),
    body: &Body,
    stage: &Stage,
    media: &Media,
) -> Option<(Vec3, [f64; 2])> {
    let (cell, direction) = (body.snapshot.units.cell, ray.direction.as_vec3());
    let start = body.hit(ray, span)?;
    let end = start + stage.reach(&Ray { origin: ray.at(start), ..*ray });
    let (mut light, mut entry, mut exit) = (Vec3::ONE, Some(start), start);
    for _ in 0..MOST_PIECES {
        let Some(t) = entry else { break };
        let point = body.snapshot.cells(ray.at(t));
        let (medium, length) = (
            media.at(body.snapshot, point),
            body.passage(point, (direction, f32::MAX), |_, _| true),
        );
        // Light that meets the surface aslant is turned aside, which gives the shadow a dark rim and a bright core.
        let straight = 0.25 + 0.75 * smoothstep(0.2, 0.95, body.normal(point).dot(-direction));
        light *= (straight * medium.passes(length)).max(GLOW * medium.color * medium.color);
        exit = t + f64::from(length) * cell;
        entry = body.hit(ray, [exit + cell, end.min(span[1])]);
    }
    Some((Vec3::ONE - light, [start, end - exit]))
}

/// By a box, twice along each axis. The map's border is wide enough to stay empty.
fn blurred(mut texels: Vec<Texel>, [width, _]: [usize; 2], radius: usize) -> Vec<Texel> {
    if texels.iter().all(|&texel| texel == Texel::ZERO) {
        return texels;
    }
    let mut last = texels.clone();
    for stride in [1, width, 1, width] {
        std::mem::swap(&mut texels, &mut last);
        let (reach, share) = (radius * stride, ((2 * radius + 1) as f32).recip());
        texels.fill(Texel::ZERO);
        for index in reach + stride..texels.len() - reach {
            texels[index] = texels[index - stride]
                + share * (last[index + reach] - last[index - reach - stride]);
        }
    }
    texels
}
