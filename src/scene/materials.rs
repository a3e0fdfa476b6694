//! The `[materials.NAME]` tables, and the built-in materials.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use glam::{DVec3, Vec3};
use toml::{Table, Value};

use super::error::{Checked, Key};
use super::literal::Number;
use super::look::Look;
use super::numbers::Numbers;
use super::objects::ages;
use super::shapes::require_everywhere;
use super::{Domain, Material, Rheology, file};
use crate::expression::Variable;
use crate::text::{did_you_mean, figures};

/// Colours for materials that name none, in order of first use.
const PALETTE: [&str; 6] = ["#e8a020", "#c23b4e", "#2f86c5", "#4aa564", "#8659b5", "#6b4226"];

/// The key of a preset's look, which is not copied into the scene: any material of that name has it.
const LOOK: &str = "look";

static PRESETS: LazyLock<Table> =
    LazyLock::new(|| include_str!("presets.toml").parse().unwrap_or_default());

fn preset(name: &str) -> Option<&'static Table> {
    let name = name.trim().to_lowercase().replace(|c: char| c == '_' || c.is_whitespace(), "-");
    let name = match name.as_str() {
        "chocolate" => "melted-chocolate",
        "lava" => "basalt-lava",
        name => name,
    };
    PRESETS.get(name)?.as_table()
}

/// Fills in the built-in materials that a scene names. A table that has both a density and a
/// viscosity is the scene's own material, whatever its name.
pub(super) fn add_presets(root: &mut Value) {
    let listed =
        ["liquid", "inflow"].into_iter().filter_map(|key| root.get(key)?.as_array()).flatten();
    let regions = root.get("region").and_then(Value::as_table).into_iter().flat_map(Table::values);
    let used = Vec::from_iter(
        listed.chain(regions).filter_map(|it| Some(it.get("material")?.as_str()?.to_owned())),
    );
    let tables =
        root.as_table_mut().map(|root| root.entry("materials").or_insert(Table::new().into()));
    let Some(Value::Table(tables)) = tables else { return };
    for name in used.into_iter().filter(|name| preset(name).is_some()) {
        // `[materials.honey]` also overrides "Honey".
        let same =
            tables.iter().find(|(other, _)| preset(other) == preset(&name)).map(|it| it.1.clone());
        tables.entry(name).or_insert(same.unwrap_or(Table::new().into()));
    }
    for (name, table) in tables {
        if let (Some(preset), Value::Table(own)) = (preset(name), table)
            && !(own.contains_key("density") && own.contains_key("viscosity"))
        {
            for (key, value) in preset.iter().filter(|(key, _)| *key != LOOK) {
                own.entry(key).or_insert(value.clone());
            }
        }
    }
}

/// The material that the table at `key` names.
pub(super) fn find<'a>(
    materials: &'a BTreeMap<String, file::Material>,
    name: &str,
    key: &Key,
) -> Checked<&'a file::Material> {
    materials.get(name).ok_or_else(|| {
        let built_in = || PRESETS.keys().map(String::as_str);
        let hint = match did_you_mean(name, built_in().chain(materials.keys().map(String::as_str)))
        {
            hint if hint.is_empty() => {
                format!(
                    "; add it, with a density and a viscosity, or use one of: {}",
                    Vec::from_iter(built_in()).join(", ")
                )
            }
            hint => hint,
        };
        key.at("material").fault(format!("there is no [materials.{name}]{hint}"))
    })
}

/// The colour of material number `index`, whose table is at `key`.
pub(super) fn color_of(raw: &file::Material, index: usize, key: &Key) -> Checked<Vec3> {
    color(raw.color.as_deref().unwrap_or(PALETTE[index % PALETTE.len()]), key)
}

pub(super) fn color(text: &str, owner: &Key) -> Checked<Vec3> {
    let digits = text.strip_prefix('#').filter(|d| d.len() == 6 && !d.starts_with('+'));
    let value = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let value = value.ok_or_else(|| owner.at("color").fault("write a colour as \"#rrggbb\""))?;
    let [_, rgb @ ..] = value.to_be_bytes();
    Ok(Vec3::from(rgb.map(f32::from)) / 255.0)
}

