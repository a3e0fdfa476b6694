//! Tracing rays against the liquid.

use std::ops::{Add, Mul, Sub};
use std::sync::OnceLock;

use glam::{DVec3, IVec3, Vec3, Vec3A};
use rayon::prelude::*;

use super::camera::Ray;
use super::color::smoothstep;
use crate::geometry::Bounds;
use crate::grid::{Block, Snapshot};

/// What is read where nothing is stored, in cells.
const FAR: f32 = 3.5;
/// A brick is a cube of 4³ cells' spans, and so holds 5³ samples.
const BRICK: Block = Block { min: IVec3::ZERO, max: IVec3::splat(4) };
const MAX_STEPS: usize = 4000;
/// In cells: elsewhere, and within what carries diluted liquid.
const LEAST_STEPS: [f32; 2] = [0.4, 0.05];
/// Within the liquid a step is at least the first of these, and passes the nearest surface by at most half the second.
const LEAST_PASSAGE: [f32; 2] = [0.25, 1.0];
/// A longer step than this into what carries diluted liquid may have passed the liquid itself.
const LONG_STEP: f32 = 0.1;
/// Diluted liquid is drawn at least this share as wide as what carries it, or the steps of a ray would miss it.
const LEAST_SCALE: f32 = 0.25;
/// A thread is carried this many cells wide at least, and is drawn this many pixels wide at least.
const THINNEST: [f32; 2] = [2.4, 1.5];

/// The widest soft edge of its shadow on itself, in cells.
pub(super) const PENUMBRA: f32 = 2.0;

/// The distance to the liquid, in bricks that overlap so that a sample needs only one.
pub(super) struct Body<'a> {
    pub snapshot: &'a Snapshot,
    /// In metres.
    pub bounds: Bounds,
    /// The least share of its carrier's width that diluted liquid is drawn with.
    least_scale: f32,
    places: Block,
    /// In cells: where the bricks begin, and their size in all.
    first_sample: Vec3A,
    extent: Vec3A,
    bricks: Vec<Option<Brick>>,
}

struct Brick {
    /// The cell of its first sample.
    corner: IVec3,
    distances: Box<[f32]>,
    is_diluted: bool,
    /// Central differences of those, found when first needed.
    slopes: OnceLock<Box<[Vec3A]>>,
}

/// Where a point is in a brick: the sample below it, and the share of the way to the next.
#[derive(Clone, Copy)]
struct Inset {
    first: usize,
    share: Vec3A,
}

impl Inset {
    #[inline(always)]
    fn linear<T>(self, samples: &[T]) -> T
    where
        T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f32, Output = T>,
    {
        let own = &samples[self.first..self.first + 32];
        let mix = |a: T, b: T, t: f32| a + (b - a) * t;
        let row = |at: usize| mix(own[at], own[at + 1], self.share.x);
        let layer = |at: usize| mix(row(at), row(at + 5), self.share.y);
        mix(layer(0), layer(25), self.share.z)
    }
}

impl<'a> Body<'a> {
    /// A `pixel` is this many cells wide.
    pub fn new(snapshot: &'a Snapshot, pixel: f32) -> Self {
        snapshot.find_cores();
        let least_scale = (THINNEST[1] * pixel / THINNEST[0]).clamp(LEAST_SCALE, 1.0);
        let swelling = ((THINNEST[1] * pixel - THINNEST[0]) / 2.0).clamp(0.0, 1.5);
        let nowhere = Block { min: IVec3::splat(-100), max: IVec3::splat(-100) };
        let cells = snapshot.wet.unwrap_or(nowhere).grown(IVec3::splat(3));
        let places = Block { min: cells.min >> 2, max: cells.max >> 2 };
        let last = snapshot.layout.cells - 1;
        let wraps = snapshot.layout.period.signum().as_vec3();
        let brick = |place: IVec3| {
            let value = |cell: IVec3| {
                // A periodic domain is shown once, cut at its sides.
                let beyond = (-cell).max(cell - last).as_vec3() - 0.5;
                (snapshot.outline(cell) - swelling)
                    .max((beyond * wraps - FAR * (1.0 - wraps)).max_element())
            };
            let is_stored =
                snapshot.stores(place.clamp(IVec3::ZERO, last >> 2)) || snapshot.stores(place);
            let cells = || BRICK.points().map(|inset| 4 * place + inset);
            let distances: Box<[f32]> = is_stored.then(|| cells().map(value).collect())?;
            let is_diluted = distances.iter().any(|&distance| distance < 1.0)
                && cells().any(|cell| snapshot.core(cell).log_scale < 0.0);
            Some(Brick { corner: 4 * place, distances, is_diluted, slopes: OnceLock::new() })
        };
        let [min, max] =
            [cells.min, cells.max + 1].map(|cell| snapshot.units.metres(cell.as_dvec3()));
        let bricks = places.points().collect::<Vec<_>>().into_par_iter().map(brick).collect();
        let (first_sample, extent) =
            ((4 * places.min).as_vec3a() + 0.5, (4 * places.size()).as_vec3a());
        Self {
            snapshot,
            bounds: Bounds { min, max },
            least_scale,
            places,
            first_sample,
            extent,
            bricks,
        }
    }

