//! Where diluted liquid really is: at the core of the sheet, thread or film that carries it.

use glam::{IVec3, Mat3, Vec3};
use rayon::prelude::*;

use crate::grid::storage::{BAND, Block, Layout, TILE_CELLS, Tile};

/// Cells further than this from diluted liquid are no corner of a point in it.
const CORE_REACH: f32 = 1.8;
/// Liquid that is less diluted than this is shown as it is carried.
const FULL: f32 = 0.97;
/// The width of the Gaussian that finds the middle of the liquid, and how far it is summed, in cells.
const WIDTH: f32 = 1.2;
const REACH: i32 = 3;
/// Each leaves a fifth of the way to the middle.
const MEAN_SHIFTS: usize = 3;
/// What carries diluted liquid reaches at least this many cells from its middle.
const HALF_CARRIED: f32 = 0.6;
/// An outline that is sunk this many cells into a solid is wholly a film's.
const FILM_SUNK: f32 = 0.3;
/// A smaller share is shown as this.
const LEAST_SHARE: f32 = 1e-4;

/// What a point knows of the diluted liquid beside it. The default is for liquid that is not diluted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Core {
    /// To the middle of the liquid, in cells.
    pub offset: Vec3,
    /// The logarithm of the liquid's width, as a share of that of what carries it.
    pub log_scale: f32,
    /// From 0 to 1, and that times how much further from its solid the point is than a film's core.
    is_film: f32,
    height: f32,
}

/// In cells, as `shown_film` in `shaders/readout/snapshot.wgsl`.
#[derive(Clone, Copy)]
pub(super) struct Film {
    pub normal: Vec3,
    pub sunk: f32,
}

/// A snapshot's fields, as far as they tell where its cores are.
pub(super) struct Carrier<'a> {
    pub layout: &'a Layout,
    pub slots: &'a [u32],
    pub phi: &'a [f32],
    pub outline: &'a [f32],
    pub solids: &'a [f32],
    pub shares: &'a [f32],
    pub films: &'a [Film],
}

impl Carrier<'_> {
    /// Laid out as a field, or empty if nothing on `tiles` is diluted.
    pub fn cores(&self, tiles: &[Tile]) -> Vec<Core> {
        let indices = |tile: &Tile| (tile.slot as usize * TILE_CELLS..).take(TILE_CELLS);
        if !tiles.iter().flat_map(indices).any(|index| self.is_diluted(index)) {
            return Vec::new();
        }
        let of_tile = |&Tile { place, slot }: &Tile| {
            (0..TILE_CELLS).filter_map(move |inset| {
                let index = slot as usize * TILE_CELLS + inset;
                Some((index, self.core(self.layout.cell(place, inset), index)?))
            })
        };
        let found: Vec<_> = tiles.par_iter().flat_map_iter(of_tile).collect();
        let mut cores = vec![Core::default(); self.phi.len()];
        found.into_iter().for_each(|(index, core)| cores[index] = core);
        cores
    }

    fn index(&self, cell: IVec3) -> usize {
        self.layout.locate(self.slots, cell)
    }

    fn is_diluted(&self, index: usize) -> bool {
        self.shares[index] < FULL && self.outline[index] < CORE_REACH
    }

    /// A cell that is not diluted has one too if its neighbour is, or interpolation would bend the core.
    fn core(&self, cell: IVec3, index: usize) -> Option<Core> {
        let mut around = Block { min: cell, max: cell }.grown(self.layout.axes()).points();
        let is_near = self.outline[index] < BAND as f32 - 1.0
            && around.any(|it| self.is_diluted(self.index(it)));
        let (share, Film { normal, sunk }) =
            (self.shares[index].max(LEAST_SHARE), self.films[index]);
        is_near.then(|| {
            // Shrunk about this level, the outline's sunk side comes up to the solid's surface.
            let height = self.solids[index] - share * sunk / (1.0 - share).max(f32::EPSILON);
            let film =
                Core { offset: -height * normal, log_scale: share.ln(), is_film: 1.0, height };
            let is_film = (sunk / FILM_SUNK).min(1.0);
            let free = if is_film < 1.0 { self.free_core(cell, share.ln()) } else { film };
            [film * is_film, free * (1.0 - is_film)].into_iter().sum()
        })
    }

    /// Of a sheet or a thread, which lies in the middle of what carries it.
    fn free_core(&self, cell: IVec3, log_share: f32) -> Core {
        let axes = self.layout.axes();
        let wet = |offset: IVec3| {
            let (own, phi) = (self.index(cell + offset), |at: IVec3| self.phi[self.index(at)]);
            let rise = |axis: IVec3| phi(cell + offset + axis) - phi(cell + offset - axis);
            (self.outline[own] < 0.5).then(|| {
                let slope = Vec3::from(IVec3::AXES.map(|axis| rise(axis * axes)));
                // Only the free surface has a normal.
                let normal = slope * f32::from(self.phi[own] > -1.0);
                (offset.as_vec3(), (0.5 - self.outline[own]).min(1.0), normal)
            })
        };
        let reach = Block { min: -REACH * axes, max: REACH * axes };
        let wet = Vec::from_iter(reach.points().filter_map(wet));
        let (mut middle, mut normals) = (Vec3::ZERO, Mat3::ZERO);
        for _ in 0..MEAN_SHIFTS {
            let (mut sum, mut first) = (f32::MIN_POSITIVE, Vec3::ZERO);
            normals = Mat3::ZERO;
            for &(point, share, n) in &wet {
                let weight =
                    share * (-0.5 * point.distance_squared(middle) / (WIDTH * WIDTH)).exp();
                (sum, first) = (sum + weight, first + weight * (point - middle));
                normals += Mat3::from_cols(n * n.x, n * n.y, n * n.z) * weight;
            }
            middle += first / sum;
        }
        // The normals span the directions in which the liquid is thin: one for a sheet, and two for a thread.
        let trace = |m: Mat3| m.diagonal().element_sum();
        let spread = normals * trace(normals).max(1e-12).recip();
        let thin_axes = trace(spread * spread).max(1.0 / 3.0).recip();
        // This takes each eigenvalue towards 0 or 1. Along the liquid the middle drifts to wherever there is more.
        let sharpened = |m: Mat3| m * m * (3.0 * Mat3::IDENTITY - 2.0 * m);
        Core {
            offset: sharpened(sharpened(spread * thin_axes)) * middle,
            log_scale: log_share / thin_axes,
            ..Core::default()
        }
    }
}

