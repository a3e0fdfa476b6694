//! The `[mesh]` table.

use std::collections::BTreeMap;

use glam::DVec3;

use super::built_in::{MAX_CELLS, boxed, check_count, cylinder, disc, inclusion};
use super::file;
use crate::fem::{Mesh, gmsh};
use crate::scene::Beside;
use crate::scene::error::{Checked, Key};
use crate::scene::literal::Number;
use crate::scene::numbers::Numbers;
use crate::text::{figures, near};

/// A point is on the axis if it is nearer than this share of the mesh's size.
const ON_AXIS: f64 = 1e-9;

pub(super) struct Meshed {
    pub mesh: Mesh,
    /// Its points before `map`.
    pub chart: Vec<DVec3>,
    /// Of a mesh from a file, to know it again by.
    pub checksum: u32,
}

pub(super) fn read(
    raw: &mut file::Mesh,
    parameters: &BTreeMap<String, Number>,
    beside: Beside,
) -> Checked<Meshed> {
    let key = Key::new("mesh");
    let numbers = &Numbers::new(parameters, 2)?;
    let mut facets = gmsh::Facets::default();
    let mut mesh = match (&mut raw.file, &raw.boxed, &raw.disc, &raw.cylinder, &raw.inclusion) {
        (Some(name), None, None, None, None) => {
            load(name, beside, raw.boundaries.is_empty(), &key.at("file")).map(|(mesh, own)| {
                facets = own;
                mesh
            })
        }
        (None, Some(raw), None, None, None) => boxed(raw, numbers, &key.at("box")),
        (None, None, Some(raw), None, None) => disc(raw, numbers, &key.at("disc")),
        (None, None, None, Some(raw), None) => cylinder(raw, numbers, &key.at("cylinder")),
        (None, None, None, None, Some(raw)) => inclusion(raw, numbers, &key.at("inclusion")),
        _ => {
            Err(key.fault("give exactly one of `file`, `box`, `disc`, `cylinder` and `inclusion`"))
        }
    }?;
    check_count(mesh.cells.len() as f64, mesh.dimension, &key)?;
    check_cells(&mesh, &key)?;
    let numbers = &Numbers::new(parameters, mesh.dimension)?;
    let straight = mesh.clone();
    let is_curved = facets.curve(&mut mesh);
    let mut mesh = prepared(mesh, raw, numbers, &key)?;
    let chart = mesh.points.clone();
    // Checkpoints know a first-order mesh by its straight sides.
    let known = is_curved.then(|| prepared(straight, raw, numbers, &key).ok()).flatten();
    let known = known.as_ref().map_or(&chart, |mesh| &mesh.points);
    let checksum =
        crc32fast::hash(bytemuck::cast_slice(if raw.file.is_some() { known } else { &[] }));
    if let Some(map) = &raw.map {
        let map = numbers.components(map, &key.at("map"), Numbers::field)?;
        for (point, &from) in mesh.points.iter_mut().zip(&chart) {
            map.iter().enumerate().for_each(|(axis, formula)| point[axis] = formula.at(from, 0.0));
            key.at("map").require(
                point.is_finite(),
                format!("this is not finite {}", near(from, map.len())),
            )?;
        }
        check_cells(&mesh, &key.at("map"))?;
    }
    if raw.axisymmetric == Some(true) {
        revolve(&mut mesh, raw, &key.at("axisymmetric"))?;
    }
    Ok(Meshed { mesh, chart, checksum })
}

