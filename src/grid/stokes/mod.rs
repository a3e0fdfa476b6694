//! The coupled solve for pressure and viscous stress: its weights, its forces and its two forms.
//!
//! With the flux `v`, its unstressed value `v*`, the strain operator `B`, the faces' mobility `K`
//! and the samples' compliance `C`, the stress `s` satisfies `v = v* − K Bᵀ s` and `C s = B v`.
//! [`stress_form`] eliminates `v`, and [`flux_form`] eliminates the viscous part of `s`.

pub(super) mod bodies;
pub(super) mod coarsen;
mod coarsest;
mod drift;
mod extension;
pub(super) mod flight;
mod flux_form;
pub(super) mod forces;
pub(super) mod galerkin;
mod hierarchy;
mod masks;
mod matter;
mod momentum;
mod plots;
pub(super) mod pockets;
mod poisson;
mod problem;
mod projection;
mod rheology;
mod slenderness;
mod solver;
mod stress_form;
mod survey;
mod tension;
mod territories;
mod viscous;
mod weights;

pub(super) use extension::extended;
pub(super) use masks::Masks;
pub(super) use matter::Matter;
pub(super) use momentum::{Keeper, Momenta};
pub(super) use plots::Plots;
pub(super) use problem::{Carried, Origin, Problem, Solution, Stress};
pub(super) use rheology::{Law, Misfit, Strain};
pub(super) use slenderness::Slenderness;
pub(super) use solver::{Scales, Stokes};
pub(super) use survey::Survey;
pub(super) use tension::{Pull, Tension};
pub(super) use weights::{Fractions, Weights};

/// What this room's shaders need from the host.
pub(super) fn wgsl(scene: &crate::scene::Scene) -> String {
    let tables =
        [plots::Plot::wgsl(), coarsest::wgsl(), flux_form::wgsl(scene), tension::wgsl(scene)];
    tables.concat() + &matter::wgsl(scene) + &bodies::wgsl(scene) + &forces::wgsl(scene)
}
