//! The Navier-Stokes equations, on Taylor-Hood elements:
//!
//! `∫ ρ (∇u u − g)·v + σ : ∇v = 0` and `∫ q ∇·u = 0`, with `σ = μ (∇u + ∇uᵀ) − p I`.

use super::{read, tested};
use crate::fem::Order::{Linear, Quadratic};
use crate::fem::tensor::{Matrix, Real, cofactors, constant};
use crate::fem::{Field, Form, Jets};
use crate::scene::steady::Liquid;
use crate::steady::entries::Head;

pub(in crate::steady) struct Flow<const D: usize> {
    pub liquid: Liquid,
    pub gravity: glam::DVec3,
    pub head: Head,
}

impl<const D: usize> Form for Flow<D> {
    /// `x`, `u`, and the pressure without its hydrostatic part.
    const FIELDS: &[Field] = &[read(Quadratic, D), tested(Quadratic, D), tested(Linear, 1)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let Liquid { density, viscosity, .. } = self.liquid;
        let (cof, volume) = cofactors::<T, D>(&trial.slopes(0));
        let grad_u = trial.slopes::<D>(1) * cof.transpose() * volume.recip();
        let depth =
            (trial.vector::<D>(0) - constant(self.head.origin)).dot(&constant(self.head.gravity));
        let p = trial.scalar(2) + depth * density;
        let stress =
            (grad_u + grad_u.transpose()) * T::from(viscosity) - Matrix::from_diagonal_element(p);
        test.set_vector(
            1,
            (grad_u * trial.vector::<D>(1) - constant(self.gravity)) * (volume * density),
        );
        test.set_slopes(1, stress * cof);
        test.set_scalar(2, -grad_u.trace() * volume);
    }
}