/// Scaled, named and refined.
fn prepared(mut mesh: Mesh, raw: &file::Mesh, numbers: &Numbers, key: &Key) -> Checked<Mesh> {
    if let Some(scale) = &raw.scale {
        let scale = numbers.positive(scale, &key.at("scale"))?;
        mesh.points.iter_mut().for_each(|point| *point *= scale);
    }
    name_parts(&mut mesh, raw, numbers, key)?;
    if let Some(times) = &raw.refine {
        let (key, pieces) = (key.at("refine"), f64::from(1 << mesh.dimension));
        let times = numbers.whole(times, &key, 0, 10)?;
        check_count(mesh.cells.len() as f64 * pieces.powf(times.into()), mesh.dimension, &key)?;
        (0..times).for_each(|_| mesh.subdivide());
    }
    if let Some(size) = &raw.max_size {
        let (key, most) = (key.at("max_size"), MAX_CELLS[mesh.dimension - 2]);
        let size = numbers.field(size, &key)?;
        let is_positive = mesh.points.iter().all(|&point| size.at(point, 0.0) > 0.0);
        key.require(is_positive, "must be greater than 0 all over the mesh")?;
        let width = figures(mesh.bounds().size().max_element(), 3);
        let advice = match raw.scale.is_none() && (raw.file.is_some() || raw.map.is_some()) {
            true => format!(
                ", since it applies before `map`, to a mesh that is {width} m across. If the mesh is not in metres, \
                 give its unit, as in mesh.scale = \"1 mm\", and take that factor out of any `map`. Otherwise raise this"
            ),
            false => "; raise it".into(),
        };
        let refined = mesh.refine(|point| size.at(point, 0.0), most);
        key.require(refined.is_ok(), format!("this makes over {most} cells{advice}"))?;
    }
    Ok(mesh)
}

/// Makes the mesh the section of a body round the y axis.
fn revolve(mesh: &mut Mesh, raw: &file::Mesh, key: &Key) -> Checked<()> {
    key.require(
        mesh.dimension == 2,
        "this needs a 2D mesh, with the radius as x and the axis as y",
    )?;
    let slack = ON_AXIS * mesh.bounds().size().length();
    mesh.points.iter_mut().filter(|point| point.x.abs() < slack).for_each(|point| point.x = 0.0);
    let advice = match raw.disc.is_some() || raw.inclusion.is_some() {
        true => "add `right = true` to keep the side where x is positive",
        false => "mesh only the side where x is positive",
    };
    let least = figures(mesh.bounds().min.x, 3);
    key.require(
        mesh.bounds().min.x >= 0.0,
        format!("x is the radius, but the mesh reaches x = {least}; {advice}"),
    )?;
    mesh.is_axisymmetric = true;
    Ok(())
}

fn load(
    name: &mut String,
    beside: Beside,
    needs_groups: bool,
    key: &Key,
) -> Checked<(Mesh, gmsh::Facets)> {
    let bytes = beside.read(name).map_err(|error| error.to_string());
    bytes
        .and_then(|bytes| gmsh::read(&bytes, needs_groups))
        .map_err(|why| key.fault(format!("cannot read {name}: {why}")))
}

fn check_cells(mesh: &Mesh, key: &Key) -> Checked<()> {
    let fault =
        |at| key.fault(format!("the element {} is flat or inverted", near(at, mesh.dimension)));
    mesh.inverted().map(fault).map_or(Ok(()), Err)
}

fn name_parts(mesh: &mut Mesh, raw: &file::Mesh, numbers: &Numbers, key: &Key) -> Checked<()> {
    for (name, formula) in &raw.regions {
        let key = key.at("regions").at(name);
        let formula = numbers.field(formula, &key)?;
        let count = mesh.name_region(name, |centre| formula.at(centre, 0.0) < 0.0);
        key.require(count > 0, "this is negative at the centre of no cell")?;
    }
    for (name, formula) in &raw.boundaries {
        let key = key.at("boundaries").at(name);
        let formula = numbers.field(formula, &key)?;
        let count = mesh.name_boundary(name, |_, centre| formula.at(centre, 0.0) < 0.0);
        key.require(count > 0, "this is negative at the centre of no side")?;
    }
    mesh.name_boundary("interface", |side, _| side.boundary.is_none() && side.beyond.is_some());
    mesh.tidy();
    Ok(())
}
