//! The multigrid solver: BiCGStab, preconditioned by one viscous cycle and one projection
//! (Cai, Nonaka, Bell, Griffith and Donev 2014). See `shaders/stokes/multigrid.wgsl`.

use std::sync::atomic::{AtomicU32, Ordering};

use super::hierarchy::Hierarchy;
use super::poisson::PoissonCycle;
use super::viscous::ViscousCycle;
use super::{Accuracy, Problem, Solution, Stress};
use crate::gpu::{Buffer, Field, bind, uniform};
use crate::grid::SimulationError;
use crate::grid::tiles::Tiles;
use crate::grid::weights::Weights;
use crate::scene::Solver;

pub(super) const MAX_ALPHA: f64 = 1e13;
const DEFAULT_MAX_ITERATIONS: u32 = 300;
/// The most iterations between two looks at the error.
const MAX_BATCH: u32 = 64;

uniform! {
    struct Strides {
        /// How far to go along a direction, and how much of the last one the next keeps.
        stride: f32,
        turn: f32,
        /// The last search direction's image, projected on the shadow.
        projection: f32,
    }
}

/// What an iteration leaves in the journal: the greatest of each over the faces.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Entry {
    /// `z` after the iteration. Negative if anything is not finite.
    error: f32,
    speed: f32,
    change: f32,
    error_before: f32,
}

pub(super) struct Multigrid {
    tolerance: f64,
    max_iterations: u32,
    scalars: Buffer,
    journal: Buffer,
    /// How many iterations the last solve needed.
    needed: AtomicU32,
}

impl Multigrid {
    pub fn new(band: &Tiles, settings: &Solver) -> Self {
        Self {
            tolerance: settings.tolerance,
            max_iterations: settings.max_iterations.unwrap_or(DEFAULT_MAX_ITERATIONS),
            scalars: band.engine().buffer::<Strides>(1),
            journal: band.engine().buffer::<Entry>(MAX_BATCH as usize),
            needed: AtomicU32::new(4),
        }
    }

    pub fn solve(&self, problem: &Problem, levels: &Hierarchy, last: &Stress, accuracy: Accuracy) -> Result<Solution, SimulationError> {
        let (tiles, stiffness) = (problem.tiles, &problem.weights.stiffness);
        let system = System {
            problem,
            viscous: ViscousCycle::new(levels.viscous(), problem.weights),
            poisson: PoissonCycle::new(levels.poisson(), problem.weights),
            scalars: &self.scalars,
            journal: &self.journal,
        };
        let mut search = system.begin(tiles.map("multigrid_start", bind![guess = problem.guess, normal = last.normal, stiffness]));
        let mut errors: Vec<f64> = Vec::new();
        let mut gain: f32 = 1.0;
        let mut batch = self.needed.load(Ordering::Relaxed);
        let residual = loop {
            batch = batch.min(MAX_BATCH).min(self.max_iterations - errors.len() as u32);
            for entry in 0..batch {
                search = system.iterate(search, entry);
            }
            let entries: Vec<Entry> = tiles.engine().read(&self.journal, batch as usize)?;
            for entry in &entries {
                if entry.error < 0.0 && !tiles.list().is_empty() {
                    return Err(SimulationError::NotFinite);
                }
                // A change that is larger than `z` shows by how much `z` understates slow modes.
                gain = gain.max(entry.change / entry.error_before.max(f32::MIN_POSITIVE));
                errors.push(f64::from(gain * entry.error.max(0.0)) / accuracy.scale(entry.speed));
                if std::env::var("TRACE").is_ok() { eprintln!("  {} z {:.2e} v {:.5e} dv {:.2e} gain {gain:.1} est {:.1e}", errors.len(), entry.error, entry.speed, entry.change, errors[errors.len()-1]); }
            }
            let (iterations, residual) = (errors.len() as u32, errors[errors.len() - 1]);
            if residual <= self.tolerance {
                break residual;
            } else if iterations == self.max_iterations {
                return Err(SimulationError::NotConverged { iterations, residual });
            }
            batch = iterations_left(&errors, self.tolerance);
        };
        let needed = errors.iter().rposition(|&error| error > self.tolerance).map_or(0, |last| last + 1) + 1;
        self.needed.store((needed as u32).max(2), Ordering::Relaxed);
        let [normal, tangential] = tiles.run("multigrid_stresses", bind![x = search.x, stiffness]);
        Ok(Solution { flux: search.x, stress: Stress { normal, tangential }, iterations: errors.len() as u32, needed_iterations: needed as u32, residual })
    }
}

