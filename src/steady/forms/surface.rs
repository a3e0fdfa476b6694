//! Free surfaces and interfaces, and the lines where they end. `n` is the normal and `γ` the tension.

use glam::DVec3;

use super::declare::{fields, read, tested};
use crate::expression::Expression;
use crate::fem::Order::{Constant, Quadratic};
use crate::fem::tensor::{Matrix, Patch, Real, Vector, constant, length, unit};
use crate::fem::{Field, FieldId, Form, Jets};

/// `∫ γ ∇ₛ·v + p n·v`, where `p` is the pressure outside.
pub(in crate::steady) struct Tension<'a, const D: usize> {
    pub tension: f64,
    pub pressure: &'a Expression,
}

fields!(TensionFields { x: read(Quadratic, D), u: tested(Quadratic, D) });

impl<const D: usize> Form for Tension<'_, D> {
    const FIELDS: &'static [Field] = &TensionFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let TensionFields { x, u } = TensionFields::IDS;
        let Patch { normal, area, gradients } = Patch::<T, D>::new(trial.slopes(x));
        test.set_vector(
            u,
            normal * (area * self.pressure.evaluate(trial.vector::<D>(x).as_slice())),
        );
        test.set_slopes(u, gradients * (area * self.tension));
    }
}

/// `∫ q u·n = 0`. Its multiplier `κ` pushes the mesh along `n`, which leaves the nodes free to slide
/// in the surface with no need for tangents.
pub(in crate::steady) struct Kinematic<const D: usize>;

fields!(KinematicFields {
    x: tested(Quadratic, D),
    u: read(Quadratic, D),
    kappa: tested(Quadratic, 1)
});

impl<const D: usize> Form for Kinematic<D> {
    const FIELDS: &[Field] = &KinematicFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let KinematicFields { x, u, kappa } = KinematicFields::IDS;
        let Patch { normal, area, .. } = Patch::<T, D>::new(trial.slopes(x));
        test.set_vector(x, normal * (area * trial.scalar(kappa)));
        test.set_scalar(kappa, normal.dot(&trial.vector(u)) * area);
    }
}

/// `∫ x − c = 0`, held by an even traction `f` on the surface.
pub(in crate::steady) struct Centre<const D: usize>(pub DVec3);

fields!(CentreFields { x: read(Quadratic, D), u: tested(Quadratic, D), f: tested(Constant, D) });

impl<const D: usize> Form for Centre<D> {
    const FIELDS: &[Field] = &CentreFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let CentreFields { x, u, f } = CentreFields::IDS;
        let area = Patch::<T, D>::new(trial.slopes(x)).area;
        test.set_vector(u, trial.vector::<D>(f) * -area);
        test.set_vector(f, (trial.vector::<D>(x) - constant(self.0)) * area);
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
    fn corner<T: Real, const D: usize>(
        &self,
        trial: &Jets<T>,
        x: FieldId,
        wall_normal: FieldId,
    ) -> Corner<T, D> {
        let tangents: Matrix<T, D> = trial.slopes(x);
        let Patch { normal, gradients, .. } = Patch::new(tangents);
        let start: Vector<T, D> = trial.vector(wall_normal);
        let wall = self.shape.map_or(start, |shape| {
            let x: Vector<T, D> = trial.vector(x);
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

fields!(AngleFields {
    x: read(Quadratic, D),
    /// In the starting mesh.
    wall_normal: read(Constant, D),
    q: tested(Quadratic, 1),
});

impl<const D: usize> Form for Angle<'_, D> {
    const FIELDS: &'static [Field] = &AngleFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let AngleFields { x, wall_normal, q } = AngleFields::IDS;
        let Corner { surface, wall, length, .. } = self.wall.corner::<T, D>(trial, x, wall_normal);
        test.set_scalar(q, (surface.dot(&wall) + self.angle.cos()) * length);
    }
}

/// `−∮ γ m·v`: the pull of the surface beyond the line. Its direction `m` makes the contact angle
/// with the wall, or without one carries straight on.
pub(in crate::steady) struct Pull<'a, const D: usize> {
    pub wall: Wall<'a>,
    pub angle: Option<f64>,
    pub tension: f64,
}

fields!(PullFields {
    x: read(Quadratic, D),
    /// In the starting mesh.
    wall_normal: read(Constant, D),
    u: tested(Quadratic, D),
});

impl<const D: usize> Form for Pull<'_, D> {
    const FIELDS: &'static [Field] = &PullFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let PullFields { x, wall_normal, u } = PullFields::IDS;
        let Corner { surface, wall, onward, length } =
            self.wall.corner::<T, D>(trial, x, wall_normal);
        let direction = self.angle.map_or(onward, |angle| {
            unit(surface - wall * surface.dot(&wall)) * T::from(angle.cos())
                + wall * T::from(angle.sin())
        });
        test.set_vector(u, direction * (length * -self.tension));
    }
}
