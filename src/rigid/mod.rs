//! Free solids as rigid bodies, on the host and in SI units: how they move, what they touch, and how they answer a push.
//!
//! A step first [advances](advance) them. The [`Response`] then says how their new velocities
//! depend on the liquid's impulse, so that a solver can find both together.

mod advance;
mod body;
mod contacts;
mod impulses;
mod response;
#[cfg(test)]
mod tests;

pub(crate) use advance::{Advanced, advance};
pub(crate) use body::{Body, Matrix, Twist, acceleration, kinematics, parts, speed, twist};
pub(crate) use response::{Immersion, Response};
