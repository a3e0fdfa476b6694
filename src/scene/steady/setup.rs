//! The `[region.NAME]` and `[boundary.NAME]` tables, at one value of the parameters.

use std::collections::BTreeMap;

use glam::{DVec3, Vec3};

use super::choices::{Kind, Mapping};
use super::file;
use crate::expression::Expression;
use crate::fem::Mesh;
use crate::scene::error::{Checked, Key};
use crate::scene::literal::{Number, Vector};
use crate::scene::materials;
use crate::scene::numbers::Numbers;
use crate::text::did_you_mean;

/// Regions and boundaries are in the mesh's order.
pub(crate) struct Setup {
    pub gravity: DVec3,
    pub regions: Vec<Region>,
    pub boundaries: Vec<Boundary>,
}

pub(crate) struct Region {
    /// Without one the region is only mapped.
    pub liquid: Option<Liquid>,
    pub(super) mapping: Option<Mapping>,
    /// What an isochoric mapping is to keep, if not the mesh's own.
    pub volume: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Liquid {
    pub density: f64,
    pub viscosity: f64,
    pub surface_tension: f64,
    pub color: Vec3,
}

#[derive(Clone)]
pub(crate) struct Boundary {
    pub kind: Kind,
    /// Of a wall or an inflow, by the place where a node is. A wall without one is at rest.
    pub velocity: Option<Vec<Expression>>,
    pub pressure: Expression,
    /// 0 on the boundary.
    pub shape: Option<Expression>,
    /// Where each node goes, by the place where it started.
    pub position: Option<Vec<Expression>>,
    pub pinned: bool,
    /// In radians.
    pub contact_angle: Option<f64>,
    surface_tension: Option<f64>,
    pub center: Option<DVec3>,
    pub partner: Option<usize>,
}

impl Boundary {
    /// Where no boundary does, a steady liquid is at rest.
    pub fn drives_flow(&self) -> bool {
        let is_open = matches!(self.kind, Kind::Outflow | Kind::Periodic);
        is_open || self.velocity.is_some() || self.pressure.as_constant().is_none()
    }

    pub(super) fn moves(&self) -> bool {
        self.kind.is_surface() || self.shape.is_some() || self.position.is_some()
    }
}

impl Setup {
    pub(super) fn read(file: &file::File, numbers: &Numbers, mesh: &Mesh) -> Checked<Self> {
        check_names(&file.region, "region", &mesh.regions)?;
        check_names(&file.boundary, "boundary", &mesh.boundaries)?;
        let mut liquids = BTreeMap::new();
        for (index, (name, raw)) in file.materials.iter().enumerate() {
            liquids.insert(name, liquid(raw, index, numbers, &Key::new("materials").at(name))?);
        }
        let region = |name: &String| {
            let key = Key::new("region").at(name);
            let missing =
                || key.fault(format!("the mesh has this region; add [{key}], with its `material`"));
            let raw = file.region.get(name).ok_or_else(missing)?;
            raw.material
                .iter()
                .try_for_each(|name| materials::find(&file.materials, name, &key).map(drop))?;
            let is_meant = raw.material.is_some() || raw.mapping.is_some();
            key.require(is_meant, "give a `material`, or else a `mapping` to move the mesh alone")?;
            Ok(Region {
                liquid: raw.material.as_ref().map(|name| liquids[name]),
                mapping: raw.mapping,
                volume: raw
                    .volume
                    .as_ref()
                    .map(|n| numbers.positive(n, &key.at("volume")))
                    .transpose()?,
            })
        };
        Ok(Self {
            gravity: numbers
                .optional_vector(&file.gravity, &Key::new("gravity"))?
                .unwrap_or_default(),
            regions: mesh.regions.iter().map(region).collect::<Checked<_>>()?,
            boundaries: boundaries(file, numbers, &mesh.boundaries)?,
        })
    }

