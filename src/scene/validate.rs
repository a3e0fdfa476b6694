//! The written file to a [`Scene`].

use std::collections::BTreeMap;

use glam::{DVec3, Vec3};

use super::error::{Checked, Key};
use super::literal::{Number, OneOrMany};
use super::numbers::Numbers;
use super::shapes::{self, require_everywhere};
use super::{
    Domain, Inflow, Lagrangian, Liquid, Material, Output, Probe, Scene, Solid, Solver, Time,
    Traction, file, placement,
};
use crate::expression::Expression;
use crate::geometry::{Motion, Shape};
use crate::text::did_you_mean;

/// The most solids, inflows, probes or materials in a scene.
const MAX_OBJECTS: usize = 256;
/// Colours for materials that name none, in order of first use.
const PALETTE: [&str; 6] = ["#e8a020", "#c23b4e", "#2f86c5", "#4aa564", "#8659b5", "#6b4226"];
const SOLID_COLOR: &str = "#c9ccd3";

pub(super) fn scene(mut file: file::File) -> Checked<Scene> {
    check_version(file.version)?;
    let is_lagrangian = file.method == file::Method::Lagrangian;
    if is_lagrangian {
        file.lagrangian.get_or_insert_default();
    }
    let dimension = file.domain.min.len();
    let message = "give 2 numbers for a 2D scene, or 3 for a 3D one";
    Key::new("domain.min").require(matches!(dimension, 2 | 3), message)?;
    let gravity = &file.gravity.get_or_insert_with(|| usual_gravity(dimension)).clone();

    let numbers = Numbers::new(&file.parameters, dimension)?;
    let domain = Domain::read(&file.domain, &numbers)?;
    let mut reader = Reader { file: &file, numbers: &numbers, domain: &domain, used: Vec::new() };
    let liquids = each(&file.liquid, "liquid", |raw, key| reader.liquid(raw, key))?;
    let inflows = each(&file.inflow, "inflow", |raw, key| reader.inflow(raw, key))?;
    let mut scene = Scene {
        gravity: numbers.vector(gravity, &Key::new("gravity"))?,
        time: Time::read(&file.time, &numbers)?,
        materials: reader.materials()?,
        liquids,
        inflows,
        solids: each(&file.solid, "solid", |raw, key| reader.solid(raw, key))?,
        probes: each(&file.probe, "probe", |raw, key| reader.probe(raw, key))?,
        traction: file
            .surface
            .as_ref()
            .map(|s| Traction::read(s, &numbers, &domain))
            .transpose()?,
        lagrangian: file
            .lagrangian
            .as_ref()
            .map(|raw| Lagrangian::read(raw, &numbers))
            .transpose()?,
        solver: Solver::read(&file.solver, &numbers)?,
        output: Output::read(&file.output, &numbers)?,
        text: toml::to_string(&file).map_err(|error| Key::default().fault(error.to_string()))?,
        warnings: Vec::new(),
        domain,
    };
    for inflow in &mut scene.inflows {
        [inflow.start, inflow.stop] = [inflow.start, inflow.stop].map(|time| scene.time.tidy(time));
    }
    if scene.lagrangian.take_if(|_| !is_lagrangian).is_some() {
        scene.warnings.push("[lagrangian] has no effect on the grid method".into());
    } else if let Some(settings) = &scene.lagrangian {
        scene.warnings = settings.check(&scene)?;
    }
    placement::check(&mut scene)?;
    Ok(scene)
}

pub(super) fn check_version(version: i64) -> Checked<()> {
    let message = "this version reads scenes of version 1; a newer one needs a newer viscid";
    Key::new("version").require(version == 1, message)
}

pub(super) fn usual_gravity(dimension: usize) -> Vec<Number> {
    [0.into(), Number::Float(-9.81), 0.into()][..dimension].to_vec()
}

/// The material that the table at `key` names.
pub(super) fn find_material<'a>(
    materials: &'a BTreeMap<String, file::Material>,
    name: &str,
    key: &Key,
) -> Checked<&'a file::Material> {
    materials.get(name).ok_or_else(|| {
        let hint = match did_you_mean(name, materials.keys().map(String::as_str)) {
            hint if hint.is_empty() => "; add it, with a density and a viscosity".into(),
            hint => hint,
        };
        key.at("material").fault(format!("there is no [materials.{name}]{hint}"))
    })
}

