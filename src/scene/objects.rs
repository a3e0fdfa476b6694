//! The materials, liquids, solids and probes of a scene.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::{Domain, Free, Look};
use crate::expression::Expression;
use crate::fem::tensor::Real;
use crate::geometry::{Motion, Pose, Shape};

#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub name: String,
    pub density: Expression,
    /// Dynamic, in Pa s.
    pub viscosity: Expression,
    pub rheology: Option<Rheology>,
    pub surface_tension: f64,
    /// sRGB, from 0 to 1.
    pub color: Vec3,
    pub look: Look,
}

/// A viscosity that depends on the shear rate `γ`, which counts as at least `min_shear_rate`:
/// `μ∞ + (viscosity − μ∞) f + yield_stress / γ`. For a power law `f = γⁿ⁻¹`, and with a relaxation
/// time `λ` it is Carreau's `(1 + λ²γ²)^((n − 1)/2)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rheology {
    pub flow_index: f64,
    pub yield_stress: f64,
    pub relaxation_time: Option<f64>,
    pub infinite_viscosity: f64,
    pub min_shear_rate: f64,
}

impl Rheology {
    /// As `sheared` in `shaders/surface/materials.wgsl`.
    pub fn viscosity<T: Real>(&self, viscosity: f64, rate: T) -> T {
        let rate = if rate.re() > self.min_shear_rate { rate } else { self.min_shear_rate.into() };
        let factor = self
            .relaxation_time
            .map_or(rate, |time| ((rate * time).powi(2) + 1.0).sqrt())
            .powf(self.flow_index - 1.0);
        let flowing = factor * (viscosity - self.infinite_viscosity) + self.infinite_viscosity;
        rate.recip() * self.yield_stress + if flowing.re() > 0.0 { flowing } else { T::zero() }
    }
}

/// A shear rate that few pours exceed, in 1/s.
const BRISK: f64 = 100.0;

impl Material {
    /// The longest step that its surface tension allows. A ripple two cells long must neither swing (Brackbill, Kothe and
    /// Zemach 1992) nor, where viscosity stops it swinging, flatten within a step.
    pub(crate) fn capillary_time(&self, domain: &Domain) -> f64 {
        let (h, tension) = (domain.cell, self.surface_tension);
        let time = |density: f64, viscosity: f64| {
            let swing = (density * h.powi(3) / (std::f64::consts::TAU * tension)).sqrt();
            swing.max(0.5 * viscosity * h / tension)
        };
        if tension > 0.0 { self.range(domain, time)[0] } else { f64::INFINITY }
    }

    /// The least and the greatest of `property(density, viscosity)` over the domain, and over shear rates.
    pub fn range(&self, domain: &Domain, property: impl Fn(f64, f64) -> f64) -> [f64; 2] {
        let uniform = self.density.as_constant().and(self.viscosity.as_constant()).is_some();
        let points = domain.samples().take(if uniform { 1 } else { usize::MAX });
        let values = points.flat_map(|p| {
            let (density, own) = (self.density.at(p, 0.0), self.viscosity.at(p, 0.0));
            [0.0, BRISK].map(|rate| {
                property(density, self.rheology.map_or(own, |it| it.viscosity(own, rate)))
            })
        });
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
    /// The triangles that cover the holes in its meshes.
    pub lids: Vec<[DVec3; 3]>,
    /// How a free solid starts, or how another moves.
    pub motion: Motion,
    pub free: Option<Arc<Free>>,
    pub friction: Option<f64>,
    pub surface_velocity: DVec3,
    /// The speed at which it swallows liquid that touches it.
    pub suction: f64,
    /// sRGB, from 0 to 1.
    pub color: Vec3,
    pub transparent: Option<bool>,
    /// If it has one, the force on it is reported.
    pub name: Option<String>,
    /// In degrees.
    pub contact_angle: Option<f64>,
}

impl Solid {
    pub fn moves(&self) -> bool {
        self.motion.moves() || self.free.is_some()
    }

    /// Where the scene puts it. Of a free solid, it knows only the start.
    pub fn pose(&self, time: f64, domain: &Domain) -> Pose {
        match self.free {
            Some(_) => Pose { period: domain.period(), ..self.motion.pose(0.0) },
            None => self.motion.pose(time),
        }
    }

    /// As for [`Self::pose`], a free solid is where it starts.
    pub fn distance(&self, point: DVec3, time: f64) -> f64 {
        self.shape.distance(self.to_rest(point, time))
    }

    /// A point in the frame of its shape.
    pub fn to_rest(&self, point: DVec3, time: f64) -> DVec3 {
        let is_driven = self.motion.moves() && self.free.is_none();
        if is_driven { self.motion.pose(time).to_rest(point) } else { point }
    }

    pub fn distance_in(&self, pose: &Pose, point: DVec3) -> f64 {
        self.shape.distance(if self.moves() { pose.to_rest(point) } else { point })
    }

    /// How far each side has been grown, so that it holds liquid.
    pub fn thickening(&self) -> f64 {
        if let Shape::Grown(_, margin) = self.shape { margin } else { 0.0 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub name: String,
    pub shape: Shape,
    /// The time from which a circle is fitted to the path of its centroid.
    pub orbit_from: Option<f64>,
}
