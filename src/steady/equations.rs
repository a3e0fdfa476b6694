//! A scene's discrete equations.

use std::sync::Arc;

use glam::DVec3;

use super::entries::Entries;
use super::error::Cause;
use super::layout::Layout;
use super::terms::{Context, Term};
use crate::fem::{Batch, Kernel, LinearError, Lu, Mesh, SparseMatrix, System};
use crate::scene::SteadyScene;
use crate::scene::steady::Mapping;
use crate::text::near;

/// Liquid at rest is judged by this share of the speed that its stresses would give it.
const REST_SPEED: f64 = 0.1;
/// Corrections are divided by the scales, so none may be 0.
const LEAST_SCALE: f64 = 1e-100;

pub(super) struct Equations {
    pub scene: Arc<SteadyScene>,
    pub entries: Arc<Entries>,
    pub system: System,
    /// One for each of the system's batches.
    pub terms: Vec<Term>,
    mesh_multipliers: Vec<usize>,
    pub reference: Reference,
}

/// What the mappings need to know of each region as a whole.
pub(super) struct Reference {
    /// In the starting mesh, and in the present reference.
    pub volumes: Vec<[f64; 2]>,
    chart_sizes: Vec<DVec3>,
}

impl Reference {
    fn context(&self, scene: &SteadyScene, values: &[f64]) -> Result<Context, Cause> {
        let setup = scene.setup_at(values).map_err(Cause::OutOfRange)?;
        let regions = setup.regions.iter().zip(&self.volumes);
        Ok(Context {
            swellings: regions
                .map(|(region, [start, now])| region.volume.unwrap_or(*start) / now)
                .collect(),
            chart_sizes: self.chart_sizes.clone(),
            setup,
        })
    }
}

fn kernel<'c>(
    scene: &SteadyScene,
    term: Term,
    context: &'c Context,
) -> Result<Box<dyn Kernel + 'c>, Cause> {
    let kernel = if scene.mesh.dimension == 2 {
        term.kernel::<2>(context)
    } else {
        term.kernel::<3>(context)
    };
    kernel.ok_or_else(|| Cause::OutOfRange(format!("{term:?} has no condition")))
}

/// What is large, for each kind of unknown.
#[derive(Clone, Copy)]
pub(super) struct Scales {
    pub length: f64,
    pub speed: f64,
    pub stress: f64,
}

impl Equations {
    /// Also returns the state to start from. See [`Layout::is_frozen`].
    pub fn new(
        scene: &Arc<SteadyScene>,
        entries: &Arc<Entries>,
        is_frozen: bool,
    ) -> Result<(Self, Vec<f64>), Cause> {
        let Layout { unknowns, batches, mesh_multipliers, .. } =
            Layout::new(scene, entries, is_frozen);
        let (regions, charted) =
            (0..scene.mesh.regions.len(), scene.mesh.with_points(scene.chart.clone()));
        let reference = Reference {
            volumes: regions.clone().map(|region| [scene.mesh.region_volume(region); 2]).collect(),
            chart_sizes: regions.map(|region| charted.region_bounds(region).size()).collect(),
        };
        let (terms, context) = (
            batches.keys().map(|&(term, _)| term).collect(),
            reference.context(scene, &scene.start())?,
        );
        let batch = |((term, shape), elements): ((Term, _), _)| {
            Ok(Batch {
                fields: kernel(scene, term, &context)?.fields(),
                rule: term.rule(shape),
                elements,
            })
        };
        let system =
            System::new(&unknowns, batches.into_iter().map(batch).collect::<Result<_, Cause>>()?);
        let (scene, entries) = (Arc::clone(scene), Arc::clone(entries));
        Ok((Self { scene, entries, system, terms, mesh_multipliers, reference }, unknowns.values))
    }

    /// `values` are those of the continued parameters.
    pub fn context(&self, values: &[f64]) -> Result<Context, Cause> {
        self.reference.context(&self.scene, values)
    }

