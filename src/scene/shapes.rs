//! Written shapes to geometry.

use glam::DVec3;

use super::error::{Checked, Key};
use super::literal::Number;
use super::numbers::Numbers;
use super::{Domain, file};
use crate::geometry::{Bounds, Shape};

pub(super) fn read(
    raw: &file::Shape,
    key: &Key,
    numbers: &Numbers,
    domain: &Domain,
) -> Checked<Shape> {
    let vector = |raw: &[Number], kind, name| numbers.vector(raw, &key.at(kind).at(name));
    let radius = |raw: &Number, kind| numbers.positive(raw, &key.at(kind).at("radius"));
    let parts = |raw: &[file::Shape], kind| -> Checked<Vec<Shape>> {
        let key = key.at(kind);
        key.require(!raw.is_empty(), "the list is empty; give it at least one shape")?;
        raw.iter().enumerate().map(|(i, part)| read(part, &key.at(i), numbers, domain)).collect()
    };
    Ok(match raw {
        file::Shape::Box { min, max } => {
            let (mut min, mut max) = (vector(min, "box", "min")?, vector(max, "box", "max")?);
            if numbers.dimension == 2 {
                (min.z, max.z) = (f64::NEG_INFINITY, f64::INFINITY);
            }
            let message = "must be greater than `min` along every axis";
            key.at("box").at("max").require(max.cmpgt(min).all(), message)?;
            Shape::Box(Bounds { min, max })
        }
        file::Shape::Sphere { center, radius: r } => Shape::Sphere {
            center: vector(center, "sphere", "center")?,
            radius: radius(r, "sphere")?,
        },
        file::Shape::Cylinder { from, to, radius: r } => {
            let (from, to) = (vector(from, "cylinder", "from")?, vector(to, "cylinder", "to")?);
            key.at("cylinder")
                .at("to")
                .require(from.distance(to) > 1e-15, "must differ from `from`")?;
            Shape::Cylinder { from, to, radius: radius(r, "cylinder")? }
        }
        file::Shape::HalfSpace { point, normal } => {
            let normal = vector(normal, "half_space", "normal")?.try_normalize();
            let zero = || key.at("half_space").at("normal").fault("must not be zero");
            Shape::HalfSpace {
                point: vector(point, "half_space", "point")?,
                normal: normal.ok_or_else(zero)?,
            }
        }
        file::Shape::Implicit(text) => {
            let key = key.at("implicit");
            let formula = numbers.field(&Number::Text(text.clone()), &key)?;
            key.require(formula.as_constant().is_none(), "must depend on x, y or z")?;
            require_everywhere(domain, &key, "finite", |p| formula.at(p, 0.0).is_finite())?;
            Shape::Implicit { formula, step: 0.1 * domain.cell }
        }
        file::Shape::Mesh(_) => {
            let message = "this version cannot read meshes; build the shape from the other kinds";
            return Err(key.at("mesh").fault(message));
        }
        file::Shape::Union(raw) => Shape::Union(parts(raw, "union")?),
        file::Shape::Intersect(raw) => Shape::Intersection(parts(raw, "intersect")?),
        file::Shape::Subtract(raw) => {
            let mut parts = parts(raw, "subtract")?;
            let holes = Shape::Union(parts.split_off(1));
            parts.push(Shape::Complement(Box::new(holes)));
            Shape::Intersection(parts)
        }
    })
}

/// Checks `holds` on a lattice over the domain.
pub(super) fn require_everywhere(
    domain: &Domain,
    key: &Key,
    property: &str,
    holds: impl Fn(DVec3) -> bool,
) -> Checked<()> {
    match domain.samples().find(|point| !holds(*point)) {
        None => Ok(()),
        Some(point) => Err(key.fault(format!(
            "must be {property} throughout the domain, but is not at {:.4?}",
            &point.to_array()[..domain.dimension]
        ))),
    }
}