/// How many more iterations should reach `tolerance`, at the rate of the later half so far.
fn iterations_left(errors: &[f64], tolerance: f64) -> u32 {
    let (last, middle) = (errors.len() - 1, (errors.len() - 1) / 2);
    let rate = (errors[middle] / errors[last]).ln() / (last - middle).max(1) as f64;
    let left = (errors[last] / tolerance).ln() / rate.max(0.05);
    (left.ceil() as u32).clamp(1, errors.len().max(6) as u32)
}

struct System<'a> {
    problem: &'a Problem<'a>,
    viscous: ViscousCycle<'a>,
    poisson: PoissonCycle<'a>,
    scalars: &'a Buffer,
    journal: &'a Buffer,
}

struct Search {
    x: Field,
    z: Field,
    /// The first `z`, which all later ones are compared with.
    shadow: Field,
    /// The search direction and, once it has been taken, its image under `M⁻¹ A`.
    p: Field,
    image: Option<Field>,
}

impl System<'_> {
    fn begin(&self, x: Field) -> Search {
        let Problem { tiles, goal, sources, .. } = self.problem;
        let z = self.precondition(tiles.run("multigrid_residual", &self.viscous.at(0, bind![x, goal, sources])));
        let [shadow, p] = [(); 2].map(|()| tiles.map("copy", bind![source = z]));
        Search { x, z, shadow, p, image: None }
    }

    fn precondition(&self, [rhs, first]: [Field; 2]) -> Field {
        let (tiles, Weights { mobility, stiffness, .. }) = (self.problem.tiles, self.problem.weights);
        let x = self.viscous.run(0, &rhs, first);
        let begun = tiles.map("multigrid_divergence", bind![x, rhs, conductance = self.poisson.conductances[0]]);
        let potential = self.poisson.run(0, begun);
        tiles.map("multigrid_project", bind![potential, x, mobility, stiffness])
    }

    /// Half of a BiCGStab step, which is one cycle: a search along `p`, or a steadying along `z`.
    fn iterate(&self, search: Search, entry: u32) -> Search {
        let (tiles, Weights { mobility, stiffness, .. }) = (self.problem.tiles, self.problem.weights);
        let (Search { x, z, shadow, p, image }, Self { scalars, journal, .. }) = (search, self);
        let direction = if image.is_none() { &p } else { &z };
        let t = self.precondition(tiles.run("multigrid_apply", &self.viscous.at(0, bind![x = direction])));
        let [] = tiles.tally("multigrid_products", 0, bind![t, z, shadow, mobility, stiffness]);
        let next = match image {
            None => {
                tiles.finish("multigrid_search_stride", bind![scalars]);
                let [x, z] = tiles.tally("multigrid_search", 0, bind![x, z, t, p, mobility, scalars]);
                Search { x, z, shadow, p, image: Some(t) }
            }
            Some(image) => {
                tiles.finish("multigrid_steadying_stride", bind![scalars]);
                let [p, x, z] = tiles.tally("multigrid_steady", 0, bind![x, z, t, p, image, mobility, scalars]);
                Search { x, z, shadow, p, image: None }
            }
        };
        tiles.finish("multigrid_record", bind![journal, entry = tiles.engine().constant(entry)]);
        next
    }
}
