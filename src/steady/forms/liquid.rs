//! The Navier-Stokes equations, on Taylor-Hood elements:
//!
//! `∫ ρ (∇u u − g)·v + σ : ∇v = 0` and `∫ q ∇·u = 0`, with `σ = μ (∇u + ∇uᵀ) − p I`.
//!
//! A curved cell's linear functions are not linear in `x`, so they cannot hold even a hydrostatic
//! pressure. `p` is therefore that of the straight cell with the same corners, carried on to `x`.

use super::declare::{fields, read, tested};
use crate::fem::Order::{Linear, Quadratic};
use crate::fem::tensor::{Matrix, Real, cofactors, constant, times_transpose};
use crate::fem::{Field, Form, Jets};
use crate::scene::steady::Liquid;

pub(in crate::steady) struct Flow<const D: usize> {
    pub liquid: Liquid,
    pub gravity: glam::DVec3,
}

fields!(FlowFields {
    x: read(Quadratic, D),
    u: tested(Quadratic, D),
    p: tested(Linear, 1),
    /// `x` in the straight cell.
    straight: read(Linear, D),
});

impl<const D: usize> Form for Flow<D> {
    const FIELDS: &[Field] = &FlowFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let FlowFields { x, u, p, straight } = FlowFields::IDS;
        let Liquid { density, viscosity, .. } = self.liquid;
        let (cof, volume) = cofactors::<T, D>(&trial.slopes(x));
        let grad_u = times_transpose(&trial.slopes(u), &cof) * volume.recip();
        let (straight_cof, straight_volume) = cofactors::<T, D>(&trial.slopes(straight));
        let grad_p = straight_cof * trial.slope::<D>(p) * straight_volume.recip();
        let pressure =
            trial.scalar(p) + grad_p.dot(&(trial.vector::<D>(x) - trial.vector(straight)));
        let stress = (grad_u + grad_u.transpose()) * T::from(viscosity)
            - Matrix::from_diagonal_element(pressure);
        test.set_vector(
            u,
            (grad_u * trial.vector::<D>(u) - constant(self.gravity)) * (volume * density),
        );
        test.set_slopes(u, times_transpose(&stress, &cof.transpose()));
        test.set_scalar(p, -grad_u.trace() * volume);
    }
}
