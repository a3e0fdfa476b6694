//! The materials, liquids, solids and probes of a scene.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::{Domain, Free, Look};
use crate::expression::{Expression, Variable};
use crate::fem::tensor::Real;
use crate::geometry::{Motion, Pose, Shape};

#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub name: String,
    pub density: Expression,
    /// Dynamic, in Pa s. In these two the time is the liquid's age, which is at most `oldest`.
    pub viscosity: Expression,
    pub yield_stress: Expression,
    pub oldest: f64,
    /// With the greatest of that yield stress.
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
/// A formula in `age` is tried at the ends of so many equal spans.
const AGE_SPANS: u32 = 64;

/// The ages up to the `oldest` at which to try these formulas.
pub(super) fn ages<const N: usize>(
    formulas: [&Expression; N],
    oldest: f64,
) -> impl Iterator<Item = f64> {
    let spans = if formulas.iter().any(|it| it.uses(Variable::T)) { AGE_SPANS } else { 0 };
    (0..=spans).map(move |span| oldest * f64::from(span) / f64::from(AGE_SPANS))
}

impl Material {
    pub fn ages(&self) -> bool {
        self.viscosity.uses(Variable::T) || self.yield_stress.uses(Variable::T)
    }

    /// The longest step that a `tension` allows on cells of size `h`. A ripple two cells long must neither swing (Brackbill, Kothe and
    /// Zemach 1992) nor, where viscosity stops it swinging, flatten within a step.
    pub fn ripple_time(tension: f64, h: f64, density: f64, viscosity: f64) -> f64 {
        let swing = (density * h.powi(3) / (std::f64::consts::TAU * tension)).sqrt();
        swing.max(0.5 * viscosity * h / tension)
    }

    /// That of its surface tension.
    pub(crate) fn capillary_time(&self, domain: &Domain) -> f64 {
        let tension = self.surface_tension;
        let time = |density, viscosity| Self::ripple_time(tension, domain.cell, density, viscosity);
        if tension > 0.0 { self.range(domain, time)[0] } else { f64::INFINITY }
    }

    /// The least and the greatest of `property(density, viscosity)` over the domain, and over ages and shear rates.
    pub fn range(&self, domain: &Domain, property: impl Fn(f64, f64) -> f64) -> [f64; 2] {
        let uniform = self.density.is_uniform() && self.viscosity.is_uniform();
        let points = domain.samples().take(if uniform { 1 } else { usize::MAX });
        let ages = || ages([&self.viscosity, &self.yield_stress], self.oldest);
        let values = points.flat_map(|p| ages().map(move |age| (p, age))).flat_map(|(p, age)| {
            let (density, own) = (self.density.at(p, 0.0), self.viscosity.at(p, age));
            let law = self
                .rheology
                .map(|it| Rheology { yield_stress: self.yield_stress.at(p, age), ..it });
            [0.0, BRISK]
                .map(|rate| property(density, law.map_or(own, |it| it.viscosity(own, rate))))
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