pub(super) fn read(
    raw: &file::Material,
    (index, name): (usize, &str),
    numbers: &Numbers,
    (domain, oldest): (&Domain, f64),
) -> Checked<Material> {
    let key = Key::new("materials").at(name);
    let property = |number: &Number, name: &str, least: f64, wording: &str| {
        let key = key.at(name);
        let read = if name == "density" { Numbers::field } else { Numbers::with_age };
        let (formula, holds) =
            (read(numbers, number, &key)?, |value| (least..=1e15).contains(&value));
        for age in ages([&formula], oldest) {
            let wording = match formula.uses(Variable::T) {
                true => format!("{wording} and at most 1e15 at an age of {} s", figures(age, 3)),
                false => wording.into(),
            };
            let value = formula.at(DVec3::ZERO, age);
            match formula.is_uniform() {
                true => key.require(holds(value), format!("must be {wording}, but is {value}"))?,
                false => require_everywhere(domain, &key, &wording, |p| holds(formula.at(p, age)))?,
            }
        }
        Ok(formula)
    };
    let density = property(&raw.density, "density", 1e-15, "greater than 0")?;
    let viscosity = property(&raw.viscosity, "viscosity", 0.0, "0 or more")?;
    let written = raw.yield_stress.clone().unwrap_or_default();
    let yield_stress = property(&written, "yield_stress", 0.0, "0 or more")?;
    let message = "this may depend on `age`, but not on x, y or z";
    key.at("yield_stress").require(yield_stress.is_uniform(), message)?;
    let yields = ages([&yield_stress], oldest).map(|age| yield_stress.at(DVec3::ZERO, age));
    Ok(Material {
        name: name.to_owned(),
        rheology: law(raw, yields.fold(0.0, f64::max), numbers, &key)?
            .filter(|it| it.flow_index != 1.0 || it.yield_stress > 0.0),
        density,
        viscosity,
        yield_stress,
        oldest,
        surface_tension: numbers.between(
            &raw.surface_tension,
            &key.at("surface_tension"),
            0.0,
            f64::INFINITY,
        )?,
        color: color_of(raw, index, &key)?,
        look: look(raw, name, numbers, domain.bounds.size().max_element())?,
    })
}

/// Of the material `name`, in a scene whose longest side is `size`.
pub(super) fn look(
    raw: &file::Material,
    name: &str,
    numbers: &Numbers,
    size: f64,
) -> Checked<Look> {
    let own = preset(name).and_then(|preset| preset.get(LOOK));
    Look::read((raw, own), numbers, size, &Key::new("materials").at(name))
}

/// `None` without a `flow_index` or a `yield_stress`.
pub(super) fn rheology(
    raw: &file::Material,
    numbers: &Numbers,
    key: &Key,
) -> Checked<Option<Rheology>> {
    let written = raw.yield_stress.clone().unwrap_or_default();
    law(raw, numbers.between(&written, &key.at("yield_stress"), 0.0, f64::INFINITY)?, numbers, key)
}

/// The same, with this `yield_stress`.
fn law(
    raw: &file::Material,
    yield_stress: f64,
    numbers: &Numbers,
    key: &Key,
) -> Checked<Option<Rheology>> {
    let read = |raw: &Option<Number>, name, [low, high]: [f64; 2]| {
        raw.as_ref().map(|n| numbers.between(n, &key.at(name), low, high)).transpose()
    };
    let any = [0.0, f64::INFINITY];
    let rheology = Rheology {
        flow_index: read(&raw.flow_index, "flow_index", [0.05, 1.5])?.unwrap_or(1.0),
        yield_stress,
        relaxation_time: read(&raw.relaxation_time, "relaxation_time", [0.0, 1e9])?,
        infinite_viscosity: read(&raw.infinite_viscosity, "infinite_viscosity", any)?
            .unwrap_or(0.0),
        min_shear_rate: read(&raw.min_shear_rate, "min_shear_rate", [1e-9, 1e6])?.unwrap_or(1e-3),
    };
    for (name, raw_value) in
        [("relaxation_time", &raw.relaxation_time), ("infinite_viscosity", &raw.infinite_viscosity)]
    {
        key.at(name).require(
            raw_value.is_none() || raw.flow_index.is_some(),
            "this does nothing without a `flow_index`",
        )?;
    }
    let is_given = raw.flow_index.is_some() || raw.yield_stress.is_some();
    let message = "this does nothing without a `flow_index` or a `yield_stress`";
    key.at("min_shear_rate").require(raw.min_shear_rate.is_none() || is_given, message)?;
    Ok(is_given.then_some(rheology))
}
