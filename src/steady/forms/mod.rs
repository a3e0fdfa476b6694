//! The weak forms. In each, `x` is the position, `u` the velocity, and `v` a test function.

mod conditions;
mod liquid;
mod mapping;
mod surface;

pub(super) use conditions::{Follow, Outflow, Prescribe, Press, Slip};
pub(super) use liquid::Flow;
pub(super) use mapping::{Elastic, Isochoric, Orthogonal};
pub(super) use surface::{Angle, Centre, Kinematic, Pull, Tension, Wall};

use crate::fem::{Field, Order};

const fn read(order: Order, components: usize) -> Field {
    Field { order, components, is_tested: false }
}

const fn tested(order: Order, components: usize) -> Field {
    Field { order, components, is_tested: true }
}
