//! Written shapes to geometry.

use std::sync::Arc;

use glam::DVec3;

use super::error::{Checked, Key};
use super::literal::Number;
use super::numbers::Numbers;
use super::{Beside, Domain, file};
use crate::geometry::{Bounds, Lattice, Shape};

/// Each becomes code for the GPU, which takes long to compile.
const MAX_SHAPES: usize = 2048;
const MAX_NESTING: usize = 16;

/// Reads shapes, and keeps what there is to know of their meshes.
pub(super) struct Shapes<'a> {
    pub numbers: &'a Numbers<'a>,
    pub domain: &'a Domain,
    pub beside: Beside<'a>,
    pub lattices: Vec<Arc<Lattice>>,
    /// The numbers of those that the domain cuts, though they are meant to be whole.
    pub cut: Vec<usize>,
    pub checksums: Vec<u32>,
    pub warnings: Vec<String>,
    /// The triangles that cover the holes in the last shape's meshes.
    pub lids: Vec<[DVec3; 3]>,
    /// The shapes so far, with all their parts.
    count: usize,
}

impl<'a> Shapes<'a> {
    pub fn new(numbers: &'a Numbers, domain: &'a Domain, beside: Beside<'a>) -> Self {
        Self {
            numbers,
            domain,
            beside,
            lattices: Vec::new(),
            cut: Vec::new(),
            checksums: Vec::new(),
            warnings: Vec::new(),
            lids: Vec::new(),
            count: 0,
        }
    }

    /// The `shape` of the table at `owner`.
    pub fn read(&mut self, raw: &mut file::Shape, moves: bool, owner: &Key) -> Checked<Shape> {
        self.lids.clear();
        self.part(raw, moves, &owner.at("shape"))
    }

    fn parts(&mut self, raw: &mut [file::Shape], moves: bool, key: &Key) -> Checked<Vec<Shape>> {
        key.require(!raw.is_empty(), "the list is empty; give it at least one shape")?;
        raw.iter_mut()
            .enumerate()
            .map(|(index, part)| self.part(part, moves, &key.at(index)))
            .collect()
    }

    fn part(&mut self, raw: &mut file::Shape, moves: bool, key: &Key) -> Checked<Shape> {
        self.count += 1;
        key.require(
            self.count <= MAX_SHAPES,
            format!("a scene holds at most {MAX_SHAPES} shapes; use a mesh"),
        )?;
        key.require(
            key.0.len() <= 2 * MAX_NESTING + 3,
            format!("shapes may be nested at most {MAX_NESTING} deep"),
        )?;
        let Self { numbers, domain, .. } = *self;
        let vector = |raw: &[Number], kind, name| numbers.vector(raw, &key.at(kind).at(name));
        let radius = |raw: &Number, kind| numbers.positive(raw, &key.at(kind).at("radius"));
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
            file::Shape::Mesh(raw) => {
                let lattice = Arc::new(self.mesh(raw, moves, &key.at("mesh"))?);
                self.lattices.push(lattice.clone());
                Shape::Mesh(lattice)
            }
            file::Shape::Union(raw) => Shape::Union(self.parts(raw, moves, &key.at("union"))?),
            file::Shape::Intersect(raw) => {
                Shape::Intersection(self.parts(raw, moves, &key.at("intersect"))?)
            }
            file::Shape::Subtract(raw) => {
                let mut parts = self.parts(raw, moves, &key.at("subtract"))?;
                let holes = Shape::Union(parts.split_off(1));
                parts.push(Shape::Complement(Box::new(holes)));
                Shape::Intersection(parts)
            }
        })
    }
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
