//! The materials, liquids, solids, inflows and probes of a scene.

use glam::{DVec3, Vec3};

use super::Domain;
use crate::expression::Expression;
use crate::geometry::{Motion, Shape};

#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub name: String,
    pub density: Expression,
    /// Dynamic, in Pa s.
    pub viscosity: Expression,
    pub surface_tension: f64,
    /// sRGB, from 0 to 1.
    pub color: Vec3,
}

impl Material {
    /// The least and the greatest of `property(density, viscosity)` over the domain.
    pub fn range(&self, domain: &Domain, property: impl Fn(f64, f64) -> f64) -> [f64; 2] {
        let uniform = self.density.as_constant().and(self.viscosity.as_constant()).is_some();
        let points = domain.samples().take(if uniform { 1 } else { usize::MAX });
        let values = points.map(|p| property(self.density.at(p, 0.0), self.viscosity.at(p, 0.0)));
        values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Liquid {
    /// An index into the scene's materials.
    pub material: usize,
    pub shape: Shape,
    /// One formula for each axis.
    pub velocity: Vec<Expression>,
}

#[derive(Clone, Debug)]
pub(crate) struct Solid {
    /// Already inverted, for a container.
    pub shape: Shape,
    pub motion: Motion,
    pub surface_velocity: DVec3,
    /// sRGB, from 0 to 1.
    pub color: Vec3,
    pub transparent: Option<bool>,
}

impl Solid {
    pub fn distance(&self, point: DVec3, time: f64) -> f64 {
        let at_rest =
            if self.motion.moves() { self.motion.pose(time).to_rest(point) } else { point };
        self.shape.distance(at_rest)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Inflow {
    /// An index into the scene's materials.
    pub material: usize,
    pub center: DVec3,
    pub radius: f64,
    /// Of unit length.
    pub direction: DVec3,
    pub speed: f64,
    pub start: f64,
    pub stop: f64,
    /// The largest sideways speed, as a share of `speed`.
    pub wobble: f64,
    /// How far ahead of `center` the whole mouth is clear of the wall that it is set in.
    pub recess: f64,
}

impl Inflow {
    /// Volume per second; area per second in 2D.
    pub fn rate(&self, dimension: usize) -> f64 {
        let area = if dimension == 2 { 2.0 } else { std::f64::consts::PI * self.radius };
        area * self.radius * self.speed
    }

    /// How long it has run by `time`.
    pub fn running_time(&self, time: f64) -> f64 {
        (time.min(self.stop) - self.start).max(0.0)
    }

    /// Two unit vectors across the flow. In 2D the second is `±z`.
    pub fn across(&self) -> [DVec3; 2] {
        let other = if self.direction.z.abs() < 0.9 { DVec3::Z } else { DVec3::X };
        let first = other.cross(self.direction).normalize();
        [first, self.direction.cross(first)]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub name: String,
    pub shape: Shape,
}
