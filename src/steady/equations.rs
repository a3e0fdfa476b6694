//! A scene's discrete equations.

use std::collections::HashSet;
use std::sync::Arc;

use glam::DVec3;

use super::entries::{Entries, Nodal};
use super::error::{Cause, Quantity};
use super::layout::{Batches, Layout, Mode};
use super::scales::{Scales, rates};
use super::terms::{Context, Term};
use crate::fem::{Batch, Integrals, Kernel, LinearError, Lu, Mesh, SparseMatrix, System};
use crate::scene::SteadyScene;
use crate::scene::steady::Mapping;
use crate::text::near;

pub(super) struct Equations {
    pub scene: Arc<SteadyScene>,
    pub entries: Arc<Entries>,
    pub system: System,
    /// One for each of the system's batches.
    pub terms: Vec<Term>,
    /// The loads on the liquid beside the outline, and the strain wherever a viscosity depends on it.
    pub loads: Sum,
    pub strains: Sum,
    earlier: [Nodal; 2],
    mesh_multipliers: Vec<usize>,
    pub reference: Reference,
}

/// Terms to be evaluated, and not solved.
pub(super) struct Sum {
    terms: Vec<Term>,
    integrals: Integrals,
}

impl Sum {
    fn new(scene: &SteadyScene, context: &Context, batches: Batches) -> Result<Self, Cause> {
        let (terms, batches) = tabulated(scene, context, batches)?;
        Ok(Self { terms, integrals: Integrals::new(batches) })
    }

    /// What the terms that it `picks` add to each entry's equation.
    pub fn by_entry(
        &self,
        (scene, context): (&SteadyScene, &Context),
        state: &[f64],
        picks: impl Fn(Term) -> bool,
    ) -> Result<Vec<f64>, Cause> {
        let kernels = kernels(scene, context, &self.terms)?;
        Ok(self.integrals.by_entry(&kernels, state, |batch| picks(self.terms[batch])))
    }
}

/// What the mappings need to know of each region as a whole.
pub(super) struct Reference {
    /// In the starting mesh, and in the present reference.
    pub volumes: Vec<[f64; 2]>,
    chart_sizes: Vec<DVec3>,
}

impl Reference {
    fn new(scene: &SteadyScene) -> Self {
        let (regions, charted) =
            (0..scene.mesh.regions.len(), scene.mesh.with_points(scene.chart.clone()));
        Self {
            volumes: regions.clone().map(|region| [scene.mesh.region_volume(region); 2]).collect(),
            chart_sizes: regions.map(|region| charted.region_bounds(region).size()).collect(),
        }
    }

    fn context(&self, scene: &SteadyScene, values: &[f64]) -> Result<Context, Cause> {
        let setup = scene.setup_at(values).map_err(Cause::OutOfRange)?;
        let regions = setup.regions.iter().zip(&self.volumes);
        Ok(Context {
            swellings: regions
                .map(|(region, [start, now])| region.volume.unwrap_or(*start) / now)
                .collect(),
            chart_sizes: self.chart_sizes.clone(),
            setup,
            rate: 0.0,
            creeps: scene.is_at_rest,
        })
    }
}

fn kernels<'c>(
    scene: &SteadyScene,
    context: &'c Context,
    terms: &[Term],
) -> Result<Vec<Box<dyn Kernel + 'c>>, Cause> {
    let kernel = |term: &Term| {
        term.kernel(scene, context)
            .ok_or_else(|| Cause::OutOfRange(format!("{term:?} has no condition")))
    };
    terms.iter().map(kernel).collect()
}

fn tabulated(
    scene: &SteadyScene,
    context: &Context,
    batches: Batches,
) -> Result<(Vec<Term>, Vec<Batch>), Cause> {
    let terms = Vec::from_iter(batches.keys().map(|&(term, _)| term));
    let batches = batches.into_iter().zip(kernels(scene, context, &terms)?).map(
        |(((term, shape), elements), kernel)| Batch {
            fields: kernel.fields(),
            rule: term.rule(shape),
            elements,
        },
    );
    Ok((terms, batches.collect()))
}

/// Every term, laid over the mesh.
pub(super) fn lay_out<'a>(scene: &'a SteadyScene, entries: &'a Entries, mode: Mode) -> Layout<'a> {
    let mut layout = Layout::empty(scene, entries, mode);
    layout.add_node_conditions();
    layout.add_cells();
    layout.add_tractions();
    layout.set_data();
    if mode == Mode::Frozen {
        let others = entries.pseudo_pressure.values().chain(entries.aspects.values());
        others
            .chain(entries.holds.values().flatten())
            .for_each(|&entry| layout.unknowns.fix(entry));
    } else {
        layout.add_presses();
        layout.add_reliefs();
        layout.add_kinematics();
        layout.add_midways();
    }
    layout.add_spin_holds();
    layout
}

/// The elements of the loads that have a node on the outline.
fn outer_loads(scene: &SteadyScene, entries: &Entries, batches: &Batches) -> Batches {
    let nodes =
        Vec::from_iter(scene.outline.sides.iter().flat_map(|(_, side)| side.nodes.iter().copied()));
    let outer: HashSet<usize> = entries.velocity.of(&nodes).into_iter().collect();
    let is_outer = |element: &&Vec<usize>| element.iter().any(|entry| outer.contains(entry));
    let loads = batches.iter().filter(|((term, _), _)| term.is_load());
    loads
        .map(|(&key, elements)| (key, elements.iter().filter(is_outer).cloned().collect()))
        .collect()
}

