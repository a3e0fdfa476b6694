//! Reads a scene of any method.

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use super::beside::{self, Beside, Files};
use super::error::SceneError;
use super::output::Output;
use super::settings::Lagrangian;
use super::source::{Source, typed};
use super::steady::SteadyScene;
use super::transient::Scene;
use super::{materials, spelling, unused, validate};
use crate::text::decode;

const MAX_FILE_MEBIBYTES: u64 = 4;

/// A validated scene for any method: grid, Lagrangian or steady.
#[derive(Clone)]
pub struct AnyScene(pub(crate) ByMethod, Arc<Files>);

#[derive(Clone)]
pub(crate) enum ByMethod {
    Grid(Arc<Scene>),
    Lagrangian(Arc<Scene>, Lagrangian),
    Steady(Arc<SteadyScene>),
}

impl From<Scene> for AnyScene {
    fn from(scene: Scene) -> Self {
        Self(scene.into(), Arc::default())
    }
}

impl From<Scene> for ByMethod {
    fn from(scene: Scene) -> Self {
        match scene.lagrangian.clone() {
            Some(settings) => Self::Lagrangian(Arc::new(scene), settings),
            None => Self::Grid(Arc::new(scene)),
        }
    }
}

impl AnyScene {
    /// Reads a scene file. Each override is `KEY=VALUE`, as for `--set`.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, SceneError> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        let beside = Beside::Folder(path.parent().unwrap_or(path));
        Self::read(&name, &Self::text_of(path)?, overrides, beside)
    }

    pub(crate) fn text_of(path: &Path) -> Result<String, SceneError> {
        let bytes = beside::read(path, MAX_FILE_MEBIBYTES).map_err(|error| SceneError {
            message: format!("cannot read the scene: {error}"),
            place: path.display().to_string(),
        })?;
        let text = decode(&bytes);
        // The character that stands for bad bytes may also be written on purpose.
        if text.contains('\0') || !matches!(text, Cow::Borrowed(_)) {
            let name = &path.display().to_string();
            Source { name, text: &spelling::tidy_text(&text), overrides: &[] }.check_encoding()?;
        }
        Ok(text.into())
    }

    /// Reads a scene from text. `name` stands for the file in messages.
    pub fn parse(name: &str, text: &str, overrides: &[&str]) -> Result<Self, SceneError> {
        Self::read(name, text, overrides, Beside::Folder(Path::new("")))
    }

    pub(crate) fn read(
        name: &str,
        text: &str,
        overrides: &[&str],
        beside: Beside,
    ) -> Result<Self, SceneError> {
        let source = Source { name, text: &spelling::tidy_text(text), overrides };
        let mut root = source.read()?;
        spelling::tidy_choices(&mut root, false);
        materials::add_presets(&mut root);
        let files = RefCell::default();
        let beside = Beside::Copying(&beside, &files);
        let unused = unused::warnings(&root, overrides);
        let scene = match root.get("method").and_then(toml::Value::as_str) {
            Some("steady") => SteadyScene::read(root, beside).map(|mut scene| {
                scene.warnings.extend(unused);
                ByMethod::Steady(scene.into())
            }),
            _ => typed(root).and_then(|file| validate::scene(file, beside)).map(|mut scene| {
                scene.warnings.extend(unused);
                scene.into()
            }),
        };
        Ok(Self(scene.map_err(|fault| source.locate(fault))?, files.take().into()))
    }

    /// `grid`, `lagrangian` or `steady`.
    pub fn method(&self) -> &'static str {
        match self.0 {
            ByMethod::Grid(_) => "grid",
            ByMethod::Lagrangian(..) => "lagrangian",
            ByMethod::Steady(_) => "steady",
        }
    }

    /// Whether its method runs on a GPU.
    pub fn needs_gpu(&self) -> bool {
        matches!(self.0, ByMethod::Grid(_))
    }

    /// The scene as TOML, with its defaults filled in and its overrides applied.
    pub fn to_toml(&self) -> &str {
        self.either(Scene::to_toml, |steady| &steady.text)
    }

    /// What is allowed but probably not meant.
    pub fn warnings(&self) -> &[String] {
        self.either(Scene::warnings, |steady| &steady.warnings)
    }

    pub(crate) fn output(&self) -> &Output {
        self.either(|scene| &scene.output, |steady| &steady.output)
    }

    /// Its meshes' files, as they were when it was read.
    pub(crate) fn files(&self) -> &Files {
        &self.1
    }

    /// Of its mesh files.
    pub(crate) fn checksums(&self) -> &[u32] {
        self.either(|scene| &scene.checksums[..], |steady| std::slice::from_ref(&steady.checksum))
    }

    /// A steady scene has none.
    pub(crate) fn end_time(&self) -> Option<f64> {
        self.either(|scene| Some(scene.end_time()), |_| None)
    }

    /// Its number. A steady scene does not know how many it will have.
    pub(crate) fn last_frame(&self) -> Option<u32> {
        self.either(|scene| Some(scene.time.last_frame()), |_| None)
    }

    fn either<'a, T>(
        &'a self,
        transient: fn(&'a Scene) -> T,
        steady: fn(&'a SteadyScene) -> T,
    ) -> T {
        match &self.0 {
            ByMethod::Grid(scene) | ByMethod::Lagrangian(scene, _) => transient(scene),
            ByMethod::Steady(scene) => steady(scene),
        }
    }

    /// `name` stands for the file in the message.
    pub(crate) fn transient(self, name: &str) -> Result<Scene, SceneError> {
        let message = "a steady scene has no time to step through; solve it with `viscid run`, or load it as an `AnyScene`";
        match self.0 {
            ByMethod::Grid(scene) | ByMethod::Lagrangian(scene, _) => {
                Ok(Arc::unwrap_or_clone(scene))
            }
            ByMethod::Steady(_) => Err(SceneError { message: message.into(), place: name.into() }),
        }
    }

    pub(crate) fn steady(self, name: &str) -> Result<Arc<SteadyScene>, SceneError> {
        let message = "this needs `method = \"steady\"`";
        match self.0 {
            ByMethod::Steady(scene) => Ok(scene),
            _ => Err(SceneError { message: message.into(), place: name.into() }),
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
        AnyScene::parse(name, text, overrides)?.transient(name)
    }
}