/// The colour of material number `index`, whose table is at `key`.
pub(super) fn material_color(raw: &file::Material, index: usize, key: &Key) -> Checked<Vec3> {
    color(raw.color.as_deref().unwrap_or(PALETTE[index % PALETTE.len()]), key)
}

fn each<R, T>(
    raw: &[R],
    name: &str,
    mut read: impl FnMut(&R, &Key) -> Checked<T>,
) -> Checked<Vec<T>> {
    let key = Key::new(name);
    let message = format!("a scene holds at most {MAX_OBJECTS} of these");
    key.require(raw.len() <= MAX_OBJECTS, message)?;
    raw.iter().enumerate().map(|(index, item)| read(item, &key.at(index))).collect()
}

struct Reader<'a> {
    file: &'a file::File,
    numbers: &'a Numbers<'a>,
    domain: &'a Domain,
    /// The names of the materials met so far.
    used: Vec<String>,
}

impl Reader<'_> {
    fn shape(&self, raw: &file::Shape, key: &Key) -> Checked<Shape> {
        shapes::read(raw, &key.at("shape"), self.numbers, self.domain)
    }

    fn material_index(&mut self, name: &str, key: &Key) -> Checked<usize> {
        find_material(&self.file.materials, name, key)?;
        Ok(self.used.iter().position(|used| used == name).unwrap_or_else(|| {
            self.used.push(name.to_owned());
            self.used.len() - 1
        }))
    }

    /// Checks every material, and returns those in use.
    fn materials(&self) -> Checked<Vec<Material>> {
        let unused = self.file.materials.keys().filter(|name| !self.used.contains(name));
        let all = self.used.iter().chain(unused).enumerate();
        let mut materials =
            all.map(|(i, name)| self.material(name, i)).collect::<Checked<Vec<_>>>()?;
        materials.truncate(self.used.len());
        Ok(materials)
    }

    fn material(&self, name: &str, index: usize) -> Checked<Material> {
        let (raw, key) = (&self.file.materials[name], Key::new("materials").at(name));
        let property = |number: &Number, key: Key, least: f64, wording: &str| {
            let formula = self.numbers.field(number, &key)?;
            let holds = |value: f64| (least..=1e15).contains(&value);
            match formula.as_constant() {
                Some(value) => {
                    key.require(holds(value), format!("must be {wording}, but is {value}"))?
                }
                None => {
                    require_everywhere(self.domain, &key, wording, |p| holds(formula.at(p, 0.0)))?
                }
            }
            Ok(formula)
        };
        let tension = key.at("surface_tension");
        Ok(Material {
            name: name.to_owned(),
            density: property(&raw.density, key.at("density"), 1e-15, "greater than 0")?,
            viscosity: property(&raw.viscosity, key.at("viscosity"), 0.0, "0 or more")?,
            surface_tension: self.numbers.between(
                &raw.surface_tension,
                &tension,
                0.0,
                f64::INFINITY,
            )?,
            color: material_color(raw, index, &key)?,
        })
    }

    fn liquid(&mut self, raw: &file::Liquid, key: &Key) -> Checked<Liquid> {
        let velocity = match &raw.velocity {
            Some(raw) => self.numbers.components(raw, &key.at("velocity"), Numbers::field)?,
            None => vec![Expression::constant(0.0); self.domain.dimension],
        };
        let shape = self.shape(&raw.shape, key)?;
        require_everywhere(self.domain, &key.at("velocity"), "finite", |p| {
            velocity.iter().all(|u| u.at(p, 0.0).is_finite()) || shape.distance(p) > 0.0
        })?;
        Ok(Liquid { material: self.material_index(&raw.material, key)?, shape, velocity })
    }

    fn solid(&self, raw: &file::Solid, key: &Key) -> Checked<Solid> {
        let message = "this version does not report forces on solids; remove the name";
        key.at("name").require(raw.name.is_none(), message)?;
        let shape = self.shape(&raw.shape, key)?;
        let vector = |raw, name| self.numbers.optional_vector(raw, &key.at(name));
        let spin = match (&raw.spin, self.domain.dimension) {
            (None, _) => DVec3::ZERO,
            (Some(OneOrMany::One(n)), 2) => DVec3::Z * self.numbers.scalar(n, &key.at("spin"))?,
            (Some(OneOrMany::Many(v)), 3) => self.numbers.vector(v, &key.at("spin"))?,
            _ => return Err(key.at("spin").fault("give one number in 2D, and three in 3D")),
        };
        let message = "a pivot does nothing without `spin`; add that, or remove this";
        key.at("pivot").require(raw.spin.is_some() || raw.pivot.is_none(), message)?;
        let middle = shape.bounds().centre();
        let middle = if self.domain.dimension == 2 { middle.with_z(0.0) } else { middle };
        let pivot = match vector(&raw.pivot, "pivot")? {
            Some(pivot) => pivot,
            None if middle.is_finite() => middle,
            None if spin == DVec3::ZERO => self.domain.bounds.centre(),
            None => return Err(key.at("spin").fault("this shape has no centre; give a `pivot`")),
        };
        let velocity = vector(&raw.velocity, "velocity")?.unwrap_or_default();
        Ok(Solid {
            shape: if raw.invert { Shape::Complement(Box::new(shape)) } else { shape },
            motion: Motion { velocity, spin, pivot },
            surface_velocity: vector(&raw.surface_velocity, "surface_velocity")?
                .unwrap_or_default(),
            color: color(raw.color.as_deref().unwrap_or(SOLID_COLOR), key)?,
            transparent: raw.transparent,
        })
    }

    fn inflow(&mut self, raw: &file::Inflow, key: &Key) -> Checked<Inflow> {
        let numbers = self.numbers;
        let velocity = numbers.vector(&raw.velocity, &key.at("velocity"))?;
        let message = "must not be zero: it gives the inflow its direction";
        key.at("velocity").require(velocity.length() > 1e-15, message)?;
        let start = numbers.between(&raw.start, &key.at("start"), 0.0, f64::INFINITY)?;
        let stop = raw.stop.as_ref().map(|n| numbers.scalar(n, &key.at("stop"))).transpose()?;
        let stop = stop.unwrap_or(f64::INFINITY);
        key.at("stop").require(stop > start, "must be later than `start`")?;
        Ok(Inflow {
            material: self.material_index(&raw.material, key)?,
            center: numbers.vector(&raw.center, &key.at("center"))?,
            radius: numbers.positive(&raw.diameter, &key.at("diameter"))? / 2.0,
            direction: velocity.normalize(),
            speed: velocity.length(),
            start,
            stop,
            wobble: numbers.between(&raw.wobble, &key.at("wobble"), 0.0, 0.2)?,
            recess: 0.0,
        })
    }

    fn probe(&self, raw: &file::Probe, key: &Key) -> Checked<Probe> {
        let (name, name_key) = (&raw.name, key.at("name"));
        let is_plain = !name.is_empty() && !name.contains(|c: char| c == '.' || c.is_control());
        name_key.require(is_plain, "give a name of one line, with no dot in it")?;
        // A spreadsheet would run such a column heading as a formula.
        let message = "a name cannot begin with =, +, - or @";
        name_key.require(!name.trim_start().starts_with(['=', '+', '-', '@']), message)?;
        let uses = self.file.probe.iter().filter(|probe| probe.name == *name).count();
        name_key.require(uses == 1, format!("two probes are named `{name}`; rename one"))?;
        Ok(Probe { name: name.clone(), shape: self.shape(&raw.shape, key)? })
    }
}

fn color(text: &str, owner: &Key) -> Checked<Vec3> {
    let digits = text.strip_prefix('#').filter(|d| d.len() == 6 && !d.starts_with('+'));
    let value = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let value = value.ok_or_else(|| owner.at("color").fault("write a colour as \"#rrggbb\""))?;
    let [_, rgb @ ..] = value.to_be_bytes();
    Ok(Vec3::from(rgb.map(f32::from)) / 255.0)
}