    /// Of a surface on `boundary`, with `region` behind it.
    pub fn surface_tension(&self, boundary: usize, region: usize) -> f64 {
        let own = self.regions[region].liquid.map(|liquid| liquid.surface_tension);
        self.boundaries[boundary].surface_tension.or(own).unwrap_or(0.0)
    }
}

fn check_names<T>(tables: &BTreeMap<String, T>, what: &str, known: &[String]) -> Checked<()> {
    tables.keys().try_for_each(|name| find(name, what, known, &Key::new(what).at(name)).map(drop))
}

fn find(name: &str, what: &str, known: &[String], key: &Key) -> Checked<usize> {
    known.iter().position(|other| other == name).ok_or_else(|| {
        let hint = did_you_mean(name, known.iter().map(String::as_str));
        key.fault(format!("the mesh has no {what} `{name}`, only {}{hint}", known.join(", ")))
    })
}

fn liquid(
    raw: &crate::scene::file::Material,
    index: usize,
    numbers: &Numbers,
    key: &Key,
) -> Checked<Liquid> {
    let message =
        "the steady method takes only Newtonian liquids, with no `flow_index` or `yield_stress`";
    key.require(materials::rheology(raw, numbers, key)?.is_none(), message)?;
    let at_least_zero = |number, name| numbers.between(number, &key.at(name), 0.0, f64::INFINITY);
    Ok(Liquid {
        density: at_least_zero(&raw.density, "density")?,
        viscosity: numbers.positive(&raw.viscosity, &key.at("viscosity"))?,
        surface_tension: at_least_zero(&raw.surface_tension, "surface_tension")?,
        color: materials::color_of(raw, index, key)?,
    })
}

fn boundaries(file: &file::File, numbers: &Numbers, names: &[String]) -> Checked<Vec<Boundary>> {
    let key = |index: usize| Key::new("boundary").at(&names[index]);
    let read = |(index, name)| {
        file.boundary.get(name).map(|raw| boundary(raw, numbers, names, &key(index)))
    };
    let mut all: Vec<Option<Boundary>> =
        names.iter().enumerate().map(|named| read(named).transpose()).collect::<Checked<_>>()?;
    for (index, own) in all.clone().into_iter().enumerate() {
        if let Some(own @ Boundary { partner: Some(partner), .. }) = own {
            let other = all[partner].get_or_insert(Boundary { partner: Some(index), ..own });
            let message = format!(
                "`{}` has a condition of its own; a partner needs no table",
                names[partner]
            );
            key(index)
                .at("partner")
                .require(partner != index && other.partner == Some(index), message)?;
        }
    }
    let missing = |index| {
        key(index).fault(format!(
            "this boundary of the mesh has no condition; add [{}], with its `kind`",
            key(index)
        ))
    };
    all.into_iter().enumerate().map(|(index, own)| own.ok_or_else(|| missing(index))).collect()
}

fn boundary(
    raw: &file::Boundary,
    numbers: &Numbers,
    names: &[String],
    key: &Key,
) -> Checked<Boundary> {
    let (keys, needed) = raw.kind.keys();
    let given = toml::Table::try_from(raw).map_err(|error| key.fault(error.to_string()))?;
    for name in given.keys().filter(|name| *name != "kind") {
        let message = format!("a boundary of kind {} does not take this", given["kind"]);
        key.at(name).require(keys.contains(&name.as_str()), message)?;
    }
    for name in &keys[..needed] {
        key.require(given.contains_key(*name), format!("`{name}` is missing; add it"))?;
    }
    let pinned = raw.pinned == Some(true) || raw.kind == Kind::Inflow || raw.position.is_some();
    let message =
        "the contact line is held by `pinned` or `position`, so its angle is not free to choose";
    key.at("contact_angle").require(!pinned || raw.contact_angle.is_none(), message)?;
    let message = "give `shape` or `position`, but not both";
    key.at("shape").require(raw.shape.is_none() || raw.position.is_none(), message)?;

    let fields = |raw: &Option<Vector>, name| {
        raw.as_ref().map(|raw| numbers.components(raw, &key.at(name), Numbers::field)).transpose()
    };
    let ranged = |raw: &Option<Number>, name, low, high| {
        raw.as_ref().map(|raw| numbers.between(raw, &key.at(name), low, high)).transpose()
    };
    let shape = raw.shape.as_ref().map(|raw| numbers.field(raw, &key.at("shape"))).transpose()?;
    let varies = shape.as_ref().is_none_or(|shape| shape.as_constant().is_none());
    key.at("shape").require(
        varies,
        "give an expression that is 0 on the boundary, such as \"y - 0.1*sin(x)\"",
    )?;
    Ok(Boundary {
        kind: raw.kind,
        velocity: fields(&raw.velocity, "velocity")?,
        pressure: numbers
            .field(raw.pressure.as_ref().unwrap_or(&Number::default()), &key.at("pressure"))?,
        shape,
        position: fields(&raw.position, "position")?,
        pinned,
        contact_angle: ranged(&raw.contact_angle, "contact_angle", 1.0, 179.0)?
            .map(f64::to_radians),
        surface_tension: ranged(&raw.surface_tension, "surface_tension", 0.0, f64::INFINITY)?,
        center: numbers.optional_vector(&raw.center, &key.at("center"))?,
        partner: raw
            .partner
            .as_ref()
            .map(|name| find(name, "boundary", names, &key.at("partner")))
            .transpose()?,
    })
}
