//! The fields at one instant, on the host.

use std::sync::OnceLock;

use glam::{DVec3, IVec3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::composition::{Composition, with_first};
use super::core::{Carrier, Core, Film};
use crate::geometry::Kinematics;
use crate::grid::storage::{Block, Layout, Tile, Units};

/// The liquid's fields at one instant. Points are in metres, with `z` ignored in 2D.
pub struct Snapshot {
    pub(crate) layout: Layout,
    pub(crate) units: Units,
    pub(super) time: f64,
    pub(crate) volume: f64,
    /// The cells that may hold liquid.
    pub(crate) wet: Option<Block>,
    /// Of each of the scene's solids.
    pub(crate) kinematics: Vec<Kinematics>,
    pub(super) slots: Vec<u32>,
    pub(super) phi: Vec<f32>,
    /// As `phi`, but cut off at the solids, or a little way into them under a film.
    pub(super) outline: Vec<f32>,
    /// The distance to the solids.
    pub(super) solids: Vec<f32>,
    pub(super) dye: Vec<Vec2>,
    /// The velocity and the pressure.
    pub(super) flow: Vec<Vec4>,
    /// The density and the viscosity.
    pub(super) substance: Vec<Vec2>,
    /// Under 1 where the liquid is thinner than the level set shows.
    pub(super) concentration: Vec<f32>,
    /// How much of what the outline encloses is liquid.
    pub(super) shares: Vec<f32>,
    pub(super) films: Vec<Film>,
    /// Found when first asked for, and empty if nothing is diluted.
    pub(super) cores: OnceLock<Vec<Core>>,
    pub(super) tiles: Vec<Tile>,
    /// Of each material but the first, its share of each cell's liquid.
    pub(super) material_shares: Vec<Vec<f32>>,
    pub(super) composition: Composition,
    /// From each cell's centre to its liquid's rest coordinates, in cells.
    pub(super) displacements: Vec<Vec3>,
    /// Further scalars, by name. The age is the first.
    pub(super) exports: Vec<(&'static str, Vec<f32>)>,
}

/// What one cell holds. `phi` is in cells, and the rest in SI units.
#[derive(Default)]
pub(crate) struct Cell {
    pub phi: f32,
    pub velocity: Vec3,
    pub pressure: f32,
    pub density: f32,
    pub viscosity: f32,
    pub concentration: f32,
}

pub(super) fn outline(phi: &[f32], solids: &[f32], films: &[Film]) -> Vec<f32> {
    (0..phi.len()).map(|index| phi[index].max(-solids[index] - films[index].sunk)).collect()
}

/// Each page's slot.
pub(super) fn slots(layout: &Layout, tiles: &[Tile]) -> Vec<u32> {
    let mut slots = vec![0; layout.page_count()];
    tiles.iter().for_each(|tile| slots[layout.page(tile.place)] = tile.slot);
    slots
}

impl Snapshot {
    /// The simulated time, in seconds.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The distance to the free surface, negative in the liquid, and capped at four cells.
    /// It carries on a little way into solids, and shows thinner liquid as a cell or two thick.
    pub fn level_set(&self, point: [f64; 3]) -> f64 {
        f64::from(self.phi_at(self.cells(point.into()))) * self.units.cell
    }

    /// The velocity in m/s, which has meaning only in and beside the liquid.
    pub fn velocity(&self, point: [f64; 3]) -> [f64; 3] {
        self.linear(&self.flow, self.cells(point.into())).xyz().as_dvec3().into()
    }

    /// The pressure in Pa. It is 0 in the air, and everywhere before the first step.
    pub fn pressure(&self, point: [f64; 3]) -> f64 {
        self.linear(&self.flow, self.cells(point.into())).w.into()
    }

    /// Whether `point` is in the liquid, and clear of the solids.
    pub(crate) fn holds_liquid(&self, point: DVec3) -> bool {
        let within =
            |(index, weight): (usize, f32)| weight * self.phi[index].max(-self.solids[index]);
        self.corners(self.cells(point)).into_iter().map(within).sum::<f32>() < 0.0
    }

    /// A point in cells, which the methods below take.
    pub(crate) fn cells(&self, metres: DVec3) -> Vec3 {
        self.units.cells(metres).as_vec3()
    }

    pub(crate) fn phi_at(&self, point: Vec3) -> f32 {
        self.linear(&self.phi, point)
    }

    pub(crate) fn solid_at(&self, point: Vec3) -> f32 {
        self.linear(&self.solids, point)
    }

    /// Finds where diluted liquid really is, on all threads. The next two need that.
    pub(crate) fn find_cores(&self) {
        if self.cores.get().is_none() {
            let Self { layout, slots, phi, outline, solids, shares, films, .. } = self;
            let carrier = Carrier { layout, slots, phi, outline, solids, shares, films };
            // Rayon may run another such call meanwhile on this thread, which `get_or_init` would deadlock.
            let _ = self.cores.set(carrier.cores(&self.tiles));
        }
    }

    pub(crate) fn core_at(&self, point: Vec3) -> Core {
        self.found_cores().map_or(Core::default(), |cores| self.linear(cores, point))
    }

    pub(crate) fn core(&self, cell: IVec3) -> Core {
        let own = |cores: &[Core]| cores[self.layout.locate(&self.slots, cell)];
        self.found_cores().map_or(Core::default(), own)
    }

    fn found_cores(&self) -> Option<&[Core]> {
        self.cores.get().map(Vec::as_slice).filter(|cores| !cores.is_empty())
    }

    pub(crate) fn dye_at(&self, point: Vec3) -> Vec2 {
        self.linear(&self.dye, point)
    }

    /// The number and the share of each material that is at `point`.
    pub(crate) fn shares_at(&self, point: Vec3) -> impl Iterator<Item = (usize, f32)> {
        self.composition.at(&self.layout, &self.slots, point)
    }

    /// The same, of all the liquid in a cell.
    pub(crate) fn shares_in(&self, cell: IVec3) -> impl Iterator<Item = (usize, f32)> {
        let index = self.layout.locate(&self.slots, cell);
        with_first(self.material_shares.len(), move |other| self.material_shares[other][index])
    }

    /// The number of the one with the greatest share.
    pub(crate) fn material_at(&self, point: Vec3) -> usize {
        self.shares_at(point).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |it| it.0)
    }

    /// Where the liquid at `point` was at time 0, in metres.
    pub(crate) fn rest_at(&self, point: Vec3) -> DVec3 {
        let rest = point.as_dvec3() + self.linear(&self.displacements, point).as_dvec3();
        self.units.metres(rest) * self.layout.axes().as_dvec3()
    }

    pub(crate) fn age_at(&self, point: Vec3) -> f32 {
        self.linear(&self.exports[0].1, point)
    }

    pub(crate) fn cell(&self, cell: IVec3) -> Cell {
        let index = self.layout.locate(&self.slots, cell);
        let (flow, [density, viscosity]) = (self.flow[index], self.substance[index].into());
        Cell {
            phi: self.phi[index],
            velocity: flow.xyz(),
            pressure: flow.w,
            density,
            viscosity,
            concentration: self.concentration[index],
        }
    }

    /// Each further scalar's name, and its value in a cell.
    pub(crate) fn exports(&self) -> impl Iterator<Item = (&'static str, impl Fn(IVec3) -> f32)> {
        let exports = self.exports.iter();
        exports.map(|(name, values)| (*name, |cell| values[self.layout.locate(&self.slots, cell)]))
    }

    /// The distance in cells to the liquid that is clear of the solids, negative inside it.
    pub(crate) fn outline(&self, cell: IVec3) -> f32 {
        self.outline[self.layout.locate(&self.slots, cell)]
    }

    pub(crate) fn stores(&self, tile: IVec3) -> bool {
        self.slots[self.layout.page(tile)] != 0
    }

    /// The samples round `point`, and their weights. In 2D the last four weigh nothing.
    #[inline(always)]
    fn corners(&self, point: Vec3) -> [(usize, f32); 8] {
        let axes = self.layout.axes().as_vec3();
        let shifted = ((point - 0.5) * axes).clamp(Vec3::splat(-1e6), Vec3::splat(1e6)).to_vec3a();
        let (base, f) = (shifted.floor().as_ivec3(), shifted - shifted.floor());
        let indices = self.layout.locate_cube(&self.slots, base);
        let [x, y, z] = f.to_array().map(|share| [1.0 - share, share]);
        std::array::from_fn(|i| (indices[i], x[i & 1] * y[i >> 1 & 1] * z[i >> 2]))
    }

    pub(super) fn linear<T: Copy + std::ops::Mul<f32, Output = T> + std::iter::Sum>(
        &self,
        values: &[T],
        point: Vec3,
    ) -> T {
        let corners = &self.corners(point)[..1 << self.layout.dimension];
        corners.iter().map(|&(index, weight)| values[index] * weight).sum()
    }
}
