//! The state of a free solid.

use glam::{DMat3, DQuat, DVec3};
use nalgebra::{Matrix3, Matrix6, Vector6};
use serde::{Deserialize, Serialize};

use crate::geometry::{Kinematics, Pose};
use crate::measurements::{FreeSolid, Load};
use crate::scene::{Free, Scene, Wall};

/// A part along the axes and a part about them, at a body's pivot: a velocity, a momentum, an impulse or a load.
pub(crate) type Twist = Vector6<f64>;
/// From one of those to another.
pub(crate) type Matrix = Matrix6<f64>;

pub(crate) fn twist(linear: DVec3, angular: DVec3) -> Twist {
    Twist::new(linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)
}

pub(crate) fn parts(twist: &Twist) -> [DVec3; 2] {
    [0, 3].map(|first| DVec3::from_slice(&twist.as_slice()[first..]))
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Body {
    /// Its number among the scene's solids.
    pub solid: usize,
    /// Of its pivot, and not wrapped round a periodic domain.
    pub(super) place: DVec3,
    pub(super) turn: DQuat,
    /// About `z` in radians, and not wrapped.
    pub(super) angle: f64,
    pub(super) velocity: DVec3,
    pub(super) spin: DVec3,
    /// The mean rate at which those two changed in the last step. It is `None` after a jump, such as a blow.
    #[serde(default)]
    pub(super) acceleration: Option<[DVec3; 2]>,
    /// The liquid's force and torque at the end of the last step that took any time, and their means over it.
    pub(super) load: [DVec3; 2],
    #[serde(default)]
    pub(super) mean_load: [DVec3; 2],
    /// Whether it touched neither liquid nor solid in the last step.
    pub(super) is_adrift: bool,
}

impl Body {
    /// All of a scene's, as they start.
    pub fn all(scene: &Scene) -> Vec<Self> {
        let start = |(solid, free): (usize, &Free)| {
            let motion = &scene.solids[solid].motion;
            Self {
                solid,
                place: free.pivot,
                turn: DQuat::IDENTITY,
                angle: 0.0,
                velocity: motion.velocity,
                spin: motion.spin,
                acceleration: None,
                load: [DVec3::ZERO; 2],
                mean_load: [DVec3::ZERO; 2],
                is_adrift: false,
            }
        };
        scene.free_solids().map(start).collect()
    }

    pub fn free<'a>(&self, scene: &'a Scene) -> &'a Free {
        scene.solids[self.solid].free.as_deref().expect("a body is made from a free solid")
    }

    pub fn twist(&self) -> Twist {
        twist(self.velocity, self.spin)
    }

    /// What its twist gains in so much more `time`, if it goes on as it has.
    pub fn gain(&self, time: f64) -> Twist {
        self.acceleration.map_or(Twist::zeros(), |[linear, angular]| time * twist(linear, angular))
    }

    pub fn twist_after(&self, time: f64) -> Twist {
        self.twist() + self.gain(time)
    }

    /// As it is to begin a step that starts afresh. It will move as it did in a trial of the first `half`, if there has been one.
    pub fn afresh(&self, half: Option<&Self>) -> Self {
        let load = half.map_or(self.load, |it| it.load);
        Self { acceleration: half.and_then(|it| it.acceleration), load, ..*self }
    }

    /// After such a step: with the means over its second half, in place of those over the whole.
    pub fn since(&self, half: &Self) -> Self {
        let later =
            |(whole, first): ([DVec3; 2], [DVec3; 2])| [0, 1].map(|k| 2.0 * whole[k] - first[k]);
        Self {
            acceleration: self.acceleration.zip(half.acceleration).map(later),
            mean_load: later((self.mean_load, half.mean_load)),
            ..*self
        }
    }

    pub fn kinematics(&self, scene: &Scene) -> Kinematics {
        let pose = Pose {
            pivot: scene.domain.wrap(self.place),
            rest_pivot: self.free(scene).pivot,
            unturn: self.turn.inverse(),
            period: scene.domain.period(),
        };
        Kinematics { pose, velocity: self.velocity, spin: self.spin }
    }

    /// From its pivot to its centre of mass.
    pub(super) fn offset(&self, free: &Free) -> DVec3 {
        self.turn * (free.centre - free.pivot)
    }

    /// Its mass and inertia at its pivot, as it now stands.
    pub fn inertia(&self, free: &Free) -> Matrix {
        let turn = DMat3::from_quat(self.turn);
        let own =
            Matrix3::from_column_slice(&(turn * free.inertia * turn.transpose()).to_cols_array());
        let cross = nalgebra::Vector3::from(self.offset(free).to_array()).cross_matrix();
        let mut matrix = Matrix::identity() * free.mass;
        matrix.fixed_view_mut::<3, 3>(0, 3).copy_from(&(-free.mass * cross));
        matrix.fixed_view_mut::<3, 3>(3, 0).copy_from(&(free.mass * cross));
        matrix.fixed_view_mut::<3, 3>(3, 3).copy_from(&(own - free.mass * cross * cross));
        matrix
    }

    /// The mean of its weight and of what the scene applies, over a `span` of time.
    pub(super) fn external(&self, scene: &Scene, span: [f64; 2]) -> Twist {
        let free = self.free(scene);
        let [force, torque] = free.applied(span);
        let force = force + free.mass * scene.gravity.mean(span);
        twist(force, torque + self.offset(free).cross(force))
    }

    /// Moves it along and about its pivot.
    pub(super) fn shift(&mut self, by: &Twist) {
        let [linear, angular] = parts(by);
        self.place += linear;
        self.turn = (DQuat::from_scaled_axis(angular) * self.turn).normalize();
        self.angle += angular.z;
    }

    pub fn reading(&self, scene: &Scene) -> FreeSolid {
        let (offset, [x, y, z, w]) = (self.offset(self.free(scene)), self.turn.to_array());
        FreeSolid {
            position: (self.place + offset).into(),
            velocity: (self.velocity + self.spin.cross(offset)).into(),
            spin: self.spin.into(),
            rotation: [w, x, y, z],
            angle: if scene.dimension() == 2 { self.angle.to_degrees() } else { 0.0 },
        }
    }

    pub fn load(&self) -> Load {
        let [force, torque] = self.load.map(Into::into);
        Load { force, torque }
    }
}

