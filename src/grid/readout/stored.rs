//! A snapshot as a cache holds it.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use glam::{IVec3, Vec2, Vec3, Vec4};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::composition::{Composition, quantised, subcell_centres, subcell_counts};
use super::core::Film;
use super::snapshot::{Snapshot, outline, slots};
use crate::geometry::Kinematics;
use crate::grid::storage::{Block, Layout, TILE_CELLS, Tile, Units};
use crate::grid::tracers::{Kind, tracers};
use crate::scene::Scene;

/// Its members' names are stored, so none may change.
#[derive(Deserialize, Serialize)]
pub(crate) struct StoredCells {
    cells: IVec3,
    time: f64,
    volume: f64,
    wet: Option<Block>,
    solids: Vec<Kinematics>,
    tiles: Vec<IVec3>,
    /// Each has a tile of what is read where none is stored, and then the `tiles`. See [`packed`].
    fields: BTreeMap<String, ByteBuf>,
    /// For the same tiles.
    #[serde(default)]
    composition: Composition,
}

/// The differences between neighbours' bits, with all the lowest bytes first and all the highest last. Smooth fields
/// then have long runs of zeros.
fn packed(values: impl Iterator<Item = f32>, count: usize) -> ByteBuf {
    let (mut bytes, mut last) = (vec![0; 4 * count], 0);
    for (index, bits) in values.map(f32::to_bits).enumerate() {
        for (plane, byte) in (bits ^ last).to_le_bytes().into_iter().enumerate() {
            bytes[plane * count + index] = byte;
        }
        last = bits;
    }
    bytes.into()
}

fn unpacked(bytes: &[u8]) -> Vec<f32> {
    let (count, mut last) = (bytes.len() / 4, 0);
    let value = |index: usize| {
        last ^= u32::from_le_bytes([0, 1, 2, 3].map(|plane| bytes[plane * count + index]));
        f32::from_bits(last)
    };
    (0..count).map(value).collect()
}

impl Snapshot {
    pub(crate) fn stored(&self) -> StoredCells {
        let slots = [0].into_iter().chain(self.tiles.iter().map(|tile| tile.slot as usize));
        let order = Vec::from_iter(slots.flat_map(|slot| (slot * TILE_CELLS..).take(TILE_CELLS)));
        let mut fields = BTreeMap::new();
        let mut add = |name: &str, value: &dyn Fn(usize) -> f32| {
            if order.iter().any(|&index| value(index).to_bits() != 0) {
                let values = order.iter().map(|&index| value(index));
                fields.insert(name.into(), packed(values, order.len()));
            }
        };
        add("phi", &|index| self.phi[index]);
        add("solid", &|index| self.solids[index]);
        add("concentration", &|index| self.concentration[index]);
        add("share", &|index| self.shares[index]);
        for lane in 0..4 {
            add(FLOW[lane], &|index| self.flow[index][lane]);
            add(FILM[lane], &|index| self.films[index].normal.extend(self.films[index].sunk)[lane]);
        }
        for lane in 0..2 {
            add(DYE[lane], &|index| self.dye[index][lane]);
            add(SUBSTANCE[lane], &|index| self.substance[index][lane]);
        }
        (0..3).for_each(|lane| add(REST[lane], &|index| self.displacements[index][lane]));
        for (other, values) in self.material_shares.iter().enumerate() {
            add(&share_name(other + 1), &|index| values[index]);
        }
        self.exports.iter().for_each(|(name, values)| add(name, &|index| values[index]));
        let [_, width] = subcell_counts(&self.layout);
        let share = |bytes: &ByteBuf| {
            Vec::from_iter(order.iter().flat_map(|index| &bytes[index * width..][..width]).copied())
                .into()
        };
        StoredCells {
            composition: Composition(self.composition.0.iter().map(share).collect()),
            cells: self.layout.cells,
            time: self.time,
            volume: self.volume,
            wet: self.wet,
            solids: self.kinematics.clone(),
            tiles: self.tiles.iter().map(|tile| tile.place).collect(),
            fields,
        }
    }
}

/// The names of the lanes of vectors. A field that is left out is zero.
const FLOW: [&str; 4] = ["velocity_x", "velocity_y", "velocity_z", "pressure"];
const FILM: [&str; 4] = ["film_normal_x", "film_normal_y", "film_normal_z", "film_sunk"];
const DYE: [&str; 2] = ["dye_along", "dye_across"];
const SUBSTANCE: [&str; 2] = ["density", "viscosity"];
const REST: [&str; 3] = ["rest_x", "rest_y", "rest_z"];
/// An earlier release stored these in place of a composition: each cell's material, and its distance from any other.
const REGION: [&str; 2] = ["material", "material_depth"];

