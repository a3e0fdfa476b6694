//! Shapes as signed distances, negative inside.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{Bounds, Lattice};
use crate::expression::Expression;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Unbounded in `z` in a 2D scene.
    Box(Bounds),
    Sphere {
        center: DVec3,
        radius: f64,
    },
    Cylinder {
        from: DVec3,
        to: DVec3,
        radius: f64,
    },
    /// `normal` has unit length and points out of the shape.
    HalfSpace {
        point: DVec3,
        normal: DVec3,
    },
    /// Negative where `formula` is. `step` is a length far below the shape's features.
    Implicit {
        formula: Expression,
        step: f64,
    },
    Mesh(Arc<Lattice>),
    /// Larger by this much on every side.
    Grown(Box<Shape>, f64),
    Union(Vec<Shape>),
    Intersection(Vec<Shape>),
    Complement(Box<Shape>),
}

impl Shape {
    /// The signed distance: exact for the primitives, and to first order near the surface otherwise.
    pub fn distance(&self, p: DVec3) -> f64 {
        match self {
            Self::Box(bounds) => {
                let beyond = (bounds.min - p).max(p - bounds.max);
                beyond.max(DVec3::ZERO).length() + beyond.max_element().min(0.0)
            }
            Self::Sphere { center, radius } => p.distance(*center) - radius,
            Self::Cylinder { from, to, radius } => {
                let (axis, length) = (*to - *from).normalize_and_length();
                let offset = p - from.midpoint(*to);
                let along = offset.dot(axis);
                let across = (offset - axis * along).length();
                let beyond = DVec2::new(across - radius, along.abs() - length / 2.0);
                if beyond.min_element() > 0.0 { beyond.length() } else { beyond.max_element() }
            }
            Self::HalfSpace { point, normal } => (p - *point).dot(*normal),
            Self::Implicit { formula, step } => {
                let [x, y, z] = DVec3::AXES.map(|axis| axis * *step);
                let f = formula.at_each([p, p + x, p - x, p + y, p - y, p + z, p - z], 0.0);
                let slope = DVec3::new(f[1] - f[2], f[3] - f[4], f[5] - f[6]) / (2.0 * step);
                f[0] / slope.length().max(1e-30)
            }
            Self::Mesh(lattice) => lattice.distance(p),
            Self::Grown(shape, margin) => shape.distance(p) - margin,
            Self::Union(parts) => parts.iter().map(|s| s.distance(p)).fold(f64::MAX, f64::min),
            Self::Intersection(parts) => {
                parts.iter().map(|s| s.distance(p)).fold(f64::MIN, f64::max)
            }
            Self::Complement(shape) => -shape.distance(p),
        }
    }

    /// Whether [`Self::distance`] never overstates how far the surface is.
    pub fn bounds_its_distance(&self) -> bool {
        match self {
            Self::Implicit { .. } => false,
            Self::Union(parts) | Self::Intersection(parts) => {
                parts.iter().all(Self::bounds_its_distance)
            }
            Self::Complement(shape) | Self::Grown(shape, _) => shape.bounds_its_distance(),
            _ => true,
        }
    }

    /// A box, and how much that is grown to make the shape, if it is a sphere or a box.
    pub fn as_rounded_box(&self) -> Option<(Bounds, f64)> {
        match self {
            Self::Box(bounds) => Some((*bounds, 0.0)),
            Self::Sphere { center, radius } => Some((Bounds::point(*center), *radius)),
            Self::Grown(shape, margin) => {
                shape.as_rounded_box().map(|(core, own)| (core, own + margin))
            }
            _ => None,
        }
    }

    /// A box that holds the shape.
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Box(bounds) => *bounds,
            Self::Sphere { center, radius } => Bounds::point(*center).grown(*radius),
            Self::Cylinder { from, to, radius } => {
                let axis = (*to - *from).normalize();
                let reach = (1.0 - axis * axis).max(DVec3::ZERO).map(f64::sqrt) * *radius;
                Bounds { min: from.min(*to) - reach, max: from.max(*to) + reach }
            }
            Self::HalfSpace { point, normal } => {
                let Bounds { min, max } = Bounds::EVERYWHERE;
                Bounds {
                    min: DVec3::select(normal.cmpeq(DVec3::NEG_ONE), *point, min),
                    max: DVec3::select(normal.cmpeq(DVec3::ONE), *point, max),
                }
            }
            Self::Union(parts) => parts.iter().map(Self::bounds).fold(Bounds::EMPTY, Bounds::union),
            Self::Intersection(parts) => {
                parts.iter().map(Self::bounds).fold(Bounds::EVERYWHERE, Bounds::intersection)
            }
            Self::Mesh(lattice) => lattice.bounds,
            Self::Grown(shape, margin) => shape.bounds().grown(*margin),
            Self::Implicit { .. } | Self::Complement(_) => Bounds::EVERYWHERE,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_euclidean() {
        let p = DVec3::new(4.0, 5.0, 0.5);
        let cube = Shape::Box(Bounds { min: DVec3::ZERO, max: DVec3::ONE });
        assert_eq!(cube.distance(p), 5.0);
        assert_eq!(cube.distance(DVec3::new(0.5, 0.25, 0.5)), -0.25);
        let rod = Shape::Cylinder { from: DVec3::ZERO, to: DVec3::Y, radius: 1.0 };
        assert_eq!(rod.distance(p.with_z(0.0)), 5.0);
        assert_eq!(rod.bounds().max, DVec3::ONE);
        assert_eq!(Shape::Complement(Box::new(cube)).distance(p), -5.0);
    }
}
