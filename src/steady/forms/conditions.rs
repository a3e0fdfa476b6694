//! Conditions on walls and on open boundaries. `m` is a multiplier.

use super::declare::{fields, read, tested};
use super::geometry::Geometry;
use crate::expression::Expression;
use crate::fem::Order::{Constant, Quadratic};
use crate::fem::tensor::{Patch, Real, Vector, constant, magnitude};
use crate::fem::{Field, Form, Jets};
use crate::scene::steady::Liquid;

/// `∫ q (u − U)·n = 0` on a wall that moves at `U`, held by a normal traction. With a slip length `b`, Navier's
/// condition makes the shear rate at the wall `|u − U| / b`, and the liquid bears the stress of that.
pub(in crate::steady) struct Slip<'a, const D: usize> {
    pub velocity: Option<&'a [Expression]>,
    pub slip_length: Option<f64>,
    pub liquid: Liquid,
    /// `ρ g` behind the wall, less that beyond it.
    pub weight: glam::DVec3,
    pub geometry: Geometry,
}

fields!(SlipFields {
    x: read(Quadratic, D),
    u: tested(Quadratic, D),
    m: tested(Quadratic, 1),
    /// The traction, and the place at which it holds. It is a node's own `m` if it has one. Otherwise it is a neighbour's,
    /// carried on hydrostatically, or else part of the pressure on a curved wall would push the liquid along.
    pressure: read(Quadratic, 1),
    source: read(Quadratic, D),
});

impl<const D: usize> Form for Slip<'_, D> {
    const FIELDS: &'static [Field] = &SlipFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let SlipFields { x, u, m, pressure, source } = SlipFields::IDS;
        let Patch { normal, area, .. } = Patch::<T, D>::new(trial.slopes(x));
        let x = trial.vector::<D>(x);
        let wall =
            |axis: usize| self.velocity.map_or(T::zero(), |it| it[axis].evaluate(x.as_slice()));
        let (relative, area) = (
            trial.vector::<D>(u) - Vector::from_fn(|axis, _| wall(axis)),
            self.geometry.whole(area, &x),
        );
        let mut traction = normal
            * (trial.scalar(pressure) + (x - trial.vector(source)).dot(&constant(self.weight)));
        if let Some(length) = self.slip_length {
            let shear = (relative - normal * normal.dot(&relative)) * T::from(length.recip());
            traction += shear * self.liquid.viscosity_at(magnitude(shear.dot(&shear)));
        }
        test.set_vector(u, traction * area);
        test.set_scalar(m, normal.dot(&relative) * area);
    }
}

/// The traction `σ n = −p n + μ ∇uᵀ n`, which lets a developed flow leave unchanged. By continuity,
/// `∇uᵀ n = ∇ₛuᵀ n − (∇ₛ·u) n`, and that is known on the boundary alone.
///
/// A viscosity that varies is not, least of all in a plug. Such liquid is made to leave squarely instead, by a stiff friction.
pub(in crate::steady) struct Outflow<'a, const D: usize> {
    pub liquid: Liquid,
    pub pressure: &'a Expression,
    pub geometry: Geometry,
}

/// That friction, as a multiple of a cell's own at rest.
const STIFF: f64 = 1e4;

fields!(OutflowFields { x: read(Quadratic, D), u: tested(Quadratic, D) });

impl<const D: usize> Form for Outflow<'_, D> {
    const FIELDS: &'static [Field] = &OutflowFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let OutflowFields { x, u } = OutflowFields::IDS;
        let patch @ Patch { normal, area, gradients } = Patch::<T, D>::new(trial.slopes(x));
        let (x, along) = (trial.vector::<D>(x), trial.slopes::<D>(u) * gradients.transpose());
        let (velocity, viscosity) = (trial.vector::<D>(u), self.liquid.viscosity_at(0.0));
        let viscous = if self.liquid.rheology.is_some() {
            (normal * normal.dot(&velocity) - velocity) * (patch.size().recip() * STIFF)
        } else {
            along.transpose() * normal
                - normal * (along.trace() + self.geometry.hoop(&velocity, &x))
        };
        let traction = viscous * T::from(viscosity) - normal * self.pressure.evaluate(x.as_slice());
        test.set_vector(u, traction * -self.geometry.whole(area, &x));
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