impl Equations {
    /// Also returns the state to start from.
    pub fn new(
        scene: &Arc<SteadyScene>,
        entries: &Arc<Entries>,
        mode: Mode,
    ) -> Result<(Self, Vec<f64>), Cause> {
        let Layout { unknowns, batches, mesh_multipliers, earlier, .. } =
            lay_out(scene, entries, mode);
        let reference = Reference::new(scene);
        let context = &reference.context(scene, &scene.start())?;
        let loads = Sum::new(scene, context, outer_loads(scene, entries, &batches))?;
        let (strains, batches) =
            batches.into_iter().partition(|((term, _), _)| *term == Term::Straining);
        let (strains, (terms, batches)) =
            (Sum::new(scene, context, strains)?, tabulated(scene, context, batches)?);
        let system = System::new(&unknowns, batches);
        let (scene, entries) = (Arc::clone(scene), Arc::clone(entries));
        let equations = Self {
            scene,
            entries,
            system,
            terms,
            loads,
            strains,
            earlier,
            mesh_multipliers,
            reference,
        };
        Ok((equations, unknowns.values))
    }

    /// `values` are those of the continued parameters.
    pub fn context(&self, values: &[f64]) -> Result<Context, Cause> {
        self.reference.context(&self.scene, values)
    }

    pub fn residual(&self, context: &Context, state: &[f64]) -> Result<Vec<f64>, Cause> {
        let residual = self.system.residual(&kernels(&self.scene, context, &self.terms)?, state);
        if residual.iter().all(|value| value.is_finite()) {
            Ok(residual)
        } else {
            Err(Cause::NotFinite)
        }
    }

    pub fn jacobian(&self, context: &Context, state: &[f64]) -> Result<SparseMatrix, Cause> {
        Ok(self.system.jacobian(&kernels(&self.scene, context, &self.terms)?, state))
    }

    /// Of a Jacobian at `state`.
    pub fn factorise(
        &self,
        matrix: SparseMatrix,
        state: &[f64],
        earlier: Option<Lu>,
    ) -> Result<Lu, Cause> {
        Lu::new(matrix, earlier).map_err(|error| match error {
            LinearError::NotFinite => Cause::NotFinite,
            LinearError::OutOfMemory => Cause::OutOfMemory,
            LinearError::Singular(column) => {
                let entry = column.and_then(|column| self.system.entry(column));
                let (what, node) = entry.and_then(|entry| self.describe(entry)).unzip();
                let place = node.map(|node| {
                    near(self.entries.position.at(state, node), self.scene.mesh.dimension)
                });
                Cause::Singular(
                    what.unwrap_or(Quantity::Solution),
                    place.map_or(String::new(), |it| format!(" {it}")),
                )
            }
        })
    }

    /// What an entry is, and at which node.
    fn describe(&self, entry: usize) -> Option<(Quantity, usize)> {
        let Entries { position, velocity, pressure, .. } = &*self.entries;
        let mesh = &self.scene.mesh;
        let nodal = |(what, field): (Quantity, &Nodal)| {
            Some((
                what,
                field.all(mesh.points.len()).position(|own| own == entry)? / mesh.dimension,
            ))
        };
        [(Quantity::Position, position), (Quantity::Velocity, velocity)]
            .into_iter()
            .find_map(nodal)
            .or_else(|| {
                Some((Quantity::Pressure, pressure.iter().find(|(_, own)| **own == entry)?.0.1))
            })
    }

    /// Nodes on the axis are exactly there, whatever the rounding.
    pub fn mesh(&self, state: &[f64]) -> Mesh {
        let mesh = &self.scene.mesh;
        let point = |(node, start): (usize, &DVec3)| {
            let own = self.entries.position.at(state, node);
            if mesh.is_axisymmetric && start.x == 0.0 { own.with_x(0.0) } else { own }
        };
        mesh.with_points(mesh.points.iter().enumerate().map(point).collect())
    }

    /// Makes the mesh its own reference, so that strain does not build up from step to step. The
    /// orthogonal map has one reference for good, and its neighbours must go on balancing it.
    pub fn rebase(&mut self, state: &mut [f64]) {
        if self.scene.bodies.mappings.contains(&Mapping::Orthogonal) {
            return;
        }
        let (mesh, Entries { position, reference, .. }) = (self.mesh(state), &*self.entries);
        state.copy_within(position.all(mesh.points.len()), reference.all(0).start);
        self.mesh_multipliers.iter().for_each(|&entry| state[entry] = 0.0);
        self.reference
            .volumes
            .iter_mut()
            .enumerate()
            .for_each(|(region, volumes)| volumes[1] = mesh.region_volume(region));
    }

    /// Makes the state the one that a step in time starts from.
    pub fn remember(&self, state: &mut [f64]) {
        for (now, earlier) in
            [self.entries.position, self.entries.velocity].into_iter().zip(self.earlier)
        {
            state.copy_within(now.all(self.scene.mesh.points.len()), earlier.all(0).start);
        }
    }

    /// The greatest displacement, speed and pressure in a state, or in a change to one.
    pub fn greatest(&self, state: &[f64]) -> Scales {
        Scales::greatest(&self.scene, &self.entries, state)
    }

    /// See [`rates`].
    pub fn rates(&self, context: &Context, state: &[f64]) -> [f64; 2] {
        rates(&self.scene, &self.entries, &context.setup, state)
    }

    pub fn scales(&self, context: &Context, state: &[f64]) -> Scales {
        self.greatest(state).typical(&self.scene, &context.setup)
    }
}
