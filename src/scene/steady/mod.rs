//! Scenes for the steady method: a mesh, with conditions by the names of its parts.

mod bodies;
mod boundary;
mod built_in;
mod choices;
mod doubts;
mod file;
mod freedom;
mod mesh;
mod outline;
mod rest;
mod setup;

use std::collections::BTreeMap;

pub(crate) use bodies::{Bodies, Closure};
pub(crate) use boundary::{Anchor, Boundary};
pub(crate) use choices::{Kind, Mapping};
pub(crate) use freedom::Freedom;
pub(crate) use outline::{Contact, ContactLine, Outline};
pub(crate) use setup::{Liquid, Setup};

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
    /// Of the bodies that nothing keeps in their place.
    pub freedoms: Vec<Freedom>,
    /// Whether nothing drives a flow, all along the path.
    pub is_at_rest: bool,
    pub stages: Vec<Stage>,
    /// How many of the least stable modes to find at each step. It may be none.
    pub modes: usize,
    pub warnings: Vec<String>,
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
        let mesh::Meshed { mesh, chart, checksum } =
            mesh::read(&mut file.mesh, &file.parameters, beside)?;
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
        let mut scene = Self {
            freedoms: Freedom::all(&mesh, &setup, &outline, &bodies),
            modes: modes(&file, &numbers, &setup)?,
            is_at_rest: false,
            warnings: Vec::new(),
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
        let survey = rest::Survey {
            mesh: &scene.mesh,
            outline: &scene.outline,
            bodies: &scene.bodies,
            freedoms: &scene.freedoms,
        };
        let is_at_rest = scene
            .waypoints()
            .all(|values| scene.setup_at(&values).is_ok_and(|it| survey.is_at_rest(&it)));
        scene.is_at_rest = is_at_rest;
        if is_at_rest {
            scene.freedoms.iter().for_each(|it| it.anchor(&mut scene.setup));
        }
        scene.warnings =
            doubts::warnings(&scene.mesh, &scene.setup, &scene.outline, &scene.freedoms);
        Ok(scene)
    }

    /// The continued parameters at the start, and within and at the end of each stage.
    pub fn waypoints(&self) -> impl Iterator<Item = Vec<f64>> {
        let within = |(own, share): (usize, f64)| {
            let value = |(index, stage): (usize, &Stage)| {
                let share = if index == own { share } else { f64::from(index < own) };
                (1.0 - share) * stage.from + share * stage.to
            };
            self.stages.iter().enumerate().map(value).collect()
        };
        // No simple formula vanishes at the golden section.
        let shares = (0..self.stages.len()).flat_map(|stage| [(stage, 0.618), (stage, 1.0)]);
        [self.start()].into_iter().chain(shares.map(within))
    }

    /// The continued parameters, where the path starts.
    pub fn start(&self) -> Vec<f64> {
        self.stages.iter().map(|stage| stage.from).collect()
    }

    /// `values` has one for each stage's parameter. The error is that of a key which they put out of range.
    pub fn setup_at(&self, values: &[f64]) -> Result<Setup, String> {
        let parameters = self.parameters_at(values);
        let mut setup = Numbers::new(&parameters, self.mesh.dimension)
            .and_then(|numbers| Setup::read(&self.file, &numbers, &self.mesh))
            .map_err(|fault| format!("{} {}", fault.key, fault.message))?;
        for (index, (own, last)) in setup.boundaries.iter().zip(&self.setup.boundaries).enumerate()
        {
            if own.slip_length.is_some() != last.slip_length.is_some() {
                let name = &self.mesh.boundaries[index];
                return Err(format!(
                    "boundary.{name}.slip_length must be above 0 all along the path, or nowhere"
                ));
            }
        }
        self.freedoms.iter().filter(|_| self.is_at_rest).for_each(|it| it.anchor(&mut setup));
        Ok(setup)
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
            let is_same = mesh.is_ok_and(|it| it.mesh.points == self.mesh.points);
            let message = "[mesh] depends on this, but is made only once; move a wall with its `shape` instead";
            key.at("parameter").require(is_same, message)?;
        }
        Ok(())
    }
}

fn modes(file: &file::File, numbers: &Numbers, setup: &Setup) -> Checked<usize> {
    let (Some(raw), key) = (&file.stability, Key::new("stability")) else { return Ok(0) };
    let has_surface = setup.boundaries.iter().any(|boundary| boundary.kind.is_surface());
    key.require(
        setup.liquids().any(|liquid| has_surface || liquid.density > 0.0),
        "nothing here can change with time; that takes a liquid with a density or a free surface",
    )?;
    Ok(numbers.whole(&raw.modes, &key.at("modes"), 1, 30)? as usize)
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
