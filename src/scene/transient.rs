//! A scene for the methods that step through time.

use std::sync::Arc;

use glam::DVec3;

use super::{
    Domain, Free, Gravity, Inflow, Interface, Lagrangian, Liquid, Material, Output, Probe, Solid,
    Solver, Time, Traction, Wall,
};
use crate::expression::Signal;
use crate::geometry::{Lattice, Motion, Shape};

/// Below the first of these values of `μ / √(ρ γ h)`, inertia rules a ripple of one cell. Above the second, viscosity does.
pub(crate) const OHNESORGES: [f64; 2] = [0.03, 0.3];
/// Liquid with no surface tension is judged as if it had this share of `ρ g h²`.
const WEIGHT_AS_TENSION: f64 = 0.1;

/// A validated scene: what to simulate, for how long, and what to write.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) domain: Domain,
    pub(crate) gravity: Gravity,
    pub(crate) time: Time,
    /// Those that a liquid or an inflow uses, in order of first use.
    pub(crate) materials: Vec<Material>,
    pub(crate) interfaces: Vec<Interface>,
    pub(crate) liquids: Vec<Liquid>,
    pub(crate) solids: Vec<Solid>,
    pub(crate) inflows: Vec<Inflow>,
    pub(crate) probes: Vec<Probe>,
    pub(crate) drains: Vec<Shape>,
    /// Of all the meshes, and the checksums of their files.
    pub(crate) lattices: Vec<Arc<Lattice>>,
    pub(crate) checksums: Vec<u32>,
    /// The numbers of the meshes that the domain cuts, though they are meant to be whole.
    pub(crate) cut_lattices: Vec<usize>,
    pub(crate) traction: Option<Traction>,
    /// Only if that is the method.
    pub(crate) lagrangian: Option<Lagrangian>,
    pub(crate) solver: Solver,
    pub(crate) output: Output,
    pub(super) text: String,
    pub(super) warnings: Vec<String>,
}

