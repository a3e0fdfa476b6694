//! The weak forms. In each, `x` is the position, `u` the velocity, and `v` a test function.

mod conditions;
mod declare;
mod liquid;
mod mapping;
mod surface;

pub(super) use conditions::{
    Follow, FollowFields, Outflow, OutflowFields, Prescribe, PrescribeFields, Press, PressFields,
    Slip, SlipFields,
};
pub(super) use liquid::{Flow, FlowFields};
pub(super) use mapping::{
    Elastic, ElasticFields, Isochoric, IsochoricFields, Orthogonal, OrthogonalFields,
};
pub(super) use surface::{
    Angle, AngleFields, Centre, CentreFields, Kinematic, KinematicFields, Pull, PullFields,
    Tension, TensionFields, Wall,
};