/// The inverse of a positive definite `matrix` on the freedoms that are not locked, and 0 on the rest.
pub(super) fn inverse(matrix: &Matrix, locks: [bool; 6]) -> Matrix {
    let masked = |matrix: &Matrix, diagonal: f64| {
        Matrix::from_fn(|i, j| {
            if locks[i] || locks[j] { diagonal * f64::from(i == j) } else { matrix[(i, j)] }
        })
    };
    let inverse = masked(matrix, 1.0).cholesky().map(|factors| factors.inverse());
    masked(&inverse.unwrap_or(Matrix::repeat(f64::NAN)), 0.0)
}

/// Of each of the scene's solids at `time`, which is when the free ones are as `bodies` has them.
pub(crate) fn kinematics(scene: &Scene, bodies: &[Body], time: f64) -> Vec<Kinematics> {
    let mut all = Vec::from_iter(scene.solids.iter().map(|solid| solid.motion.at(time)));
    bodies.iter().for_each(|body| all[body.solid] = body.kinematics(scene));
    all
}

/// A bound on the speed of any part of `bodies`, in m/s.
pub(crate) fn speed(scene: &Scene, bodies: &[Body]) -> f64 {
    bodies.iter().map(|body| at_rim(scene, body, &body.twist())).fold(0.0, f64::max)
}

/// The same for the acceleration over a `span` of time that the `last` step gives no hint of. For a body that is adrift, that is
/// all of it. For any other it is what a change in the scene's forces gives it, and half of the liquid that it displaces.
pub(crate) fn acceleration(scene: &Scene, bodies: &[Body], [last, span]: [[f64; 2]; 2]) -> f64 {
    let density = std::cell::LazyCell::new(|| scene.range(|density, _| density)[0]);
    let own = |body: &Body| {
        let free = body.free(scene);
        let [before, now] = [last, span].map(|span| {
            let [force, torque] = free.applied(span);
            twist(force, torque)
        });
        let change = now - before * f64::from(last[1] > 0.0);
        let load = match body.is_adrift {
            true => body.external(scene, span),
            false if change == Twist::zeros() => return 0.0,
            false => change / (1.0 + 0.5 * *density * free.volume / free.mass),
        };
        at_rim(scene, body, &(inverse(&body.inertia(free), free.locks) * load))
    };
    bodies.iter().map(own).fold(0.0, f64::max)
}

/// A body that has left by an open wall counts the less for each cell that it is away, or it would shorten the steps for as
/// long as it fell.
fn at_rim(scene: &Scene, body: &Body, rate: &Twist) -> f64 {
    let (radius, [linear, angular]) = (body.free(scene).radius, parts(rate));
    let away = -scene.domain.clearance(body.place, |wall| wall == Wall::Open) - radius;
    (linear.length() + angular.length() * radius) / (0.5 * away / scene.domain.cell).max(1.0)
}
