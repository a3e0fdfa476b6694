//! The Navier-Stokes equations, on Taylor-Hood elements:
//!
//! `∫ ρ (∇u u − g)·v + σ : ∇v = 0` and `∫ q ∇·u = 0`, with `σ = μ (∇u + ∇uᵀ) − p I`.
//!
//! A curved cell's linear functions are not linear in `x`, so they cannot hold even a hydrostatic
//! pressure. `p` is therefore that of the straight cell with the same corners, carried on to `x`.

use super::{read, tested};
use crate::fem::Order::{Linear, Quadratic};
use crate::fem::tensor::{Matrix, Real, cofactors, constant, times_transpose};
use crate::fem::{Field, Form, Jets};
use crate::scene::steady::Liquid;

pub(in crate::steady) struct Flow<const D: usize> {
    pub liquid: Liquid,
    pub gravity: glam::DVec3,
}

impl<const D: usize> Form for Flow<D> {
    /// `x`, `u`, `p`, and `x` in the straight cell.
    const FIELDS: &[Field] =
        &[read(Quadratic, D), tested(Quadratic, D), tested(Linear, 1), read(Linear, D)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let Liquid { density, viscosity, .. } = self.liquid;
        let (cof, volume) = cofactors::<T, D>(&trial.slopes(0));
        let grad_u = times_transpose(&trial.slopes(1), &cof) * volume.recip();
        let (straight_cof, straight_volume) = cofactors::<T, D>(&trial.slopes(3));
        let grad_p = straight_cof * trial.slope::<D>(2) * straight_volume.recip();
        let p = trial.scalar(2) + grad_p.dot(&(trial.vector::<D>(0) - trial.vector(3)));
        let stress =
            (grad_u + grad_u.transpose()) * T::from(viscosity) - Matrix::from_diagonal_element(p);
        test.set_vector(
            1,
            (grad_u * trial.vector::<D>(1) - constant(self.gravity)) * (volume * density),
        );
        test.set_slopes(1, times_transpose(&stress, &cof.transpose()));
        test.set_scalar(2, -grad_u.trace() * volume);
    }
}
