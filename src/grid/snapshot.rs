//! The fields at one instant, on the host.

use glam::{DVec3, IVec3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::Grid;
use super::layout::{Block, Layout};
use super::step::Outcome;
use super::surface::BAND;
use super::units::Units;
use crate::gpu::{GpuError, bind};

/// The liquid's fields at one instant. Points are in metres, with `z` ignored in 2D.
pub struct Snapshot {
    pub(crate) layout: Layout,
    pub(crate) units: Units,
    time: f64,
    pub(crate) volume: f64,
    /// The cells that may hold liquid.
    pub(crate) wet: Option<Block>,
    slots: Vec<u32>,
    phi: Vec<f32>,
    /// As `phi`, but cut off at the solids.
    outline: Vec<f32>,
    dye: Vec<Vec2>,
    /// The velocity and the pressure.
    flow: Vec<Vec4>,
    /// The density and the viscosity.
    substance: Vec<Vec2>,
    /// Each cell's material, and its distance from any other. Empty for a single material.
    tracer: Vec<Vec2>,
}

/// What one cell holds. `phi` is in cells, and the rest in SI units.
#[derive(Default)]
pub(crate) struct Cell {
    pub phi: f32,
    pub velocity: Vec3,
    pub pressure: f32,
    pub density: f32,
    pub viscosity: f32,
    pub material: f32,
}

impl Snapshot {
    pub(super) fn read(grid: &Grid, now: &Outcome) -> Result<Self, GpuError> {
        let (band, units, liquid) = (&grid.band.tiles, grid.units, &now.liquid);
        band.engine().phase("snapshot");
        let (centre, normal) = (&liquid.velocity.centre, &liquid.stress.normal);
        let (surface, liquid_face) = (&liquid.surface.level_set, &now.weights.liquid_face);
        let [shape, flow] = band.run(
            "snapshot",
            bind![surface, centre, normal, liquid_face, solid = grid.solids.solid],
        );
        let fields = [&shape, &flow, &now.weights.material].into_iter().chain(&liquid.tracer);
        let mut fields = band.engine().download(fields, band.field_length())?.into_iter();
        let mut next = || fields.next().unwrap_or_default().into_iter().map(Vec4::from);
        let (surface, flow, material, tracer) = (next(), next(), next(), next());
        let to_si =
            Vec3::splat(units.cell as f32).extend(grid.pascals(now.span).unwrap_or(0.0) as f32);
        Ok(Self {
            layout: band.layout,
            units,
            time: now.span.end,
            volume: now.reading.measurements.volume,
            wet: now.wet.iter().copied().reduce(Block::union),
            slots: band.slots().to_vec(),
            phi: surface.clone().map(|texel| texel.w + BAND as f32).collect(),
            outline: surface.clone().map(|texel| (texel.w + BAND as f32).max(-texel.x)).collect(),
            dye: surface.map(Vec4::yz).collect(),
            flow: flow.map(|texel| texel * to_si).collect(),
            substance: material
                .map(|texel| texel.xz() * Vec2::new(units.density as f32, 1.0))
                .collect(),
            tracer: tracer.map(Vec4::xw).collect(),
        })
    }

    /// The simulated time, in seconds.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The distance to the free surface, negative in the liquid, and capped at four cells.
    /// It carries on a little way into solids.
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

    /// A point in cells, which the methods below take.
    pub(crate) fn cells(&self, metres: DVec3) -> Vec3 {
        self.units.cells(metres).as_vec3()
    }

    pub(crate) fn phi_at(&self, point: Vec3) -> f32 {
        self.linear(&self.phi, point)
    }

    pub(crate) fn dye_at(&self, point: Vec3) -> Vec2 {
        self.linear(&self.dye, point)
    }

    /// The two materials that are nearest to `point`, and how many cells deep it is in the first.
    pub(crate) fn materials_at(&self, point: Vec3) -> ([usize; 2], f32) {
        if self.tracer.is_empty() {
            return ([0; 2], BAND as f32);
        }
        let corners = self.corners(point).map(|(index, weight)| (self.tracer[index], weight));
        let depth = |number: f32| {
            corners
                .iter()
                .map(|(t, weight)| weight * if t.x == number { t.y } else { -t.y })
                .sum::<f32>()
        };
        let mut ranked = corners.map(|(texel, _)| (texel.x, depth(texel.x)));
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (first, depth) = ranked[0];
        let second =
            ranked.iter().map(|entry| entry.0).find(|&number| number != first).unwrap_or(first);
        ([first as usize, second as usize], depth)
    }

    pub(crate) fn cell(&self, cell: IVec3) -> Cell {
        let index = self.layout.locate(&self.slots, cell);
        let (flow, [density, viscosity]) = (self.flow[index], self.substance[index].into());
        let material = self.tracer.get(index).map_or(0.0, |texel| texel.x);
        Cell {
            phi: self.phi[index],
            velocity: flow.xyz(),
            pressure: flow.w,
            density,
            viscosity,
            material,
        }
    }

    /// The distance in cells to the liquid that is clear of the solids, negative inside it.
    pub(crate) fn outline(&self, cell: IVec3) -> f32 {
        self.outline[self.layout.locate(&self.slots, cell)]
    }

    pub(crate) fn stores(&self, tile: IVec3) -> bool {
        self.slots[self.layout.page(tile)] != 0
    }

    fn corners(&self, point: Vec3) -> [(usize, f32); 8] {
        let axes = self.layout.axes();
        let shifted = ((point - 0.5) * axes.as_vec3()).clamp(Vec3::splat(-1e6), Vec3::splat(1e6));
        let (base, f) = (shifted.floor().as_ivec3(), shifted - shifted.floor());
        std::array::from_fn(|i| {
            let corner = IVec3::new(i as i32 & 1, i as i32 >> 1 & 1, i as i32 >> 2);
            let weight = Vec3::select(corner.cmpeq(IVec3::ONE), f, 1.0 - f).element_product();
            (self.layout.locate(&self.slots, base + corner * axes), weight)
        })
    }

    fn linear<T: Copy + std::ops::Mul<f32, Output = T> + std::iter::Sum>(
        &self,
        values: &[T],
        point: Vec3,
    ) -> T {
        self.corners(point).into_iter().map(|(index, weight)| values[index] * weight).sum()
    }
}
