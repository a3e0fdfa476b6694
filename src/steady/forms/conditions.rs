//! Conditions on walls and on open boundaries. `m` is a multiplier.

use super::declare::{fields, read, tested};
use crate::expression::Expression;
use crate::fem::Order::{Constant, Quadratic};
use crate::fem::tensor::{Patch, Real, Vector};
use crate::fem::{Field, Form, Jets};

/// `∫ q u·n = 0`, held by a normal traction.
pub(in crate::steady) struct Slip<const D: usize>;

fields!(SlipFields { x: read(Quadratic, D), u: tested(Quadratic, D), m: tested(Quadratic, 1) });

impl<const D: usize> Form for Slip<D> {
    const FIELDS: &[Field] = &SlipFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let SlipFields { x, u, m } = SlipFields::IDS;
        let Patch { normal, area, .. } = Patch::<T, D>::new(trial.slopes(x));
        test.set_vector(u, normal * (area * trial.scalar(m)));
        test.set_scalar(m, normal.dot(&trial.vector(u)) * area);
    }
}

/// The traction `σ n = −p n + μ ∇uᵀ n`, which lets a developed flow leave unchanged. By continuity,
/// `∇uᵀ n = ∇ₛuᵀ n − (∇ₛ·u) n`, and that is known on the boundary alone.
pub(in crate::steady) struct Outflow<'a, const D: usize> {
    pub viscosity: f64,
    pub pressure: &'a Expression,
}

fields!(OutflowFields { x: read(Quadratic, D), u: tested(Quadratic, D) });

impl<const D: usize> Form for Outflow<'_, D> {
    const FIELDS: &'static [Field] = &OutflowFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let OutflowFields { x, u } = OutflowFields::IDS;
        let Patch { normal, area, gradients } = Patch::<T, D>::new(trial.slopes(x));
        let grad_u = trial.slopes::<D>(u) * gradients.transpose();
        let viscous =
            (grad_u.transpose() * normal - normal * grad_u.trace()) * T::from(self.viscosity);
        let p = self.pressure.evaluate(trial.vector::<D>(x).as_slice());
        test.set_vector(u, (normal * p - viscous) * area);
    }
}

/// `d·(w − f(a)) = 0` at a node, held by a force along `d`.
pub(in crate::steady) enum Prescribe<'a, const D: usize> {
    Formula(&'a [Expression]),
    Zero,
    Identity,
}

fields!(PrescribeFields {
    a: read(Constant, D),
    w: tested(Constant, D),
    d: read(Constant, D),
    m: tested(Constant, 1)
});

impl<const D: usize> Form for Prescribe<'_, D> {
    const FIELDS: &'static [Field] = &PrescribeFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let PrescribeFields { a, w, d, m } = PrescribeFields::IDS;
        let [a, d] = [a, d].map(|field| trial.vector::<D>(field));
        let goal = match self {
            Self::Formula(f) => Vector::from_fn(|axis, _| f[axis].evaluate(a.as_slice())),
            Self::Zero => Vector::zeros(),
            Self::Identity => a,
        };
        test.set_vector(w, d * trial.scalar(m));
        test.set_scalar(m, d.dot(&(trial.vector::<D>(w) - goal)));
    }
}

/// `f(x) = 0` at a node. [`Press`] holds it.
pub(in crate::steady) struct Follow<'a, const D: usize>(pub &'a Expression);

fields!(FollowFields { x: read(Constant, D), m: tested(Constant, 1) });

impl<const D: usize> Form for Follow<'_, D> {
    const FIELDS: &'static [Field] = &FollowFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let FollowFields { x, m } = FollowFields::IDS;
        test.set_scalar(m, self.0.evaluate(trial.vector::<D>(x).as_slice()));
    }
}

/// `∫ m n·v`, on the mesh. Along the wall's true normal and not the side's own, this would leave a
/// tangential force wherever the curvature jumps, which is enough to drag a long mesh along.
pub(in crate::steady) struct Press<const D: usize>;

fields!(PressFields { x: tested(Quadratic, D), m: read(Quadratic, 1) });

impl<const D: usize> Form for Press<D> {
    const FIELDS: &[Field] = &PressFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let PressFields { x, m } = PressFields::IDS;
        let Patch { normal, area, .. } = Patch::<T, D>::new(trial.slopes(x));
        test.set_vector(x, normal * (area * trial.scalar(m)));
    }
}
