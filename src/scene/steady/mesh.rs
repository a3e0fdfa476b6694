//! The `[mesh]` table.

use std::collections::BTreeMap;

use glam::DVec3;

use super::file;
use crate::fem::{Mesh, Shape, generate, gmsh};
use crate::geometry::Bounds;
use crate::scene::Beside;
use crate::scene::error::{Checked, Key};
use crate::scene::literal::{Number, OneOrMany};
use crate::scene::numbers::Numbers;
use crate::text::near;

/// The most cells in 2D and in 3D. The factors of larger systems outgrow a workstation's memory.
const MAX_CELLS: [usize; 2] = [200_000, 30_000];

/// Returns the mesh, and its points before `map`.
pub(super) fn read(
    raw: &mut file::Mesh,
    parameters: &BTreeMap<String, Number>,
    beside: Beside,
) -> Checked<(Mesh, Vec<DVec3>)> {
    let key = Key::new("mesh");
    let numbers = &Numbers::new(parameters, 2)?;
    let mut mesh = match (&mut raw.file, &raw.boxed, &raw.disc, &raw.cylinder, &raw.inclusion) {
        (Some(name), None, None, None, None) => load(name, beside, &key.at("file")),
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
    name_parts(&mut mesh, raw, numbers, &key)?;
    if let Some(size) = &raw.max_size {
        let (key, most) = (key.at("max_size"), MAX_CELLS[mesh.dimension - 2]);
        let size = numbers.field(size, &key)?;
        let is_positive = mesh.points.iter().all(|&point| size.at(point, 0.0) > 0.0);
        key.require(is_positive, "must be greater than 0 all over the mesh")?;
        let refined = mesh.refine(|point| size.at(point, 0.0), most);
        key.require(refined.is_ok(), format!("this makes over {most} cells; raise it"))?;
    }
    let chart = mesh.points.clone();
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
    Ok((mesh, chart))
}

fn load(name: &mut String, beside: Beside, key: &Key) -> Checked<Mesh> {
    let bytes = beside.read(name).map_err(|error| error.to_string());
    bytes
        .and_then(|bytes| gmsh::read(&bytes))
        .map_err(|why| key.fault(format!("cannot read {name}: {why}")))
}

fn check_count(cells: f64, dimension: usize, key: &Key) -> Checked<()> {
    let most = MAX_CELLS[dimension - 2];
    key.require(
        cells <= most as f64,
        format!("this is {cells} cells, and the most in {dimension}D is {most}"),
    )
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

fn lines(raw: &file::Axis, numbers: &Numbers, key: &Key) -> Checked<Vec<f64>> {
    let at: Vec<f64> =
        raw.at.iter().map(|n| numbers.scalar(n, &key.at("at"))).collect::<Checked<_>>()?;
    let is_rising = at.len() >= 2 && at.is_sorted_by(|a, b| a < b);
    key.at("at").require(is_rising, "give two or more coordinates, in rising order")?;
    let spans = at.len() - 1;
    let each = |raw: &OneOrMany, name: &str| match raw {
        OneOrMany::One(number) => Ok(vec![number.clone(); spans]),
        OneOrMany::Many(list) if list.len() == spans => Ok(list.clone()),
        _ => Err(key
            .at(name)
            .fault(format!("give one number, or one for each of the {spans} spans of `at`"))),
    };
    let cells = each(&raw.cells, "cells")?;
    let gradings = each(raw.grading.as_ref().unwrap_or(&OneOrMany::One(1.into())), "grading")?;
    let mut lines = vec![at[0]];
    for (span, (cells, grading)) in at.windows(2).zip(cells.iter().zip(&gradings)) {
        let cells = numbers.whole(cells, &key.at("cells"), 1, MAX_CELLS[0] as u32)? as usize;
        check_count((lines.len() - 1 + cells) as f64, 2, &key.at("cells"))?;
        let grading = numbers.between(grading, &key.at("grading"), 1e-4, 1e4)?;
        lines.extend(&generate::graded(span[0], span[1], cells, grading)[1..]);
    }
    Ok(lines)
}

fn boxed(raw: &file::Boxed, numbers: &Numbers, key: &Key) -> Checked<Mesh> {
    let axes = [("x", &raw.x), ("y", &raw.y)].into_iter().chain(raw.z.iter().map(|z| ("z", z)));
    let lines: Vec<_> =
        axes.map(|(name, axis)| lines(axis, numbers, &key.at(name))).collect::<Checked<_>>()?;
    let (shape, pieces) = match (lines.len(), raw.triangles) {
        (2, false) => (Shape::Quad, 1.0),
        (2, true) => (Shape::Triangle, 2.0),
        _ => (Shape::Tet, 6.0),
    };
    check_count(
        lines.iter().map(|line| (line.len() - 1) as f64).product::<f64>() * pieces,
        lines.len(),
        key,
    )?;
    Ok(generate::boxed(&lines, shape))
}

/// The radius and the rings of a round mesh, which has `cells` times the square of its rings.
fn round(
    raw: [&Number; 2],
    cells: usize,
    dimension: usize,
    numbers: &Numbers,
    key: &Key,
) -> Checked<(f64, usize)> {
    let rings = numbers.whole(raw[1], &key.at("rings"), 2, 1000)?;
    check_count(f64::from(rings * rings) * cells as f64, dimension, key)?;
    Ok((numbers.positive(raw[0], &key.at("radius"))?, rings as usize))
}

fn disc(raw: &file::Disc, numbers: &Numbers, key: &Key) -> Checked<Mesh> {
    let (radius, rings) =
        round([&raw.radius, &raw.rings], if raw.half { 4 } else { 8 }, 2, numbers, key)?;
    Ok(generate::disc(radius, rings, raw.half))
}

fn cylinder(raw: &file::Cylinder, numbers: &Numbers, key: &Key) -> Checked<Mesh> {
    let heights = lines(&raw.y, numbers, &key.at("y"))?;
    let (radius, rings) =
        round([&raw.radius, &raw.rings], 24 * (heights.len() - 1), 3, numbers, key)?;
    Ok(generate::cylinder(radius, rings, heights))
}

fn inclusion(raw: &file::Inclusion, numbers: &Numbers, key: &Key) -> Checked<Mesh> {
    let bounds = Bounds {
        min: numbers.vector(&raw.min, &key.at("min"))?,
        max: numbers.vector(&raw.max, &key.at("max"))?,
    };
    let (radius, rings) = round([&raw.radius, &raw.rings], 32, 2, numbers, key)?;
    let fits = 2.0 * radius < bounds.size().truncate().min_element();
    key.at("radius").require(fits, "the circle must fit between `min` and `max`")?;
    Ok(generate::inclusion(bounds, radius, [rings; 2]))
}