    /// Boxes that hold every point which is in the liquid, or within `margin` cells of it.
    pub fn boxes(&self, margin: f32) -> impl Iterator<Item = Bounds> {
        self.places.points().zip(&self.bricks).filter_map(move |(place, brick)| {
            let Brick { distances, is_diluted, .. } = brick.as_ref()?;
            let reach = margin.max(f32::from(*is_diluted));
            let near = BRICK.points().zip(distances).filter(|(_, distance)| **distance < reach);
            let [min, max] =
                near.map(|(it, _)| [it; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
            let [min, max] = [min - 1, max + 1].map(|inset| {
                let sample = 4 * place + inset.clamp(BRICK.min, BRICK.max);
                self.snapshot.units.metres(sample.as_dvec3() + 0.5)
            });
            Some(Bounds { min, max })
        })
    }

    /// In cells, at a point in cells.
    fn distance(&self, point: Vec3) -> f32 {
        self.within(self.carried(point), point)
    }

    /// The same, given what is `carried` there.
    fn within(&self, carried: (f32, bool), point: Vec3) -> f32 {
        match carried {
            (distance, true) if distance < 1.0 => {
                let own = self.snapshot.core_at(point).distance(distance, self.least_scale);
                own.max(-self.snapshot.solid_at(point))
            }
            (distance, _) => distance,
        }
    }

    /// The distance to what carries the liquid, and whether that may be diluted.
    #[inline(always)]
    fn carried(&self, point: Vec3) -> (f32, bool) {
        let own =
            |(brick, inset): (&Brick, Inset)| (inset.linear(&brick.distances), brick.is_diluted);
        self.locate(point).map_or((FAR, false), own)
    }

    #[inline(always)]
    fn locate(&self, point: Vec3) -> Option<(&Brick, Inset)> {
        // Adding this leaves a whole number in the lowest bits, which is much quicker than taking a floor.
        const ROUNDER: f32 = 12_582_912.0;
        let offset = point.to_vec3a() - self.first_sample;
        if !(offset.cmpgt(Vec3A::ZERO) & offset.cmplt(self.extent)).all() {
            return None;
        }
        let rounded = offset - 0.5 + ROUNDER;
        let [x, y, z] = rounded.to_array().map(|it| (it.to_bits() - ROUNDER.to_bits()) as usize);
        let size = self.places.size();
        let brick =
            self.bricks[x / 4 + size.x as usize * (y / 4 + size.y as usize * (z / 4))].as_ref()?;
        Some((
            brick,
            Inset {
                first: x % 4 + 5 * (y % 4) + 25 * (z % 4),
                share: offset - (rounded - ROUNDER),
            },
        ))
    }

    /// The ray's start in cells, its direction, and the cells between which it may meet liquid.
    fn approach(&self, ray: &Ray) -> Option<(Vec3, Vec3, [f32; 2])> {
        let span =
            ray.within(&self.bounds)?.map(|metres| (metres / self.snapshot.units.cell) as f32);
        Some((self.snapshot.cells(ray.origin), ray.direction.as_vec3(), span))
    }

    /// How far along `ray` the liquid begins, if that is from `start` to `limit`.
    pub fn hit(&self, ray: &Ray, [start, limit]: [f64; 2]) -> Option<f64> {
        let cell = self.snapshot.units.cell;
        let (origin, direction, [near, far]) = self.approach(ray)?;
        let (mut t, far) = (near.max((start / cell) as f32), far.min((limit / cell) as f32 + 0.3));
        if t > far {
            return None;
        }
        let mut before = (t, FAR);
        for _ in 0..MAX_STEPS {
            let carried = self.carried(origin + direction * t);
            let is_in_carrier = matches!(carried, (..0.0, true));
            if is_in_carrier && t - before.0 > LONG_STEP {
                t = t.midpoint(before.0);
                continue;
            }
            let distance = self.within(carried, origin + direction * t);
            if distance < 0.0 {
                return Some(
                    f64::from(t + (t - before.0) * distance / (before.1 - distance)) * cell,
                );
            } else if t >= far {
                break;
            }
            before = (t, distance);
            t = far.min(t + (0.9 * distance).max(LEAST_STEPS[usize::from(is_in_carrier)]));
        }
        None
    }

    /// Differences over more than a cell hide the grid.
    pub fn normal(&self, point: Vec3) -> Vec3 {
        // Diluted liquid takes the normal of what carries it, straight out from its core.
        let point = if self.carried(point).1 {
            let core = self.snapshot.core_at(point);
            point + core.offset * (1.0 - core.log_scale.exp().max(self.least_scale).recip())
        } else {
            point
        };
        let Some((brick, inset)) = self.locate(point) else { return Vec3::Y };
        let slopes = brick.slopes.get_or_init(|| {
            let slope = |at: Vec3| {
                Vec3::AXES.map(|axis| self.carried(at + axis).0 - self.carried(at - axis).0)
            };
            BRICK.points().map(|it| slope((brick.corner + it).as_vec3() + 0.5).into()).collect()
        });
        inset.linear(slopes).normalize_or(Vec3A::Y).into()
    }

    /// The share of the light along `ray` that the liquid leaves, with a soft edge. There is none near it past `limit`.
    pub fn light(&self, ray: &Ray, limit: f64) -> f32 {
        let Some((origin, direction, [near, far])) = self.approach(ray) else { return 1.0 };
        let far = far.min((limit / self.snapshot.units.cell) as f32);
        let (mut t, mut light) = (near.max(1.0), 1.0_f32);
        while t < far && light > 0.0 {
            let distance = self.distance(origin + direction * t);
            let penumbra = (0.08 * t + 0.3).min(PENUMBRA);
            light = light.min(smoothstep(-penumbra, penumbra, distance));
            t += (distance - 0.4 * penumbra).max(0.8);
        }
        light
    }

    /// The share of the sky that the liquid leaves to a point with this normal.
    pub fn openness(&self, point: DVec3, normal: Vec3) -> f32 {
        if point.cmplt(self.bounds.min).any() || point.cmpgt(self.bounds.max).any() {
            return 1.0;
        }
        let point = self.snapshot.cells(point);
        let open = |reach: f32| (self.distance(point + normal * reach) / reach).clamp(0.0, 1.0);
        0.5 * (open(1.0) + open(2.2))
    }

    /// How many cells of liquid lie along `direction` from a point on the surface. `visit` is given the middle and the
    /// length of each step, which is at most the `longest`, and says whether to go on.
    pub fn passage(
        &self,
        point: Vec3,
        (direction, longest): (Vec3, f32),
        mut visit: impl FnMut(Vec3, f32) -> bool,
    ) -> f32 {
        let (mut t, mut depth) = (0.0_f32, 0.0_f32);
        for _ in 0..MAX_STEPS {
            let step = (depth + 0.5 * t.min(LEAST_PASSAGE[1])).clamp(LEAST_PASSAGE[0], longest);
            let next = -self.distance(point + direction * (t + step));
            let length = if next > 0.0 { step } else { step * depth / (depth - next).max(1e-6) };
            let goes_on = visit(point + direction * (t + 0.5 * length), length);
            (t, depth) = (t + length, next);
            if !goes_on || next <= 0.0 {
                break;
            }
        }
        t
    }
}
