//! What a run needs of a method that steps through time.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use image::RgbImage;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::frames::Medium;
use crate::fem::Fields;
use crate::grid::{Simulation, SimulationError, Snapshot};
use crate::lagrangian::{Flow, LagrangianError};
use crate::measurements::Measurements;
use crate::output::{OutputError, Skin, vti, vtu, write_whole};
use crate::render::{Renderer, TrianglePainter};
use crate::scene::{Format, Scene};

pub(crate) trait Solver {
    const METHOD: &str;
    type Snapshot: Send;
    type Error: Display;
    /// Enough to go on exactly as if there had been no break.
    type State: Serialize + DeserializeOwned;

    fn medium(scene: &Scene) -> impl Medium<Snapshot = Self::Snapshot>;
    fn measurements(&self) -> &Measurements;
    /// The number of the frame whose time this is, if it is one.
    fn frame(&self) -> Option<u32>;
    fn is_finished(&self) -> bool;
    fn step(&mut self) -> Result<(), Self::Error>;
    fn snapshot(&self) -> Result<Self::Snapshot, Self::Error>;
    fn save(&self) -> Result<Self::State, Self::Error>;
    fn restore(&mut self, state: Self::State) -> Result<(), Self::Error>;
    /// In bytes.
    fn memory(&self) -> u64;
    /// By phase.
    fn seconds(&self) -> BTreeMap<&'static str, f64>;
}

impl Solver for Simulation {
    const METHOD: &str = "grid";
    type Snapshot = Snapshot;
    type Error = SimulationError;
    type State = crate::grid::State;

    fn medium(scene: &Scene) -> impl Medium<Snapshot = Snapshot> {
        GridMedium { scene, renderer: None }
    }

    fn measurements(&self) -> &Measurements {
        self.measurements()
    }

    fn frame(&self) -> Option<u32> {
        self.frame()
    }

    fn is_finished(&self) -> bool {
        self.is_finished()
    }

    fn step(&mut self) -> Result<(), SimulationError> {
        self.step().map(drop)
    }

    fn snapshot(&self) -> Result<Snapshot, SimulationError> {
        self.snapshot()
    }

    fn save(&self) -> Result<Self::State, SimulationError> {
        self.save()
    }

    fn restore(&mut self, state: Self::State) -> Result<(), SimulationError> {
        self.restore(state)
    }

    fn memory(&self) -> u64 {
        self.memory()
    }

    fn seconds(&self) -> BTreeMap<&'static str, f64> {
        self.counters().seconds
    }
}

struct GridMedium<'a> {
    scene: &'a Scene,
    renderer: Option<Renderer<'a>>,
}

impl Medium for GridMedium<'_> {
    const EXTENSION: &'static str = "vti";
    type Snapshot = Snapshot;

    fn draw(&mut self, snapshot: &Snapshot) -> RgbImage {
        self.renderer.get_or_insert_with(|| Renderer::new(self.scene)).draw(snapshot)
    }

    fn write_fields(&self, file: &mut impl Write, snapshot: &Snapshot) -> io::Result<()> {
        vti::write(file, self.scene, snapshot)
    }

    fn write_surfaces(
        &self,
        snapshot: &Snapshot,
        formats: &[Format],
        stem: &Path,
    ) -> Result<(), OutputError> {
        let skin = LazyCell::new(|| Skin::of(snapshot));
        formats.iter().try_for_each(|format| match format {
            Format::Ply => write_whole(&stem.with_extension("ply"), |file| {
                skin.write_ply(file, &self.scene.materials)
            }),
            Format::Obj => write_whole(&stem.with_extension("obj"), |file| skin.write_obj(file)),
            _ => Ok(()),
        })
    }
}

impl Solver for Flow {
    const METHOD: &'static str = "lagrangian";
    type Snapshot = Fields;
    type Error = LagrangianError;
    type State = crate::lagrangian::State;

    fn medium(scene: &Scene) -> impl Medium<Snapshot = Fields> {
        TrianglePainter::new(scene)
    }

    fn measurements(&self) -> &Measurements {
        self.measurements()
    }

    fn frame(&self) -> Option<u32> {
        self.frame()
    }

    fn is_finished(&self) -> bool {
        self.is_finished()
    }

    fn step(&mut self) -> Result<(), LagrangianError> {
        self.step()
    }

    fn snapshot(&self) -> Result<Fields, LagrangianError> {
        Ok(self.fields())
    }

    fn save(&self) -> Result<Self::State, LagrangianError> {
        Ok(self.save())
    }

    fn restore(&mut self, state: Self::State) -> Result<(), LagrangianError> {
        self.restore(state)
    }

    fn memory(&self) -> u64 {
        self.memory()
    }

    fn seconds(&self) -> BTreeMap<&'static str, f64> {
        self.seconds().clone()
    }
}

impl Medium for TrianglePainter<'_> {
    const EXTENSION: &'static str = "vtu";
    type Snapshot = Fields;

    fn draw(&mut self, fields: &Fields) -> RgbImage {
        self.draw(fields)
    }

    fn write_fields(&self, file: &mut impl Write, fields: &Fields) -> io::Result<()> {
        vtu::write(file, fields)
    }
}
