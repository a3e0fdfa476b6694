//! Steady flows with free surfaces, by finite elements. The flow and the mesh are found together,
//! by Newton's method, along a path from an easy problem to the one that was asked for.

mod branch;
mod continuation;
mod corrector;
mod entries;
mod equations;
mod error;
mod forms;
mod layout;
mod nodes;
mod results;
mod start;
mod surface;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use continuation::{Continuation, SavedState, Step};
use entries::Entries;
pub(crate) use error::{SteadyError, describe};
pub(crate) use results::Solution;

use crate::scene::SteadyScene;

/// The number of unknowns.
pub(crate) fn size(scene: &SteadyScene) -> usize {
    let entries = Entries::new(scene);
    layout::Layout::new(scene, &entries, false).unknowns.count()
}

/// The bytes that a solve needs, within a factor of two. Most hold the matrix's factors.
pub(crate) fn memory(scene: &SteadyScene, unknowns: usize) -> u64 {
    let (factor, power) = if scene.mesh.dimension == 2 { (700.0, 1.25) } else { (2000.0, 1.25) };
    (factor * (unknowns as f64).powf(power)) as u64
}
