//! A snapshot on its way from the GPU.

use std::sync::OnceLock;

use glam::{Vec2, Vec3};
use serde_bytes::ByteBuf;

use super::composition::{Composition, quantised};
use super::core::Film;
use super::snapshot::{Snapshot, outline, slots};
use crate::geometry::Kinematics;
use crate::gpu::GpuError;
use crate::grid::solids::Solids;
use crate::grid::state::State;
use crate::grid::storage::{
    BAND, Block, Coming, Fields, Layout, Named, Span, TILE_CELLS, Tile, Tiles, Units, Values,
};
use crate::grid::tracers::{Kind, Tracer, age};

/// As it arrives, as a snapshot, and as a cache packs that.
const CELL_BYTES: u64 = 304;
const TRACER_BYTES: u64 = 112;
/// Rest coordinates are rounded to one part in so many of a cell, so that a cache of them packs well.
const REST_STEPS: f32 = 1024.0;

/// What is needed to unpack a tracer.
struct Shown {
    name: &'static str,
    number: usize,
    kind: Kind,
    detail: Vec<&'static str>,
}

impl Shown {
    fn values(&self, values: &Values) -> Vec<f32> {
        values.scalars(&format!("{}.value", self.name)).collect()
    }

    fn subcells(&self, values: &Values) -> ByteBuf {
        let (shares, width) = (self.values(values), self.detail.len());
        let mut bytes = vec![[0; 4]; width * shares.len()];
        for (first, name) in self.detail.iter().enumerate() {
            let lanes = bytes.iter_mut().skip(first).step_by(width).zip(values.all::<4>(name));
            lanes
                .zip(&shares)
                .for_each(|((own, detail), share)| *own = detail.map(|it| quantised(it + share)));
        }
        bytes.into_flattened().into()
    }
}

/// The scalars that the files have beside the usual ones. A tracer's age stands in for the label's.
fn exports(values: &Values, tracers: &[Shown], time: f64) -> Vec<(&'static str, Vec<f32>)> {
    let mut all = vec![
        ("age", Vec::from_iter(values.scalars("origin.birth").map(|it| age(it, time)))),
        ("shear_rate", values.scalars("shear_rate.value").collect()),
        ("fill", values.scalars("level_set.held").collect()),
    ];
    all.retain(|(_, values)| !values.is_empty());
    for tracer in tracers {
        let Kind::Smooth { export, shown } = tracer.kind else { continue };
        let own = tracer.values(values).into_iter().map(|it| shown(it, time)).collect();
        match all.iter_mut().find(|it| it.0 == export) {
            Some(label) => label.1 = own,
            None => all.push((export, own)),
        }
    }
    all
}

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
    tracers: Vec<Shown>,
}

impl Packed {
    /// `span` is the step that led to `state`, and `volume` what that was measured to hold.
    pub(in crate::grid) fn read(
        band: &Tiles,
        (state, solids): (&State, &Solids),
        (tracers, units, span): (&[Tracer], Units, Span),
        (wet, kinematics): (&[Block], Vec<Kinematics>),
        volume: f64,
    ) -> Result<Self, GpuError> {
        band.engine().phase("snapshot");
        let carried = state.named();
        let [shape, flow, matter, film] =
            band.run("snapshot", &[carried.bindings(), solids.named().bindings()].concat());
        let shown = state.liquid.shown(band, tracers, solids);
        let names = ["origin", "shear_rate"].into_iter();
        let own = names
            .chain(state.liquid.blend.as_ref().map(|_| "level_set"))
            .filter_map(|it| Some((it, carried.get(it)?)));
        let own = own.chain(shown.iter()).map(|(name, field)| (name, field.clone()));
        let tracers = tracers.iter().map(|it| Shown {
            name: it.name,
            number: it.number,
            kind: it.kind,
            detail: it.detail.clone(),
        });
        let tracers = tracers.collect();
        let values = Named::from_iter(own.chain([
            ("shown_shape", shape),
            ("shown_flow", flow),
            ("shown_matter", matter),
            ("shown_film", film),
        ]))
        .begin_download(band)?;
        let (layout, tiles, wet) =
            (band.layout, band.list().to_vec(), wet.iter().copied().reduce(Block::union));
        Ok(Self { values, layout, tiles, units, span, wet, kinematics, volume, tracers })
    }

    /// Roughly the most memory that it takes on its way to a frame's files.
    pub fn bytes(&self) -> u64 {
        (self.tiles.len() * TILE_CELLS) as u64
            * (CELL_BYTES + TRACER_BYTES * self.tracers.len() as u64)
    }

    pub fn unpack(self) -> Result<Snapshot, GpuError> {
        let Self { values, layout, tiles, units, span, wet, kinematics, volume, tracers } = self;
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
        let shares = tracers.iter().filter(|it| it.number > 0 && !it.detail.is_empty());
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
            material_shares: shares.clone().map(|it| it.values(&values)).collect(),
            composition: Composition(shares.map(|it| it.subcells(&values)).collect()),
            displacements: (values.all("origin.displacement"))
                .map(|it| (Vec3::from(it) * REST_STEPS).round() / REST_STEPS)
                .collect(),
            exports: exports(&values, &tracers, span.end),
        })
    }
}
