//! Text to a validated, typed [`Scene`]. Every mistake in the input is found here.

mod beside;
mod choices;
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
mod transient;
mod units;
mod validate;

use std::path::Path;
use std::sync::Arc;

pub(crate) use beside::Beside;
pub(crate) use choices::{Advection, Format, Scheme, SolverKind, Wall};
pub(crate) use domain::{AXES, Domain};
pub use error::SceneError;
pub(crate) use gravity::Gravity;
pub(crate) use inflows::{Inflow, Mouth};
pub(crate) use objects::{Liquid, Material, Probe, Rheology, Solid};
pub(crate) use settings::{Lagrangian, Output, Solver, Time, Traction};
use source::{Source, typed};
pub(crate) use steady::SteadyScene;
pub use transient::Scene;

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

impl Scene {
    /// Reads a scene file. Each override is `KEY=VALUE`, as for `--set`.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, SceneError> {
        AnyScene::load(path.as_ref(), overrides)?.transient(&path.as_ref().display().to_string())
    }

    /// Reads a scene from text. `name` stands for the file in messages.
    pub fn parse(name: &str, text: &str, overrides: &[&str]) -> Result<Self, SceneError> {
        AnyScene::parse(name, text, overrides, Beside::Folder(Path::new("")))?.transient(name)
    }
}