impl Core {
    /// The distance to the liquid itself, given that to what carries it. It is at least `least_scale` as wide as that.
    /// A film carries on into its solid.
    pub fn distance(self, carried: f32, least_scale: f32) -> f32 {
        if self.log_scale == 0.0 {
            return carried;
        }
        let scale = self.log_scale.exp().max(least_scale);
        let apart = self.height + (1.0 - self.is_film) * self.offset.length();
        // Between the cells' centres, φ is shallower than it should be.
        let least = (apart - scale * HALF_CARRIED).max(carried);
        least.min(scale * carried + (1.0 - scale) * apart)
    }
}

impl std::ops::Mul<f32> for Core {
    type Output = Self;

    fn mul(self, weight: f32) -> Self {
        Self {
            offset: self.offset * weight,
            log_scale: self.log_scale * weight,
            is_film: self.is_film * weight,
            height: self.height * weight,
        }
    }
}

impl std::iter::Sum for Core {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |a, b| Self {
            offset: a.offset + b.offset,
            log_scale: a.log_scale + b.log_scale,
            is_film: a.is_film + b.is_film,
            height: a.height + b.height,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A film of 0.3 cell is carried 0.6 deep, and sunk by 1.2.
    #[test]
    fn a_film_reaches_from_its_solid_to_its_own_depth() {
        let layout = Layout { dimension: 2, cells: IVec3::new(8, 8, 1), period: IVec3::ZERO };
        let mut slots = vec![0; layout.page_count()];
        slots[layout.page(IVec3::ZERO)] = 1;
        let length = 2 * TILE_CELLS;
        for height in [0.05, 0.2, 0.29, 0.36, 0.5] {
            let (phi, solids) = (vec![height - 0.6; length], vec![height; length]);
            let carrier = Carrier {
                layout: &layout,
                slots: &slots,
                phi: &phi,
                outline: &phi,
                solids: &solids,
                shares: &vec![0.3 / 1.8; length],
                films: &vec![Film { normal: Vec3::Y, sunk: 1.2 }; length],
            };
            let core = carrier.cores(&[Tile { place: IVec3::ZERO, slot: 1 }])[TILE_CELLS];
            assert_eq!(core.distance(phi[0], 0.0) < 0.0, height < 0.3, "{height}");
        }
    }
}