    fn kernels<'c>(&self, context: &'c Context) -> Result<Vec<Box<dyn Kernel + 'c>>, Cause> {
        self.terms.iter().map(|&term| kernel(&self.scene, term, context)).collect()
    }

    pub fn residual(&self, context: &Context, state: &[f64]) -> Result<Vec<f64>, Cause> {
        let residual = self.system.residual(&self.kernels(context)?, state);
        if residual.iter().all(|value| value.is_finite()) {
            Ok(residual)
        } else {
            Err(Cause::NotFinite)
        }
    }

    pub fn jacobian(&self, context: &Context, state: &[f64]) -> Result<SparseMatrix, Cause> {
        Ok(self.system.jacobian(&self.kernels(context)?, state))
    }

    pub fn factorise(
        &self,
        context: &Context,
        state: &[f64],
        earlier: Option<Lu>,
    ) -> Result<Lu, Cause> {
        Lu::new(self.jacobian(context, state)?, earlier).map_err(|error| match error {
            LinearError::NotFinite => Cause::NotFinite,
            LinearError::OutOfMemory => Cause::OutOfMemory,
            LinearError::Singular(column) => {
                let entry = column.and_then(|column| self.system.entry(column));
                Cause::Singular(
                    entry
                        .and_then(|entry| self.describe(entry, state))
                        .unwrap_or("the solution".into()),
                )
            }
        })
    }

    fn describe(&self, entry: usize, state: &[f64]) -> Option<String> {
        let Entries { position, velocity, pressure, .. } = &*self.entries;
        let nodes = || 0..self.scene.mesh.points.len();
        let (what, node) = [("the mesh's position", position), ("the velocity", velocity)]
            .into_iter()
            .find_map(|(what, field)| {
                Some((what, nodes().find(|&node| field.of(&[node]).contains(&entry))?))
            })
            .or_else(|| {
                Some(("the pressure", pressure.iter().find(|(_, own)| **own == entry)?.0.1))
            })?;
        Some(format!("{what} {}", near(position.at(state, node), self.scene.mesh.dimension)))
    }

    pub fn mesh(&self, state: &[f64]) -> Mesh {
        let nodes = 0..self.scene.mesh.points.len();
        self.scene
            .mesh
            .with_points(nodes.map(|node| self.entries.position.at(state, node)).collect())
    }

    /// Makes the mesh its own reference, so that strain does not build up from step to step. The
    /// orthogonal map has one reference for good, and its neighbours must go on balancing it.
    pub fn rebase(&mut self, state: &mut [f64]) {
        if self.scene.bodies.mappings.contains(&Mapping::Orthogonal) {
            return;
        }
        let (mesh, Entries { position, reference, .. }) = (self.mesh(state), &*self.entries);
        let nodes = Vec::from_iter(0..mesh.points.len());
        position
            .of(&nodes)
            .into_iter()
            .zip(reference.of(&nodes))
            .for_each(|(from, to)| state[to] = state[from]);
        self.mesh_multipliers.iter().for_each(|&entry| state[entry] = 0.0);
        self.reference
            .volumes
            .iter_mut()
            .enumerate()
            .for_each(|(region, volumes)| volumes[1] = mesh.region_volume(region));
    }

    /// The greatest displacement, speed and pressure in a state, or in a change to one.
    pub fn greatest(&self, state: &[f64]) -> Scales {
        let (entries, nodes) = (&self.entries, 0..self.scene.mesh.points.len());
        let [length, speed] = [entries.position, entries.velocity].map(|field| {
            nodes.clone().map(|node| field.at(state, node).length()).fold(0.0, f64::max)
        });
        let stress = entries.pressure.values().map(|&entry| state[entry].abs()).fold(0.0, f64::max);
        Scales { length, speed, stress }
    }

    /// Liquid at rest has no speed of its own to judge by, so its stresses lend it one.
    pub fn scales(&self, context: &Context, state: &[f64]) -> Scales {
        let size = self.scene.mesh.bounds().size().to_array();
        let length = size[..self.scene.mesh.dimension].iter().copied().fold(f64::MAX, f64::min);
        let Scales { speed, mut stress, .. } = self.greatest(state);
        let mut viscosity = f64::MIN_POSITIVE;
        for liquid in context.setup.regions.iter().filter_map(|region| region.liquid) {
            viscosity = viscosity.max(liquid.viscosity);
            let weight = liquid.density * context.setup.gravity.length() * length;
            stress = stress
                .max(weight)
                .max(liquid.surface_tension / length)
                .max(viscosity * speed / length);
        }
        let speed = speed.max(REST_SPEED * stress * length / viscosity);
        Scales { length, speed: speed.max(LEAST_SCALE), stress: stress.max(LEAST_SCALE) }
    }
}
