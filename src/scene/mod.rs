//! Text to a validated, typed [`Scene`]. Every mistake in the input is found here.

mod beside;
mod domain;
mod error;
mod file;
mod gravity;
mod inflows;
mod lagrangian;
mod literal;
mod materials;
mod meshes;
mod motion;
mod numbers;
mod objects;
mod placement;
mod settings;
mod shapes;
mod source;
mod spelling;
pub(crate) mod steady;
#[cfg(test)]
mod tests;
mod thin;
mod units;
mod validate;

use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

pub(crate) use beside::Beside;
pub(crate) use domain::{AXES, Domain, Wall};
pub use error::SceneError;
pub(crate) use gravity::Gravity;
pub(crate) use inflows::{Inflow, Mouth};
pub(crate) use lagrangian::{Lagrangian, Scheme};
pub(crate) use objects::{Liquid, Material, Probe, Rheology, Solid};
pub(crate) use settings::{Advection, Format, Output, Solver, SolverKind, Time, Traction};
use source::{Source, typed};
pub(crate) use steady::SteadyScene;

use crate::geometry::{Lattice, Motion, Shape};

const MAX_FILE_MEBIBYTES: u64 = 4;

/// A JSON Schema for the scenes of every method.
pub(crate) fn schema() -> serde_json::Value {
    let mut generator = schemars::generate::SchemaSettings::draft07().into_generator();
    let either =
        [generator.subschema_for::<file::File>(), generator.subschema_for::<steady::File>()];
    serde_json::json!({
        "$schema": generator.settings().meta_schema,
        "title": "A viscid scene",
        "anyOf": either,
        "definitions": generator.definitions(),
    })
}

/// A scene for any method.
pub(crate) enum AnyScene {
    Transient(Arc<Scene>),
    Steady(Arc<SteadyScene>),
}

impl AnyScene {
    pub fn load(path: &Path, overrides: &[&str]) -> Result<Self, SceneError> {
        let name = path.display().to_string();
        let fail = |message: String| SceneError { message, place: name.clone() };
        let bytes = beside::read(path, MAX_FILE_MEBIBYTES)
            .map_err(|error| fail(format!("cannot read the scene: {error}")))?;
        let text = crate::text::decode(&bytes);
        Self::parse(&name, &text, overrides, Beside::Folder(path.parent().unwrap_or(path)))
    }

    pub fn parse(
        name: &str,
        text: &str,
        overrides: &[&str],
        beside: Beside,
    ) -> Result<Self, SceneError> {
        let source = Source { name, text: &spelling::tidy_text(text), overrides };
        let mut root = source.read()?;
        spelling::tidy_choices(&mut root, false);
        materials::add_presets(&mut root);
        let scene = match root.get("method").and_then(toml::Value::as_str) {
            Some("steady") => SteadyScene::read(root, beside).map(Arc::new).map(Self::Steady),
            _ => typed(root)
                .and_then(|file| validate::scene(file, beside))
                .map(Arc::new)
                .map(Self::Transient),
        };
        scene.map_err(|fault| source.locate(fault))
    }

    /// `name` stands for the file in the message.
    pub fn transient(self, name: &str) -> Result<Scene, SceneError> {
        let message = "a steady scene has no time to step through; solve it with `viscid run`";
        match self {
            Self::Transient(scene) => Ok(Arc::unwrap_or_clone(scene)),
            Self::Steady(_) => Err(SceneError { message: message.into(), place: name.into() }),
        }
    }

    pub fn steady(self, name: &str) -> Result<Arc<SteadyScene>, SceneError> {
        let message = "this needs `method = \"steady\"`";
        match self {
            Self::Steady(scene) => Ok(scene),
            Self::Transient(_) => Err(SceneError { message: message.into(), place: name.into() }),
        }
    }
}

/// A validated scene: what to simulate, for how long, and what to write.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) domain: Domain,
    pub(crate) gravity: Gravity,
    pub(crate) time: Time,
    /// Those that a liquid or an inflow uses, in order of first use.
    pub(crate) materials: Vec<Material>,
    pub(crate) liquids: Vec<Liquid>,
    pub(crate) solids: Vec<Solid>,
    pub(crate) inflows: Vec<Inflow>,
    pub(crate) probes: Vec<Probe>,
    pub(crate) drains: Vec<Shape>,
    /// Of all the meshes, and the checksums of their files.
    pub(crate) lattices: Vec<Arc<Lattice>>,
    pub(crate) checksums: Vec<u32>,
    pub(crate) traction: Option<Traction>,
    /// Only if that is the method.
    pub(crate) lagrangian: Option<Lagrangian>,
    pub(crate) solver: Solver,
    pub(crate) output: Output,
    text: String,
    warnings: Vec<String>,
}

impl Scene {
    /// Reads a scene file. Each override is `KEY=VALUE`, as for `--set`.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, SceneError> {
        AnyScene::load(path.as_ref(), overrides)?.transient(&path.as_ref().display().to_string())
    }

    /// Reads a scene from text. `name` stands for the file in messages.
    pub fn parse(name: &str, text: &str, overrides: &[&str]) -> Result<Self, SceneError> {
        AnyScene::parse(name, text, overrides, Beside::Folder(Path::new("")))?.transient(name)
    }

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

    /// A nozzle counts as a solid.
    pub(crate) fn has_moving_solids(&self) -> bool {
        self.motions().any(Motion::moves)
    }

    /// Those whose forces are reported, each with its number and its name.
    pub(crate) fn named_solids(&self) -> impl Iterator<Item = (usize, &str)> {
        self.solids
            .iter()
            .enumerate()
            .filter_map(|(index, solid)| Some((index, solid.name.as_deref()?)))
    }

    pub(crate) fn has_tension(&self) -> bool {
        self.materials.iter().any(|material| material.surface_tension > 0.0)
    }

    pub(crate) fn has_contact_angles(&self) -> bool {
        self.domain.contact_angle.is_some()
            || self.solids.iter().any(|solid| solid.contact_angle.is_some())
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
