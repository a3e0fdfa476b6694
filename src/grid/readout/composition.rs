//! Which materials are where, more finely than the cells.

use glam::{IVec3, Vec3};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::grid::storage::{Block, Layout};
use crate::grid::tracers::subcells;

/// The share of each material but the first, in 255ths. Each has a cell's subcells in a row, x fastest.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(transparent)]
pub(super) struct Composition(pub Vec<ByteBuf>);

/// Along a cell's side, and in all.
pub(super) fn subcell_counts(layout: &Layout) -> [usize; 2] {
    let side = subcells(layout.dimension);
    [side, side.pow(layout.dimension as u32)]
}

/// From a cell's corner to the centre of each of its subcells.
pub(super) fn subcell_centres(layout: &Layout) -> impl Iterator<Item = Vec3> {
    let [side, _] = subcell_counts(layout);
    let places = Block { min: IVec3::ZERO, max: (side as i32 - 1) * layout.axes() }.points();
    places.map(move |it| (it.as_vec3() + 0.5) / side as f32)
}

pub(super) fn quantised(share: f32) -> u8 {
    (255.0 * share).round() as u8
}

/// Each material's number and its share, if it has any, given those of all the `others` but the first.
pub(super) fn with_first(
    others: usize,
    share: impl Fn(usize) -> f32,
) -> impl Iterator<Item = (usize, f32)> {
    let mut left = 1.0_f32;
    let numbered = move |number: usize| {
        let own = if number == 0 { left } else { left.min(share(number - 1)) };
        left -= own;
        (number, own)
    };
    (0..=others).rev().map(numbered).filter(|(_, share)| *share > 0.0)
}

impl Composition {
    /// At a point in cells.
    pub fn at(
        &self,
        layout: &Layout,
        slots: &[u32],
        point: Vec3,
    ) -> impl Iterator<Item = (usize, f32)> {
        let ([side, count], mut corners) = (subcell_counts(layout), [(0, 0.0); 8]);
        if !self.0.is_empty() {
            let (bits, axes) = (side.ilog2(), layout.axes());
            let shifted = (point * side as f32 - 0.5) * axes.as_vec3();
            let shifted = shifted.clamp(Vec3::splat(-1e6), Vec3::splat(1e6));
            let (base, f) = (shifted.floor().as_ivec3(), shifted - shifted.floor());
            let cells = layout.locate_cube(slots, base >> bits);
            for (corner, offset) in
                corners.iter_mut().zip(Block { min: IVec3::ZERO, max: axes }.points())
            {
                let (own, side) = (base + offset, side as i32);
                let cell = ((own >> bits) - (base >> bits)).dot(IVec3::new(1, 2, 4));
                let within = (own & (side - 1)).dot(IVec3::new(1, side, side * side));
                let weight = (1.0 - offset.as_vec3() - f).abs().element_product();
                *corner = (cells[cell as usize] * count + within as usize, weight);
            }
        }
        with_first(self.0.len(), move |other| {
            corners.iter().map(|&(at, weight)| weight * f32::from(self.0[other][at])).sum::<f32>()
                / 255.0
        })
    }
}
