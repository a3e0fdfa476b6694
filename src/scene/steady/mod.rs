//! Scenes for the steady method: a mesh, with conditions by the names of its parts.

mod bodies;
mod choices;
mod file;
mod mesh;
mod outline;
mod setup;

use std::collections::BTreeMap;

pub(crate) use bodies::{Bodies, Closure};
pub(crate) use choices::{Kind, Mapping};
pub(crate) use outline::{Contact, ContactLine, Outline};
pub(crate) use setup::{Boundary, Liquid, Setup};

use super::error::{Checked, Key};
use super::literal::Number;
use super::numbers::Numbers;
use super::source::typed;
use super::validate::{check_version, usual_gravity};
use super::{Beside, Output};
use crate::fem::Mesh;
use crate::text::did_you_mean;
pub(super) use file::File;

pub(crate) struct SteadyScene {
    /// Where the solver starts.
    pub mesh: Mesh,
    /// The mesh's points before `mesh.map`: the coordinates of the orthogonal mapping.
    pub chart: Vec<glam::DVec3>,
    /// At the parameters that were asked for.
    pub setup: Setup,
    pub outline: Outline,
    pub bodies: Bodies,
    pub stages: Vec<Stage>,
    pub tolerance: f64,
    pub output: Output,
    /// As TOML, with its defaults filled in and its overrides applied.
    pub text: String,
    /// Of a mesh from a file, to know it again by.
    pub checksum: u32,
    file: file::File,
}

/// A continuation in one parameter.
pub(crate) struct Stage {
    pub parameter: String,
    pub from: f64,
    pub to: f64,
    /// The fewest steps to take from `from` to `to`.
    pub steps: u32,
    /// How many folds to go round before stopping at `to`.
    pub folds: u32,
}

impl SteadyScene {
    pub(super) fn read(root: toml::Value, beside: Beside) -> Checked<Self> {
        let solids = root.get("solid").and_then(toml::Value::as_array).into_iter().flatten();
        for (index, solid) in solids.enumerate() {
            let message = "the steady method cannot do free solids, which a `density` or a `mass` makes; use method = \"grid\"";
            Key::new("solid")
                .at(index)
                .require(solid.get("density").or(solid.get("mass")).is_none(), message)?;
        }
        let message = "the steady method takes a [mesh] and a [boundary.NAME] for each of its sides, \
                       and no [domain]; `viscid new meniscus` writes an example";
        Key::new("method").require(root.get("domain").is_none(), message)?;
        let mut file: file::File = typed(root)?;
        check_version(file.version)?;
        let (mesh, chart) = mesh::read(&mut file.mesh, &file.parameters, beside)?;
        file.gravity.get_or_insert_with(|| usual_gravity(mesh.dimension));
        let numbers = Numbers::new(&file.parameters, mesh.dimension)?;
        let setup = Setup::read(&file, &numbers, &mesh)?;
        let outline = Outline::new(&mesh, &setup)?;
        let bodies = Bodies::new(&mesh, &chart, &setup, &outline)?;
        let stages = stages(&file, &numbers)?;
        let tolerance =
            numbers.between(&file.solver.tolerance, &Key::new("solver.tolerance"), 1e-13, 1e-3)?;
        let output = Output::read(&file.output, &numbers, false)?;
        for (name, mapping) in mesh.regions.iter().zip(&bodies.mappings) {
            file.region.entry(name.clone()).and_modify(|region| region.mapping = Some(*mapping));
        }
        let text =
            toml::to_string(&file).map_err(|error| Key::default().fault(error.to_string()))?;
        let checksum = crc32fast::hash(bytemuck::cast_slice(if file.mesh.file.is_some() {
            &chart
        } else {
            &[]
        }));
        let scene = Self {
            mesh,
            chart,
            setup,
            outline,
            bodies,
            stages,
            tolerance,
            output,
            text,
            checksum,
            file,
        };
        scene.check_start(beside)?;
        Ok(scene)
    }

    /// The continued parameters, where the path starts.
    pub fn start(&self) -> Vec<f64> {
        self.stages.iter().map(|stage| stage.from).collect()
    }

    /// `values` has one for each stage's parameter. The error is that of a key which they put out of range.
    pub fn setup_at(&self, values: &[f64]) -> Result<Setup, String> {
        let parameters = self.parameters_at(values);
        Numbers::new(&parameters, self.mesh.dimension)
            .and_then(|numbers| Setup::read(&self.file, &numbers, &self.mesh))
            .map_err(|fault| format!("{} {}", fault.key, fault.message))
    }

    fn parameters_at(&self, values: &[f64]) -> BTreeMap<String, Number> {
        let mut parameters = self.file.parameters.clone();
        let names = self.stages.iter().map(|stage| stage.parameter.clone());
        parameters.extend(names.zip(values.iter().copied().map(Number::Float)));
        parameters
    }

    fn check_start(&self, beside: Beside) -> Checked<()> {
        let mut values: Vec<f64> = self.stages.iter().map(|stage| stage.to).collect();
        for (index, stage) in self.stages.iter().enumerate().rev() {
            let key = Key::new("continuation").at(index);
            values[index] = stage.from;
            self.setup_at(&values)
                .map_err(|fault| key.at("from").fault(format!("from here, {fault}")))?;
            let mesh =
                mesh::read(&mut self.file.mesh.clone(), &self.parameters_at(&values), beside);
            let is_same = mesh.is_ok_and(|(mesh, _)| mesh.points == self.mesh.points);
            let message = "[mesh] depends on this, but is made only once; move a wall with its `shape` instead";
            key.at("parameter").require(is_same, message)?;
        }
        Ok(())
    }
}

fn stages(file: &file::File, numbers: &Numbers) -> Checked<Vec<Stage>> {
    let read = |(index, raw): (usize, &file::Continuation)| {
        let (key, name) = (Key::new("continuation").at(index), &raw.parameter);
        let to = file.parameters.get(name).ok_or_else(|| {
            let hint = did_you_mean(name, file.parameters.keys().map(String::as_str));
            key.at("parameter").fault(format!("[parameters] has no `{name}`{hint}"))
        })?;
        let is_first = file.continuation[..index].iter().all(|other| other.parameter != *name);
        key.at("parameter")
            .require(is_first, format!("`{name}` is continued twice; remove one"))?;
        let stage = Stage {
            parameter: name.clone(),
            from: numbers.scalar(&raw.from, &key.at("from"))?,
            to: numbers.scalar(to, &key)?,
            steps: numbers.whole(&raw.steps, &key.at("steps"), 1, 1000)?,
            folds: numbers.whole(&raw.folds, &key.at("folds"), 0, 100)?,
        };
        let message =
            "this equals the parameter, which leaves no direction in which to seek a fold";
        key.at("from").require(stage.folds == 0 || stage.from != stage.to, message)?;
        Ok(stage)
    };
    file.continuation.iter().enumerate().map(read).collect()
}
