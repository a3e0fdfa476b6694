//! Free surfaces and interfaces, and the lines where they end. `n` is the normal and `γ` the tension.

use glam::DVec3;

use super::{read, tested};
use crate::expression::Expression;
use crate::fem::Order::{Constant, Quadratic};
use crate::fem::tensor::{Matrix, Patch, Real, Vector, constant, length, unit};
use crate::fem::{Field, Form, Jets};

/// `∫ γ ∇ₛ·v + p n·v`, where `p` is the pressure outside.
pub(in crate::steady) struct Tension<'a, const D: usize> {
    pub tension: f64,
    pub pressure: &'a Expression,
}

impl<const D: usize> Form for Tension<'_, D> {
    /// `x` and `u`.
    const FIELDS: &'static [Field] = &[read(Quadratic, D), tested(Quadratic, D)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let Patch { normal, area, gradients } = Patch::<T, D>::new(trial.slopes(0));
        test.set_vector(
            1,
            normal * (area * self.pressure.evaluate(trial.vector::<D>(0).as_slice())),
        );
        test.set_slopes(1, gradients * (area * self.tension));
    }
}

/// `∫ q u·n = 0`. Its multiplier `κ` pushes the mesh along `n`, which leaves the nodes free to slide
/// in the surface with no need for tangents.
pub(in crate::steady) struct Kinematic<const D: usize>;

impl<const D: usize> Form for Kinematic<D> {
    /// `x`, `u` and `κ`.
    const FIELDS: &[Field] = &[tested(Quadratic, D), read(Quadratic, D), tested(Quadratic, 1)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let Patch { normal, area, .. } = Patch::<T, D>::new(trial.slopes(0));
        test.set_vector(0, normal * (area * trial.scalar(2)));
        test.set_scalar(2, normal.dot(&trial.vector(1)) * area);
    }
}

/// `∫ x − c = 0`, held by an even traction `f` on the surface.
pub(in crate::steady) struct Centre<const D: usize>(pub DVec3);

impl<const D: usize> Form for Centre<D> {
    /// `x`, `u` and `f`.
    const FIELDS: &[Field] = &[read(Quadratic, D), tested(Quadratic, D), tested(Constant, D)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let area = Patch::<T, D>::new(trial.slopes(0)).area;
        test.set_vector(1, trial.vector::<D>(2) * -area);
        test.set_vector(2, (trial.vector::<D>(0) - constant(self.0)) * area);
    }
}

/// The boundary on which a surface's element ends, with its first side.
pub(in crate::steady) struct Wall<'a> {
    pub shape: Option<&'a Expression>,
    /// Whether the element was mirrored to bring that side first.
    pub is_mirrored: bool,
}

/// A contact line, at one point. The vectors are of unit length, and point out of the liquid.
struct Corner<T, const D: usize> {
    surface: Vector<T, D>,
    wall: Vector<T, D>,
    /// In the surface, and across the line.
    onward: Vector<T, D>,
    length: T,
}

impl Wall<'_> {
    /// The first field is `x`, and the second the wall's normal in the starting mesh.
    fn corner<T: Real, const D: usize>(&self, trial: &Jets<T>) -> Corner<T, D> {
        let tangents: Matrix<T, D> = trial.slopes(0);
        let Patch { normal, gradients, .. } = Patch::new(tangents);
        let start: Vector<T, D> = trial.vector(1);
        let wall = self.shape.map_or(start, |shape| {
            let x: Vector<T, D> = trial.vector(0);
            let across = Vector::<T, D>::from_fn(|axis, _| shape.slope(x.as_slice(), axis));
            let agreement: T = across.dot(&start);
            unit(across) * T::from(agreement.re().signum())
        });
        Corner {
            surface: if self.is_mirrored { -normal } else { normal },
            wall,
            onward: -unit(gradients.column(D - 2).into()),
            length: if D == 2 { T::one() } else { length::<T, D>(&tangents.column(0).into()) },
        }
    }
}

/// `∮ q (n·n_wall + cos θ) = 0`.
pub(in crate::steady) struct Angle<'a, const D: usize> {
    pub wall: Wall<'a>,
    pub angle: f64,
}

impl<const D: usize> Form for Angle<'_, D> {
    const FIELDS: &'static [Field] = &[read(Quadratic, D), read(Constant, D), tested(Quadratic, 1)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let Corner { surface, wall, length, .. } = self.wall.corner::<T, D>(trial);
        test.set_scalar(2, (surface.dot(&wall) + self.angle.cos()) * length);
    }
}

/// `−∮ γ m·v`: the pull of the surface beyond the line. Its direction `m` makes the contact angle
/// with the wall, or without one carries straight on.
pub(in crate::steady) struct Pull<'a, const D: usize> {
    pub wall: Wall<'a>,
    pub angle: Option<f64>,
    pub tension: f64,
}

impl<const D: usize> Form for Pull<'_, D> {
    const FIELDS: &'static [Field] = &[read(Quadratic, D), read(Constant, D), tested(Quadratic, D)];

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let Corner { surface, wall, onward, length } = self.wall.corner::<T, D>(trial);
        let direction = self.angle.map_or(onward, |angle| {
            unit(surface - wall * surface.dot(&wall)) * T::from(angle.cos())
                + wall * T::from(angle.sin())
        });
        test.set_vector(2, direction * (length * -self.tension));
    }
}
