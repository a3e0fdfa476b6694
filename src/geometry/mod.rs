//! Shapes and how they move. Everything is 3D; a 2D scene lives in the plane `z = 0`.

mod bounds;
mod clearances;
mod memo;
mod mesh;
mod moments;
mod motion;
mod partition;
mod shape;
mod surface;

pub(crate) use bounds::Bounds;
pub(crate) use clearances::Clearances;
pub(crate) use memo::Memo;
pub(crate) use mesh::{Lattice, Triangles};
pub(crate) use moments::Moments;
pub(crate) use motion::{Keyframe, Kinematics, Motion, Pose, turn};
pub(crate) use partition::Partition;
pub(crate) use shape::Shape;

use glam::DVec3;

/// The gradient of `f` at `point`, by central differences over `±step`.
pub(crate) fn gradient(f: impl Fn(DVec3) -> f64, point: DVec3, step: f64) -> DVec3 {
    let slope = |axis: DVec3| (f(point + axis * step) - f(point - axis * step)) / (2.0 * step);
    DVec3::from(DVec3::AXES.map(slope))
}
