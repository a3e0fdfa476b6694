//! A tracer at the start, worked out on the host from the scene's shapes. It is exact for a plane between two liquids.

use glam::{DVec3, IVec3};

use super::declared::{Tracer, subcells};
use super::transport::Cargo;
use crate::gpu::Texel;
use crate::grid::storage::{Block, Tiles, Units};
use crate::grid::surface::start::Sampler;
use crate::scene::Scene;

/// A cell whose centre is further than this from an interface is not cut by it. An implicit shape's distance is only rough.
const UNCUT: f64 = 1.5;
/// A cell whose centre is further than this from the liquid has none, but for what a nozzle holds.
const DRY: f64 = 0.87;
/// What a subcell with no liquid counts for.
const DRY_WEIGHT: f64 = 1e-3;

/// The share of the unit cube about a point where `value + slope · x` is negative.
fn cut_cube(value: f64, slope: DVec3) -> f64 {
    let size = slope.abs() + 1e-4 * slope.abs().max_element() + 1e-12;
    let depth = 0.5 * size.element_sum() - value.abs();
    let term = |corner: IVec3| {
        (-1.0_f64).powi(corner.element_sum()) * (depth - size.dot(corner.into())).max(0.0).powi(3)
    };
    let corners = Block { min: IVec3::ZERO, max: IVec3::ONE }.points();
    let part = corners.map(term).sum::<f64>() / (6.0 * size.element_product());
    if value < 0.0 { 1.0 - part } else { part }
}

/// What is known at a corner of a subcell.
#[derive(Clone, Copy)]
struct Corner {
    value: f64,
    /// The distance to liquid of any other value.
    gap: f64,
    is_wet: bool,
}

/// A subcell's mean, and how much it counts, from its corners and their offsets.
fn subcell(corners: &[(IVec3, Corner)]) -> [f64; 2] {
    let values = || corners.iter().map(|(_, it)| it.value);
    let (low, high) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    let (mut mean, mut slope, count) = (0.0, DVec3::ZERO, corners.len() as f64);
    let axes = corners[corners.len() - 1].0.as_dvec3();
    for (offset, Corner { value, gap, .. }) in corners {
        let distance = if *value == high { -gap } else { *gap } / count;
        mean += distance;
        slope += distance * (4.0 * offset.as_dvec3() - 2.0) * axes;
    }
    let wet = corners.iter().filter(|(_, it)| it.is_wet).count() as f64 / count;
    [low + (high - low) * cut_cube(mean, slope).clamp(0.0, 1.0), wet + DRY_WEIGHT]
}

/// The mean of `cell`'s liquid, and each subcell's value less that.
fn cut_cell(cell: IVec3, axes: IVec3, at: impl Fn(DVec3) -> Corner) -> (f32, [Texel; 4]) {
    let side = subcells(axes.element_sum() as usize) as i32;
    let points = Block { min: IVec3::ZERO, max: side * axes }.points();
    let lattice =
        Vec::from_iter(points.map(|it| at(cell.as_dvec3() + it.as_dvec3() / f64::from(side))));
    let corner = |it: IVec3| lattice[(it.x + (side + 1) * (it.y + (side + 1) * it.z)) as usize];
    let part = |first: IVec3| {
        let offsets = Block { min: IVec3::ZERO, max: axes }.points();
        subcell(&Vec::from_iter(offsets.map(|it| (it, corner(first + it)))))
    };
    let parts =
        Vec::from_iter(Block { min: IVec3::ZERO, max: (side - 1) * axes }.points().map(part));
    let mean = parts.iter().map(|[value, weight]| value * weight).sum::<f64>()
        / parts.iter().map(|[_, weight]| weight).sum::<f64>();
    let mut detail = [Texel::default(); 4];
    let lanes = detail.as_flattened_mut().iter_mut();
    lanes.zip(&parts).for_each(|(lane, [value, _])| *lane = (value - mean) as f32);
    (mean as f32, detail)
}

pub(super) fn cargo<'a>(band: &Tiles, scene: &Scene, units: &Units, of: &'a Tracer) -> Cargo<'a> {
    let (sampler, layout) = (Sampler::new(scene, units), band.layout);
    let at = |point| {
        let (value, gap) = sampler.region(point, &of.at_start);
        Corner { value, gap, is_wet: sampler.phi(point) <= 1e-9 }
    };
    let cells = band.tabulate(|cell| {
        let centre = layout.centre(cell);
        let (Corner { value, gap, .. }, phi) = (at(centre), sampler.phi(centre));
        match sampler.mouth_near(centre).filter(|_| phi > DRY) {
            Some(inflow) => (of.at_inflow[inflow].at(DVec3::ZERO, 0.0) as f32, Default::default()),
            None if gap.max(phi) < UNCUT => cut_cell(cell, layout.axes(), at),
            None => (value as f32, Default::default()),
        }
    });
    let value = band.engine().channel("tracer.value");
    let texel = |&(mean, _): &(f32, _)| {
        let mut texel = Texel::default();
        value.set(&mut texel, [mean]);
        texel
    };
    let detail = |index: usize| band.upload(cells.iter().map(|it| it.1[index]).collect());
    Cargo {
        of,
        tracer: band.upload(cells.iter().map(texel).collect()),
        detail: (0..of.lasting_detail().len()).map(detail).collect(),
    }
}
