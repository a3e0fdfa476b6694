//! Free surfaces and interfaces, and the lines where they end. `n` is the normal and `γ` the tension.

use super::declare::{fields, read, tested};
use super::geometry::Geometry;
use crate::expression::Expression;
use crate::fem::Order::{Constant, Quadratic};
use crate::fem::tensor::{Matrix, Patch, Real, Vector, length, magnitude, unit};
use crate::fem::{Field, FieldId, Form, Jets};

/// `∫ γ ∇ₛ·v + p n·v`, where `p` is the pressure outside. Round an axis `∇ₛ·v` has `v_r / r` in it, which is
/// the second curvature.
pub(in crate::steady) struct Tension<'a, const D: usize> {
    pub tension: f64,
    pub pressure: &'a Expression,
    pub geometry: Geometry,
}

fields!(TensionFields { x: read(Quadratic, D), u: tested(Quadratic, D) });

impl<const D: usize> Form for Tension<'_, D> {
    const FIELDS: &'static [Field] = &TensionFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let TensionFields { x, u } = TensionFields::IDS;
        let Patch { normal, area, gradients } = Patch::<T, D>::new(trial.slopes(x));
        let x = trial.vector::<D>(x);
        let (hoop, area) =
            (self.geometry.hoop_force(self.tension.into(), area), self.geometry.whole(area, &x));
        test.set_vector(u, normal * (area * self.pressure.evaluate(x.as_slice())) + hoop);
        test.set_slopes(u, gradients * (area * self.tension));
    }
}

/// `∫ K u·v`, a stiff friction on the surface of liquid at rest. That changes no exact solution.
///
/// It takes up the error that [`Relief`](super::Relief) does in a flow, which leaves the Young-Laplace equation for the shape
/// alone. It also holds liquid that no wall holds, such as a thread along its period.
pub(in crate::steady) struct Stillness<const D: usize> {
    pub viscosity: f64,
    pub geometry: Geometry,
}

/// `K`, as a multiple of a cell's own friction.
const STILLING: f64 = 1e5;

fields!(StillnessFields { x: read(Quadratic, D), u: tested(Quadratic, D) });

impl<const D: usize> Form for Stillness<D> {
    const FIELDS: &[Field] = &StillnessFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let StillnessFields { x, u } = StillnessFields::IDS;
        let patch = Patch::<T, D>::new(trial.slopes(x));
        let area = self.geometry.whole(patch.area, &trial.vector::<D>(x));
        test.set_vector(
            u,
            trial.vector::<D>(u) * (area / patch.size() * (STILLING * self.viscosity)),
        );
    }
}

/// `∫ q u·n = 0`. Its multiplier `κ` pushes the mesh along `n`, which leaves the nodes free to slide
/// in the surface with no need for tangents.
///
/// The flow carries the surface's height along, and with plain test functions that height zigzags from node to node
/// unless tension smooths it. So they lean upstream (Brooks and Hughes 1982), which changes no exact solution.
#[derive(Clone, Copy)]
pub(in crate::steady) struct Kinematic<const D: usize> {
    /// `γ / μ` and `ρ g / μ`, which give the speed at which a ripple flattens. Without them nothing leans.
    pub levelling: Option<[f64; 2]>,
    pub geometry: Geometry,
}

/// A quarter of the way from a node to the next, in the reference element.
const LEAN: f64 = 0.125;
/// The leaning sets in where the flow is this many times as fast as a ripple flattens.
const LEANING_SPEED: f64 = 5.0;

impl<const D: usize> Kinematic<D> {
    /// Adds `∫ q crossing` to the equations of `kappa`, at `x` where the velocity is `u`.
    pub(super) fn test<T: Real>(
        &self,
        test: &mut Jets<T>,
        kappa: FieldId,
        (patch, [x, u]): (&Patch<T, D>, [Vector<T, D>; 2]),
        crossing: T,
    ) {
        let flux = crossing * self.geometry.whole(patch.area, &x);
        test.set_scalar(kappa, flux);
        if let Some([by_tension, by_weight]) = self.levelling {
            let size = patch.size();
            let levelling = (size.recip() * by_tension + size * by_weight) * LEANING_SPEED;
            let along = patch.gradients.transpose() * u;
            let rate = magnitude(along.dot(&along) + levelling * levelling);
            test.set_slope(
                kappa,
                along * if rate.re() > 0.0 { flux * LEAN / rate } else { T::zero() },
            );
        }
    }
}

fields!(KinematicFields {
    x: tested(Quadratic, D),
    u: read(Quadratic, D),
    kappa: tested(Quadratic, 1)
});

impl<const D: usize> Form for Kinematic<D> {
    const FIELDS: &[Field] = &KinematicFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let KinematicFields { x, u, kappa } = KinematicFields::IDS;
        let (patch, flow) =
            (Patch::<T, D>::new(trial.slopes(x)), [x, u].map(|it| trial.vector::<D>(it)));
        test.set_vector(x, patch.normal * (patch.area * trial.scalar(kappa)));
        self.test(test, kappa, (&patch, flow), patch.normal.dot(&flow[1]));
    }
}

/// `−∮ γ m·v`: the pull of the surface beyond the line where its element ends on a wall, which is that element's
/// first side. The direction `m` makes the contact angle with the wall, or without one carries straight on.
pub(in crate::steady) struct Pull<'a, const D: usize> {
    /// Of the wall.
    pub shape: Option<&'a Expression>,
    /// Whether the element was mirrored to bring that side first.
    pub is_mirrored: bool,
    pub angle: Option<f64>,
    pub tension: f64,
    pub geometry: Geometry,
}

fields!(PullFields {
    x: read(Quadratic, D),
    /// In the starting mesh.
    wall_normal: read(Constant, D),
    u: tested(Quadratic, D),
});

impl<const D: usize> Pull<'_, D> {
    /// At `x`, on the same side as it was at the `start`.
    fn wall_normal<T: Real>(&self, x: &Vector<T, D>, start: Vector<T, D>) -> Vector<T, D> {
        self.shape.map_or(start, |shape| {
            let across = Vector::<T, D>::from_fn(|axis, _| shape.slope(x.as_slice(), axis));
            let agreement: T = across.dot(&start);
            unit(across) * T::from(agreement.re().signum())
        })
    }
}

impl<const D: usize> Form for Pull<'_, D> {
    const FIELDS: &'static [Field] = &PullFields::declared::<D>();

    fn at<T: Real>(&self, trial: &Jets<T>, test: &mut Jets<T>) {
        let PullFields { x, wall_normal, u } = PullFields::IDS;
        let (tangents, x): (Matrix<T, D>, Vector<T, D>) = (trial.slopes(x), trial.vector(x));
        let Patch { normal, gradients, .. } = Patch::new(tangents);
        // Without tension a surface may leave along its wall, where an angle has no direction.
        let direction = match self.angle.filter(|_| self.tension > 0.0) {
            Some(angle) => {
                let wall = self.wall_normal(&x, trial.vector(wall_normal));
                let surface = if self.is_mirrored { -normal } else { normal };
                unit(surface - wall * surface.dot(&wall)) * T::from(angle.cos())
                    + wall * T::from(angle.sin())
            }
            None => -unit(gradients.column(D - 2).into()),
        };
        let line = if D == 2 { T::one() } else { length::<T, D>(&tangents.column(0).into()) };
        test.set_vector(u, direction * (self.geometry.whole(line, &x) * -self.tension));
    }
}
