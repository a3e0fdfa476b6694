//! The written file to a [`Scene`].

use std::collections::BTreeMap;
use std::sync::Arc;

use super::domain::contact_angle;
use super::error::{Checked, Key};
use super::literal::Number;
use super::numbers::Numbers;
use super::shapes::{Shapes, require_everywhere};
use super::{
    Beside, Domain, Free, Gravity, Inflow, Lagrangian, Liquid, Material, Output, Probe, Scene,
    Solid, Solver, Time, Traction, crowding, file, interfaces, materials, motion, placement, thin,
};
use crate::expression::Expression;
use crate::geometry::Shape;

/// The most solids, inflows, probes or materials in a scene.
pub(crate) const MAX_OBJECTS: usize = 256;
/// Far beyond any real pair of solids.
const MOST_FRICTION: f64 = 100.0;
const SOLID_COLOR: &str = "#c9ccd3";

pub(super) fn scene(mut file: file::File, beside: Beside) -> Checked<Scene> {
    check_version(file.version)?;
    let is_lagrangian = file.method == file::Method::Lagrangian;
    if is_lagrangian {
        file.lagrangian.get_or_insert_default();
    }
    let dimension = file.domain.min.len();
    let message = "give 2 numbers for a 2D scene, or 3 for a 3D one";
    Key::new("domain.min").require(matches!(dimension, 2 | 3), message)?;
    let gravity = &file.gravity.get_or_insert_with(|| usual_gravity(dimension)).clone();
    check_names("probe", file.probe.iter().map(|probe| Some(&probe.name)))?;
    check_names("solid", file.solid.iter().map(|solid| solid.name.as_ref()))?;

    let numbers = &Numbers::new(&file.parameters, dimension)?;
    let (domain, time) = (Domain::read(&file.domain, numbers)?, Time::read(&file.time, numbers)?);
    let shapes = Shapes::new(numbers, &domain, beside);
    let mut reader = Reader { materials: &file.materials, shapes, time: &time, used: Vec::new() };
    let mut scene = Scene {
        gravity: Gravity::read(gravity, numbers, &time)?,
        liquids: each(&mut file.liquid, "liquid", |raw, key| reader.liquid(raw, key))?,
        inflows: each(&mut file.inflow, "inflow", |raw, key| {
            Inflow::read(raw, reader.material_index(&raw.material, key)?, numbers, &time, key)
        })?,
        materials: reader.materials()?,
        interfaces: Vec::new(),
        solids: each(&mut file.solid, "solid", |raw, key| reader.solid(raw, key))?,
        probes: each(&mut file.probe, "probe", |raw, key| {
            let orbit_from = raw.orbit_from.as_ref().map(|from| {
                let key = key.at("orbit_from");
                key.require(domain.dimension == 3, "a centroid can go round an axis only in 3D")?;
                numbers.between(from, &key, 0.0, f64::INFINITY)
            });
            Ok(Probe {
                orbit_from: orbit_from.transpose()?,
                name: raw.name.clone(),
                shape: reader.shapes.read(&mut raw.shape, false, key)?,
            })
        })?,
        drains: each(&mut file.drain, "drain", |raw, key| {
            reader.shapes.read(&mut raw.shape, false, key)
        })?,
        traction: file
            .surface
            .as_ref()
            .map(|s| Traction::read(s, numbers, &domain, &time))
            .transpose()?,
        lagrangian: file
            .lagrangian
            .as_ref()
            .map(|raw| Lagrangian::read(raw, numbers))
            .transpose()?,
        solver: Solver::read(&file.solver, numbers)?,
        output: Output::read(&file.output, numbers, dimension == 3)?,
        lattices: reader.shapes.lattices,
        cut_lattices: reader.shapes.cut,
        checksums: reader.shapes.checksums,
        warnings: reader.shapes.warnings,
        text: toml::to_string(&file).map_err(|error| Key::default().fault(error.to_string()))?,
        domain,
        time,
    };
    scene.interfaces = interfaces::read(&file.interface, &scene.materials, numbers)?;
    if scene.lagrangian.take_if(|_| !is_lagrangian).is_some() {
        scene.warnings.push("[lagrangian] has no effect on the grid method".into());
    }
    if let Some(settings) = &scene.lagrangian {
        scene.warnings.extend(settings.check(&scene)?);
    }
    crowding::check(&mut scene)?;
    if !is_lagrangian {
        thin::thicken(&mut scene, file.solid.iter().map(|raw| raw.thicken != Some(false)));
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

fn each<R, T>(
    raw: &mut [R],
    name: &str,
    mut read: impl FnMut(&mut R, &Key) -> Checked<T>,
) -> Checked<Vec<T>> {
    let key = Key::new(name);
    let message = format!("a scene holds at most {MAX_OBJECTS} of these");
    key.require(raw.len() <= MAX_OBJECTS, message)?;
    raw.iter_mut().enumerate().map(|(index, item)| read(item, &key.at(index))).collect()
}

/// These head columns of the history.
pub(super) fn check_names<'a>(
    list: &str,
    names: impl Iterator<Item = Option<&'a String>>,
) -> Checked<()> {
    let mut seen = std::collections::HashSet::new();
    for (index, name) in names.enumerate().filter_map(|(index, name)| Some((index, name?))) {
        let key = Key::new(list).at(index).at("name");
        let is_plain = !name.is_empty() && !name.contains(|c: char| c == '.' || c.is_control());
        key.require(is_plain, "give a name of one line, with no dot in it")?;
        // A spreadsheet would run such a column heading as a formula.
        key.require(
            !name.trim_start().starts_with(['=', '+', '-', '@']),
            "a name cannot begin with =, +, - or @",
        )?;
        key.require(seen.insert(name), format!("two {list}s are named `{name}`; rename one"))?;
    }
    Ok(())
}

struct Reader<'a> {
    materials: &'a BTreeMap<String, file::Material>,
    shapes: Shapes<'a>,
    time: &'a Time,
    /// The names of the materials met so far.
    used: Vec<String>,
}

