//! Makes a run's pictures, movies and exports again from its cache.

use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::sync::atomic::AtomicU32;

use rayon::prelude::*;

use super::checkpoint::Written;
use super::error::RunError;
use super::summary;
use super::writer::Writer;
use crate::output::cache::Cache;
use crate::output::report::{Digest, RunPage};
use crate::output::{Folder, OutputError, Products, name_of};
use crate::scene::{AnyScene, first_change};
use crate::solver::Frame;

/// The keys that only change how a run is shown.
pub(crate) const LOOKS: [&str; 11] = [
    "output.formats",
    "output.size",
    "output.camera",
    "output.style",
    "materials.*.color",
    "materials.*.transparency",
    "materials.*.color_depth",
    "materials.*.refractive_index",
    "materials.*.roughness",
    "solid.*.color",
    "solid.*.transparent",
];

pub(crate) struct Replay<'a> {
    pub run: &'a Path,
    pub cache: &'a Cache,
    /// The cache's, with other [`LOOKS`].
    pub scene: &'a AnyScene,
    pub frames: Range<u32>,
}

/// The first key other than the [`LOOKS`] in which two scenes differ.
pub(crate) fn physical_change(scenes: [&AnyScene; 2]) -> Option<String> {
    first_change(scenes.map(AnyScene::to_toml), &LOOKS)
}

impl Replay<'_> {
    /// Whether every frame is there and whole.
    pub fn check(&self) -> Result<(), OutputError> {
        let faults = self.frames.clone().into_par_iter().map(|number| self.cache.check(number));
        faults.find_first(Result::is_err).unwrap_or(Ok(()))
    }

    pub fn products(&self) -> Products {
        Products::of_render(self.scene, self.frames.clone())
    }

    /// Keeps what it wrote however it ends. `watch` is told of each frame that is begun, and may stop it.
    pub fn write(
        &self,
        folder: &Folder,
        mut watch: impl FnMut(u32) -> ControlFlow<()>,
    ) -> Result<(), RunError> {
        let (&Self { scene, cache, .. }, next) = (self, &AtomicU32::new(0));
        let writer = Writer {
            scene,
            folder,
            frame_rate: cache.frame_rate(),
            has_cache: false,
            first: self.frames.start,
            next,
        };
        let (queued, drawn) = writer.work(Written::default(), |mut queue| {
            self.frames.clone().try_for_each(|number| {
                queue.add_frame(cache.frame_bytes(number), move || {
                    let (time, snapshot) = cache.frame(number, scene)?;
                    Ok((Frame { number, time }, snapshot))
                })?;
                watch(number).is_continue().then_some(()).ok_or(RunError::Interrupted)
            })
        })?;
        self.report(folder, drawn?.0)?;
        queued
    }

    fn report(&self, folder: &Folder, frames: Range<u32>) -> Result<(), OutputError> {
        RunPage {
            title: &name_of(self.run),
            scene: self.scene,
            summary: summary::read(self.run).into(),
            history: &Digest::read(&self.run.join("history.csv")),
            frames,
            is_live: false,
        }
        .write(folder)
    }
}