fn share_name(material: usize) -> String {
    format!("material_{material}")
}

fn export_names(scene: &Scene) -> Vec<&'static str> {
    let mut names = vec!["age"];
    names.extend((!scene.is_newtonian()).then_some("shear_rate"));
    names.extend((scene.materials.len() > 1).then_some("fill"));
    for tracer in tracers(scene) {
        if let Kind::Smooth { export, .. } = tracer.kind
            && !names.contains(&export)
        {
            names.push(export);
        }
    }
    names
}

/// Gives `snapshot` the shares that the `regions` of an earlier release stand for.
fn fill_from_regions(snapshot: &mut Snapshot, regions: &[Vec2]) {
    let (layout, [side, width]) = (snapshot.layout, subcell_counts(&snapshot.layout));
    for other in 0..snapshot.material_shares.len() {
        let depth = |it: &Vec2| if it.x == (other + 1) as f32 { it.y } else { -it.y };
        let (depths, mut bytes) =
            (Vec::from_iter(regions.iter().map(depth)), vec![0; width * TILE_CELLS]);
        for tile in &snapshot.tiles {
            let cells = (0..TILE_CELLS).map(|index| layout.cell(tile.place, index).as_vec3());
            let points = cells.flat_map(|cell| subcell_centres(&layout).map(move |it| cell + it));
            bytes.extend(
                points.map(|it| quantised(0.5 + side as f32 * snapshot.linear(&depths, it))),
            );
        }
        snapshot.material_shares[other] =
            depths.iter().map(|it| (0.5 + it).clamp(0.0, 1.0)).collect();
        snapshot.composition.0.push(bytes.into());
    }
}

impl StoredCells {
    /// `None` if it cannot be of `scene`.
    pub fn snapshot(self, scene: &Scene) -> Option<Snapshot> {
        let (layout, count) = (Layout::of(&scene.domain), (self.tiles.len() + 1) * TILE_CELLS);
        self.fits(scene, &layout, count).then_some(())?;
        let field = |name: &str| self.fields.get(name).map_or(vec![0.0; count], |it| unpacked(it));
        let pairs = |names: [&str; 2]| {
            let lanes = names.map(field);
            (0..count).map(|index| Vec2::new(lanes[0][index], lanes[1][index])).collect()
        };
        let fours = |names: [&str; 4]| {
            let lanes = names.map(field);
            (0..count).map(move |index| Vec4::from(lanes.each_ref().map(|lane| lane[index])))
        };
        let (phi, solids) = (field("phi"), field("solid"));
        let films =
            Vec::from_iter(fours(FILM).map(|it| Film { normal: it.truncate(), sunk: it.w }));
        let tiles =
            Vec::from_iter(self.tiles.iter().zip(1..).map(|(&place, slot)| Tile { place, slot }));
        let rest = REST.map(field);
        let mut snapshot = Snapshot {
            layout,
            units: Units::of(scene),
            time: self.time,
            volume: self.volume,
            wet: self.wet,
            slots: slots(&layout, &tiles),
            outline: outline(&phi, &solids, &films),
            phi,
            solids,
            dye: pairs(DYE),
            flow: fours(FLOW).collect(),
            substance: pairs(SUBSTANCE),
            concentration: field("concentration"),
            shares: field("share"),
            films,
            cores: OnceLock::new(),
            tiles,
            material_shares: (1..scene.materials.len()).map(|it| field(&share_name(it))).collect(),
            composition: self.composition,
            displacements: (0..count)
                .map(|it| Vec3::from(rest.each_ref().map(|lane| lane[it])))
                .collect(),
            exports: export_names(scene).into_iter().map(|name| (name, field(name))).collect(),
            kinematics: self.solids,
        };
        if self.fields.contains_key(REGION[1]) && snapshot.composition.0.is_empty() {
            fill_from_regions(&mut snapshot, &pairs(REGION));
        }
        Some(snapshot)
    }

    fn fits(&self, scene: &Scene, layout: &Layout, count: usize) -> bool {
        let room = layout.storable().grown(layout.side());
        let holds = |cell: IVec3| cell.clamp(room.min, room.max) == cell;
        self.cells == layout.cells
            && layout.packs()
            && self.solids.len() == scene.solids.len()
            && self
                .wet
                .is_none_or(|it| holds(it.min) && holds(it.max) && it.min.cmple(it.max).all())
            && self.tiles.iter().all(|tile| holds(tile.saturating_mul(layout.side())))
            && self.composition.0.len() < scene.materials.len().max(1)
            && self.composition.0.iter().all(|it| it.len() == subcell_counts(layout)[1] * count)
            && self.fields.values().all(|bytes| bytes.len() == 4 * count)
    }
}
