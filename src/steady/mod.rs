//! Steady flows with free surfaces, by finite elements. The flow and the mesh are found together,
//! by Newton's method, along a path from an easy problem to the one that was asked for.

mod advice;
mod branch;
mod cells;
mod continuation;
mod corrector;
mod entries;
mod equations;
mod error;
mod forms;
mod headings;
mod kinematics;
mod layout;
mod levels;
mod modes;
mod nodes;
mod reactions;
mod sampler;
mod scales;
mod sheets;
mod sides;
mod solution;
mod stability;
mod start;
mod surface;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use advice::{SteadyError, describe};
pub(crate) use continuation::{Continuation, SavedState, Step};
use entries::Entries;
pub(crate) use solution::Solution;
pub(crate) use stability::Threshold;

use crate::scene::SteadyScene;

/// The number of unknowns.
pub(crate) fn size(scene: &SteadyScene) -> usize {
    let entries = Entries::new(scene);
    equations::lay_out(scene, &entries, layout::Mode::Steady).unknowns.count()
}

/// The bytes that a solve needs, within a factor of two. Most hold the matrix's factors.
pub(crate) fn memory(scene: &SteadyScene, unknowns: usize) -> u64 {
    let (factor, power) = if scene.mesh.dimension == 2 { (700.0, 1.25) } else { (2000.0, 1.25) };
    (factor * (unknowns as f64).powf(power)) as u64
}
