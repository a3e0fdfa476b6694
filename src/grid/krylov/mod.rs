//! Krylov solvers for any [`Operator`] on the grid. They know nothing of the Stokes equations.

mod basis;
mod cg;
mod gmres;
mod hessenberg;
mod operator;

pub(super) use cg::ConjugateGradients;
pub(super) use gmres::Gmres;
pub(super) use operator::{Convergence, General, Operator, Stopping, Symmetric};

/// The solvers' scalars, as parts for the shaders.
pub(super) fn wgsl() -> String {
    cg::CgScalars::wgsl() + &basis::wgsl()
}
