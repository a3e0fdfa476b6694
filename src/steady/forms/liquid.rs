//! The Navier-Stokes equations, on Taylor-Hood elements:
//!
//! `∫ ρ (∇u u − g)·v + σ : ∇v = 0` and `∫ q ∇·u = 0`, with `σ = μ (∇u + ∇uᵀ) − p I`.
//!
//! A curved cell's linear functions are not linear in `x`, so they cannot hold even a hydrostatic
//! pressure. `p` is therefore that of the straight cell with the same corners, carried on to `x`.
//!
//! The weight is taken as `∫ ρ g·x ∇·v − ∮ ρ g·x n·v`. It then cancels a hydrostatic pressure at each point, and the
//! rule's error on a curved cell stirs nothing.

use super::declare::{fields, read, tested};
use super::geometry::Geometry;
use crate::fem::Order::{Linear, Quadratic};
use crate::fem::tensor::{
    Matrix, Patch, Real, Vector, cofactors, constant, times, times_transpose,
};
use crate::fem::{Field, FieldId, Form, Jets};

/// The flow at one point of a cell.
pub(super) struct Motion<T, const D: usize> {
    pub x: Vector<T, D>,
    pub u: Vector<T, D>,
    pub grad_u: Matrix<T, D>,
    pub hoop: T,
    /// Of the reference element's mapping: the cofactors and the determinant.
    cof: Matrix<T, D>,
    section: T,
    geometry: Geometry,
}

impl<T: Real, const D: usize> Motion<T, D> {
    pub fn new(trial: &Jets<T>, [x, u]: [FieldId; 2], geometry: Geometry) -> Self {
        let (cof, section) = cofactors::<T, D>(&trial.slopes(x));
        let grad_u = times_transpose(&trial.slopes(u), &cof) * section.recip();
        let (x, u) = (trial.vector(x), trial.vector(u));
        Self { hoop: geometry.hoop(&u, &x), x, u, grad_u, cof, section, geometry }
    }

    pub fn volume(&self) -> T {
        self.geometry.whole(self.section, &self.x)
    }

    /// Sets `force·v + σ : ∇v`, where `σ` has `hoop` as its stress round the axis.
    pub fn load(
        &self,
        test: &mut Jets<T>,
        u: FieldId,
        force: Vector<T, D>,
        stress: Matrix<T, D>,
        hoop: T,
    ) {
        let work = times_transpose(&stress, &self.cof.transpose());
        if self.geometry == Geometry::Cartesian {
            test.set_vector(u, force * self.section);
            test.set_slopes(u, work);
        } else {
            test.set_vector(
                u,
                force * self.volume() + self.geometry.hoop_force(hoop, self.section),
            );
            test.set_slopes(u, work.map(|it| self.geometry.whole(it, &self.x)));
        }
    }
}

pub(in crate::steady) struct Flow<const D: usize> {
    /// `ρ g`.
    pub weight: glam::DVec3,
    /// The `ρ` of `∇u u`.
    pub inertia: f64,
    pub viscosity: f64,
    pub geometry: Geometry,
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
        let own = Motion::<T, D>::new(trial, [x, u], self.geometry);
        let (straight_cof, straight_volume) = cofactors::<T, D>(&trial.slopes(straight));
        let grad_p = times(&straight_cof, &trial.slope(p)) * straight_volume.recip();
        let pressure = trial.scalar(p) + grad_p.dot(&(own.x - trial.vector(straight)))
            - own.x.dot(&constant(self.weight));
        let stress = (own.grad_u + own.grad_u.transpose()).map(|it| it * self.viscosity)
            - Matrix::from_diagonal_element(pressure);
        let force = times(&own.grad_u, &own.u).map(|it| it * self.inertia);
        own.load(test, u, force, stress, own.hoop * (2.0 * self.viscosity) - pressure);
        test.set_scalar(p, -(own.grad_u.trace() + own.hoop) * own.volume());
    }
}

/// The part of the weight that is on a region's sides.
pub(in crate::steady) struct Head<const D: usize> {
    /// `ρ g` behind the side, less that beyond it.
    pub weight: glam::DVec3,
    pub geometry: Geometry,
}

fields!(HeadFields { x: read(Quadratic, D), u: tested(Quadratic, D) });

impl<const D: usize> Form for Head<D> {
    const FIELDS: &[Field] = &HeadFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let HeadFields { x, u } = HeadFields::IDS;
        let Patch { normal, area, .. } = Patch::<T, D>::new(trial.slopes(x));
        let x = trial.vector::<D>(x);
        test.set_vector(
            u,
            normal * (self.geometry.whole(area, &x) * -x.dot(&constant(self.weight))),
        );
    }
}
