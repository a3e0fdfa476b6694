//! A snapshot on its way from the GPU.

use std::sync::OnceLock;

use glam::{Vec2, Vec3};

use super::core::Film;
use super::snapshot::{Snapshot, outline, slots};
use crate::geometry::Kinematics;
use crate::gpu::GpuError;
use crate::grid::solids::Solids;
use crate::grid::state::{State, exports};
use crate::grid::storage::{
    BAND, Block, Coming, Fields, Layout, Named, Span, TILE_CELLS, Tile, Tiles, Units,
};
use crate::scene::Scene;

/// As it arrives, as a snapshot, and as a cache packs that.
const CELL_BYTES: u64 = 256;

/// Any thread may unpack it, while the steps go on.
pub(crate) struct Packed {
    values: Coming,
    layout: Layout,
    tiles: Vec<Tile>,
    units: Units,
    span: Span,
    wet: Option<Block>,
    kinematics: Vec<Kinematics>,
    volume: f64,
    exports: Vec<(&'static str, &'static str)>,
}

impl Packed {
    /// `span` is the step that led to `state`, and `volume` what that was measured to hold.
    pub(in crate::grid) fn read(
        band: &Tiles,
        (state, solids): (&State, &Solids),
        (scene, units, span): (&Scene, Units, Span),
        (wet, kinematics): (&[Block], Vec<Kinematics>),
        volume: f64,
    ) -> Result<Self, GpuError> {
        band.engine().phase("snapshot");
        let carried = state.named();
        let [shape, flow, matter, film] =
            band.run("snapshot", &[carried.bindings(), solids.named().bindings()].concat());
        let exports = Vec::from_iter(exports(scene));
        let names = ["regions"].into_iter().chain(exports.iter().map(|&(field, _)| field));
        let own = names.filter_map(|name| Some((name, carried.get(name)?.clone())));
        let values = Named::from_iter(own.chain([
            ("shown_shape", shape),
            ("shown_flow", flow),
            ("shown_matter", matter),
            ("shown_film", film),
        ]))
        .begin_download(band)?;
        let (layout, tiles, wet) =
            (band.layout, band.list().to_vec(), wet.iter().copied().reduce(Block::union));
        Ok(Self { values, layout, tiles, units, span, wet, kinematics, volume, exports })
    }

    /// Roughly the most memory that it takes on its way to a frame's files.
    pub fn bytes(&self) -> u64 {
        (self.tiles.len() * TILE_CELLS) as u64 * CELL_BYTES
    }

    pub fn unpack(self) -> Result<Snapshot, GpuError> {
        let Self { values, layout, tiles, units, span, wet, kinematics, volume, exports } = self;
        let values = values.finish()?;
        let phi =
            Vec::from_iter(values.scalars("shown_shape.offset_phi").map(|it| it + BAND as f32));
        let solids = Vec::from_iter(values.scalars("shown_shape.solid_distance"));
        let normals = values.all("shown_film.normal").map(Vec3::from);
        let films = normals.zip(values.scalars("shown_film.sunk"));
        let films = Vec::from_iter(films.map(|(normal, sunk)| Film { normal, sunk }));
        let flows = values.all("shown_flow.velocity").zip(values.scalars("shown_flow.pressure"));
        let pairs = |a, b| values.scalars(a).zip(values.scalars(b)).map(Vec2::from);
        let (cell, pascals) = (units.cell as f32, span.pascals(&units).unwrap_or(0.0) as f32);
        Ok(Snapshot {
            layout,
            units,
            time: span.end,
            volume,
            wet,
            kinematics,
            slots: slots(&layout, &tiles),
            outline: outline(&phi, &solids, &films),
            solids,
            phi,
            dye: values.all("shown_shape.dye").map(Vec2::from).collect(),
            flow: flows.map(|(u, p)| (Vec3::from(u) * cell).extend(p * pascals)).collect(),
            substance: pairs("shown_matter.density", "shown_matter.viscosity")
                .map(|pair| pair * Vec2::new(units.density as f32, 1.0))
                .collect(),
            concentration: values.scalars("shown_matter.concentration").collect(),
            shares: values.scalars("shown_matter.share").collect(),
            films,
            cores: OnceLock::new(),
            tiles,
            regions: pairs("regions.number", "regions.depth").collect(),
            exports: exports
                .iter()
                .map(|&(field, name)| (field, values.scalars(name).collect()))
                .collect(),
        })
    }
}
