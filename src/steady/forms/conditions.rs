//! Conditions on walls and on open boundaries. `m` is a multiplier.

use super::{read, tested};
use crate::expression::Expression;
use crate::fem::Order::{Constant, Quadratic};
use crate::fem::tensor::{Patch, Real, Vector};
use crate::fem::{Field, Form, Jets};

/// `∫ q u·n = 0`, held by a normal traction.
pub(in crate::steady) struct Slip<const D: usize>;

impl<const D: usize> Form for Slip<D> {
    /// `x`, `u` and `m`.
    const FIELDS: &[Field] = &[read(Quadratic, D), tested(Quadratic, D), tested(Quadratic, 1)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let Patch { normal, area, .. } = Patch::<T, D>::new(trial.slopes(0));
        test.set_vector(1, normal * (area * trial.scalar(2)));
        test.set_scalar(2, normal.dot(&trial.vector(1)) * area);
    }
}

/// The traction `σ n = −p n + μ ∇uᵀ n`, which lets a developed flow leave unchanged. By continuity,
/// `∇uᵀ n = ∇ₛuᵀ n − (∇ₛ·u) n`, and that is known on the boundary alone.
pub(in crate::steady) struct Outflow<'a, const D: usize> {
    pub viscosity: f64,
    pub pressure: &'a Expression,
}

impl<const D: usize> Form for Outflow<'_, D> {
    /// `x` and `u`.
    const FIELDS: &'static [Field] = &[read(Quadratic, D), tested(Quadratic, D)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let Patch { normal, area, gradients } = Patch::<T, D>::new(trial.slopes(0));
        let grad_u = trial.slopes::<D>(1) * gradients.transpose();
        let viscous =
            (grad_u.transpose() * normal - normal * grad_u.trace()) * T::from(self.viscosity);
        let p = self.pressure.evaluate(trial.vector::<D>(0).as_slice());
        test.set_vector(1, (normal * p - viscous) * area);
    }
}

/// `d·(w − f(a)) = 0` at a node, held by a force along `d`.
pub(in crate::steady) enum Prescribe<'a, const D: usize> {
    Formula(&'a [Expression]),
    Zero,
    Identity,
}

impl<const D: usize> Form for Prescribe<'_, D> {
    /// `a`, `w`, `d` and `m`.
    const FIELDS: &'static [Field] =
        &[read(Constant, D), tested(Constant, D), read(Constant, D), tested(Constant, 1)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let [a, w, d] = [0, 1, 2].map(|field| trial.vector::<D>(field));
        let goal = match self {
            Self::Formula(f) => Vector::from_fn(|axis, _| f[axis].evaluate(a.as_slice())),
            Self::Zero => Vector::zeros(),
            Self::Identity => a,
        };
        test.set_vector(1, d * trial.scalar(3));
        test.set_scalar(3, d.dot(&(w - goal)));
    }
}

/// `f(x) = 0` at a node. [`Press`] holds it.
pub(in crate::steady) struct Follow<'a, const D: usize>(pub &'a Expression);

impl<const D: usize> Form for Follow<'_, D> {
    /// `x` and `m`.
    const FIELDS: &'static [Field] = &[read(Constant, D), tested(Constant, 1)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        test.set_scalar(1, self.0.evaluate(trial.vector::<D>(0).as_slice()));
    }
}

/// `∫ m n·v`, on the mesh. Along the wall's true normal and not the side's own, this would leave a
/// tangential force wherever the curvature jumps, which is enough to drag a long mesh along.
pub(in crate::steady) struct Press<const D: usize>;

impl<const D: usize> Form for Press<D> {
    /// `x` and `m`.
    const FIELDS: &[Field] = &[tested(Quadratic, D), read(Quadratic, 1)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let Patch { normal, area, .. } = Patch::<T, D>::new(trial.slopes(0));
        test.set_vector(0, normal * (area * trial.scalar(1)));
    }
}
