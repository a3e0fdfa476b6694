//! What a solver needs of a system `A x = b`, and when it should stop.

use crate::gpu::{Buffer, Field, GpuError};
use crate::grid::storage::Tiles;

/// A system with its preconditioner `M`. A new term in `A`, or a new stage in `M`, changes only this.
pub(crate) trait Operator {
    type Vector;

    /// Those that hold unknowns.
    fn tiles(&self) -> &Tiles;

    /// `M⁻¹ (b − A x)`.
    fn residual(&self, x: &Self::Vector) -> Self::Vector;
}

/// For GMRES. The first three lanes of a vector are the speeds that the tolerance applies to.
pub(crate) trait General: Operator<Vector = Field> {
    /// `M⁻¹ A x`.
    fn image(&self, x: &Field) -> Field;

    /// The weight of each lane in a vector's length.
    fn metric(&self) -> Field;

    /// The root mean squares of the stress that `x` stands for, and of the error in that, in one round trip.
    fn stress_sizes(&self, x: &Field) -> Result<[f64; 2], GpuError>;
}

/// For conjugate gradients, where `A` and `M` are symmetric and positive definite. The operator does the
/// vector updates itself, so that it can fuse them with its stencils. `scalars` holds a `CgScalars`.
///
/// [`Operator::residual`] must also leave `r · M⁻¹ r` as the first sum of row 0.
pub(crate) trait Symmetric: Operator {
    fn zero(&self) -> Self::Vector;

    /// `z + β p`. It leaves that direction's `pᵀ A p` as the first sum of row 0.
    fn direction(&self, z: Self::Vector, p: Self::Vector, scalars: &Buffer) -> Self::Vector;

    /// `x + step_size × p`.
    fn advance(&self, x: Self::Vector, p: &Self::Vector, scalars: &Buffer) -> Self::Vector;

    /// The speeds in `x` that the tolerance applies to, and how much each counts.
    fn speeds<'a>(&'a self, x: &'a Self::Vector) -> [&'a Field; 2];
}

/// A solve is done when its error is within `tolerance` of its greatest speed, and its stress is good enough too.
#[derive(Clone, Copy)]
pub(crate) struct Stopping {
    pub tolerance: f64,
    /// So many times that will do, once the residual has fallen well. It is 1 unless the solve is a step of Newton's method.
    pub slack: f64,
    pub max_iterations: u32,
    /// A guess at that speed, and the least that it counts as.
    pub expected_speed: f64,
    pub least_speed: f64,
    /// The share of the stress by which it may be off, and the least that it counts as.
    pub stress_tolerance: f64,
    pub least_stress: f64,
}

impl Stopping {
    /// What an error is judged against, in a solution of this greatest `speed`.
    pub(super) fn scale(&self, speed: f64) -> f64 {
        speed.max(self.least_speed)
    }

    pub(super) fn allowed(&self, speed: f64) -> f64 {
        self.tolerance * self.scale(speed)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Convergence {
    pub iterations: u32,
    /// How many of them were needed. The error is looked at only now and then.
    pub needed_iterations: u32,
    /// The estimated error, on the scale of the tolerance.
    pub residual: f64,
}

impl Convergence {
    /// If so many iterations went before.
    pub fn after(self, before: u32) -> Self {
        Self {
            iterations: before + self.iterations,
            needed_iterations: before + self.needed_iterations,
            ..self
        }
    }
}