impl Reader<'_> {
    fn material_index(&mut self, name: &str, key: &Key) -> Checked<usize> {
        materials::find(self.materials, name, key)?;
        Ok(self.used.iter().position(|used| used == name).unwrap_or_else(|| {
            self.used.push(name.to_owned());
            self.used.len() - 1
        }))
    }

    /// Checks every material, and returns those in use.
    fn materials(&self) -> Checked<Vec<Material>> {
        Key::new("materials").require(
            self.materials.len() <= MAX_OBJECTS,
            format!("a scene holds at most {MAX_OBJECTS} of these"),
        )?;
        let unused = self.materials.keys().filter(|name| !self.used.contains(name));
        let read = |(index, name): (usize, &String)| {
            materials::read(
                &self.materials[name],
                (index, name),
                self.shapes.numbers,
                (self.shapes.domain, self.time.end),
            )
        };
        let mut materials =
            self.used.iter().chain(unused).enumerate().map(read).collect::<Checked<Vec<_>>>()?;
        materials.truncate(self.used.len());
        Ok(materials)
    }

    fn liquid(&mut self, raw: &mut file::Liquid, key: &Key) -> Checked<Liquid> {
        let Shapes { numbers, domain, .. } = self.shapes;
        let velocity = match &raw.velocity {
            Some(raw) => numbers.components(raw, &key.at("velocity"), Numbers::field)?,
            None => vec![Expression::constant(0.0); domain.dimension],
        };
        let shape = self.shapes.read(&mut raw.shape, false, key)?;
        require_everywhere(domain, &key.at("velocity"), "finite", |p| {
            velocity.iter().all(|u| u.at(p, 0.0).is_finite()) || shape.distance(p) > 0.0
        })?;
        Ok(Liquid { material: self.material_index(&raw.material, key)?, shape, velocity })
    }

    fn solid(&mut self, raw: &mut file::Solid, key: &Key) -> Checked<Solid> {
        let Shapes { numbers, domain, .. } = self.shapes;
        let moves = raw.velocity.is_some() || raw.spin.is_some() || !raw.keyframe.is_empty();
        let moves = moves || raw.is_free();
        let shape = self.shapes.read(&mut raw.shape, moves, key)?;
        let free = Free::read(raw, &shape, (numbers, domain, self.time), key)?;
        let shape = free.as_ref().map_or(shape, |free| free.shape.clone());
        let friction = raw
            .friction
            .as_ref()
            .map(|it| numbers.between(it, &key.at("friction"), 0.0, MOST_FRICTION));
        Ok(Solid {
            motion: match &free {
                Some(free) => motion::of_free_solid(raw, free.pivot, numbers, key)?,
                None => {
                    motion::of_solid(raw, [shape.bounds(), domain.bounds], numbers, self.time, key)?
                }
            },
            lids: std::mem::take(&mut self.shapes.lids),
            free: free.map(Arc::new),
            friction: friction.transpose()?,
            shape: if raw.invert { Shape::Complement(Box::new(shape)) } else { shape },
            surface_velocity: numbers
                .optional_vector(&raw.surface_velocity, &key.at("surface_velocity"))?
                .unwrap_or_default(),
            suction: raw.suction.as_ref().map_or(Ok(0.0), |speed| {
                numbers.between(speed, &key.at("suction"), 0.0, f64::INFINITY)
            })?,
            color: materials::color(raw.color.as_deref().unwrap_or(SOLID_COLOR), key)?,
            transparent: raw.transparent,
            name: raw.name.clone(),
            contact_angle: contact_angle(&raw.contact_angle, numbers, key)?,
        })
    }
}