impl Scene {
    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.domain.dimension
    }

    /// The time at which a run ends, in seconds.
    pub fn end_time(&self) -> f64 {
        self.time.end
    }

    /// The scene as TOML, with its defaults filled in and its overrides applied.
    pub fn to_toml(&self) -> &str {
        &self.text
    }

    /// What is allowed but probably not meant.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The distance to the nearest solid or closed wall, negative inside it.
    pub(crate) fn solid_distance(&self, point: DVec3, time: f64) -> f64 {
        let walls = self.domain.clearance(point, Wall::is_solid);
        self.solids.iter().map(|solid| solid.distance(point, time)).fold(walls, f64::min)
    }

    /// The distance to the nearest open wall or drain, negative where liquid has left.
    pub(crate) fn exit_distance(&self, point: DVec3) -> f64 {
        let walls = self.domain.clearance(point, |wall| wall == Wall::Open);
        self.drains.iter().map(|drain| drain.distance(point)).fold(walls, f64::min)
    }

    pub(crate) fn motions(&self) -> impl Iterator<Item = &Motion> {
        self.solids
            .iter()
            .map(|solid| &solid.motion)
            .chain(self.inflows.iter().map(|inflow| &inflow.motion))
    }

    /// The first frame, keyframe, switch of an inflow or notable change in a formula after `time`. No step may pass it.
    pub(crate) fn next_event(&self, time: f64) -> f64 {
        let keyframes = self.motions().flat_map(|motion| &motion.keyframes).map(|it| it.time);
        let end = keyframes.filter(|&it| it > time).fold(self.time.next_frame_time(time), f64::min);
        let end = self.inflows.iter().fold(end, |end, inflow| inflow.steady_until([time, end]));
        self.forces().fold(end, |end, signal| signal.steady_until([time, end]))
    }

    /// Of gravity, `[surface]`, and the loads on free solids.
    fn forces(&self) -> impl Iterator<Item = &Signal> {
        let signals = self.traction.iter().flat_map(|it| &it.signals).chain(&self.gravity.signals);
        signals.chain(self.free_solids().flat_map(|(_, it)| it.loads.iter().flatten()))
    }

    /// Whether any of those changes all at once at `time`.
    pub(crate) fn force_jumps_at(&self, time: f64) -> bool {
        self.forces().any(|signal| signal.jumps_at(time))
    }

    /// The same, for the velocity of an inflow or of a solid.
    pub(crate) fn velocity_jumps_at(&self, time: f64) -> bool {
        self.inflows.iter().any(|inflow| inflow.switches_at(time))
            || self.motions().any(|motion| motion.jumps_at(time))
    }

    /// A nozzle counts as a solid.
    pub(crate) fn has_moving_solids(&self) -> bool {
        self.has_driven_motion() || self.has_free_solids()
    }

    /// Whether the scene itself moves any solid or nozzle.
    pub(crate) fn has_driven_motion(&self) -> bool {
        let driven =
            self.solids.iter().filter(|solid| solid.free.is_none()).map(|solid| &solid.motion);
        driven.chain(self.inflows.iter().map(|inflow| &inflow.motion)).any(Motion::moves)
    }

    pub(crate) fn has_free_solids(&self) -> bool {
        self.free_solids().next().is_some()
    }

    /// Each with its number among the solids.
    pub(crate) fn free_solids(&self) -> impl Iterator<Item = (usize, &Free)> {
        self.solids
            .iter()
            .enumerate()
            .filter_map(|(index, solid)| Some((index, solid.free.as_deref()?)))
    }

    /// Those whose forces are reported, each with its number and its name.
    pub(crate) fn named_solids(&self) -> impl Iterator<Item = (usize, &str)> {
        self.solids
            .iter()
            .enumerate()
            .filter_map(|(index, solid)| Some((index, solid.name.as_deref()?)))
    }

    /// Whether it has a drain or an open wall.
    pub(crate) fn has_exits(&self) -> bool {
        !self.drains.is_empty() || self.has_wall(Wall::Open)
    }

    pub(crate) fn has_wall(&self, kind: Wall) -> bool {
        self.domain.walls[..self.domain.dimension].as_flattened().contains(&kind)
    }

    pub(crate) fn has_suction(&self) -> bool {
        self.solids.iter().any(|solid| solid.suction > 0.0)
    }

    pub(crate) fn has_tension(&self) -> bool {
        self.materials.iter().any(|material| material.surface_tension > 0.0)
    }

    /// The least `μ / √(ρ γ h)` that `material` has, which says how far viscosity rules a ripple of one cell.
    pub(crate) fn ohnesorge(&self, material: &Material) -> f64 {
        let (h, gravity) = (self.domain.cell, self.gravity.at(0.0).length());
        let own = |density: f64, viscosity: f64| {
            let pull = material.surface_tension.max(WEIGHT_AS_TENSION * density * gravity * h * h);
            viscosity / (density * pull * h).sqrt().max(f64::MIN_POSITIVE)
        };
        material.range(&self.domain, own)[0]
    }

    /// Whether viscosity leaves that to inertia in any material.
    pub(crate) fn has_runny_liquid(&self) -> bool {
        self.materials.iter().any(|material| self.ohnesorge(material) < OHNESORGES[1])
    }

    pub(crate) fn has_contact_angles(&self) -> bool {
        self.domain.contact_angle.is_some()
            || self.solids.iter().any(|solid| solid.contact_angle.is_some())
    }

    /// Whether any two materials may lie in layers by their weight.
    pub(crate) fn has_strata(&self) -> bool {
        self.materials.iter().any(|it| it.density != self.materials[0].density)
    }

    /// Whether any material changes with its age.
    pub(crate) fn ages(&self) -> bool {
        self.materials.iter().any(Material::ages)
    }

    pub(crate) fn is_newtonian(&self) -> bool {
        self.materials.iter().all(|material| material.rheology.is_none())
    }

    /// The least and the greatest of `property(density, viscosity)` over all materials.
    pub(crate) fn range(&self, property: impl Fn(f64, f64) -> f64 + Copy) -> [f64; 2] {
        let ranges = self.materials.iter().map(|material| material.range(&self.domain, property));
        ranges.fold([f64::MAX, f64::MIN], |a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }
}
