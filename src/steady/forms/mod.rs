//! The weak forms. In each, `x` is the position, `u` the velocity, and `v` a test function. In an axisymmetric
//! scene those of the liquid are integrals over the whole body, and those of the mesh over its section.

mod anchors;
mod change;
mod conditions;
mod declare;
mod geometry;
mod liquid;
mod mapping;
mod relief;
mod surface;
mod thinning;

pub(super) use anchors::{Centre, CentreFields, Unturned, UnturnedFields};
pub(super) use change::{Inertia, InertiaFields, Sweep, SweepFields};
pub(super) use conditions::{
    Follow, FollowFields, Outflow, OutflowFields, Prescribe, PrescribeFields, Press, PressFields,
    Slip, SlipFields,
};
pub(super) use geometry::Geometry;
pub(super) use liquid::{Flow, FlowFields, Head, HeadFields};
pub(super) use mapping::{
    Elastic, ElasticFields, Isochoric, IsochoricFields, Midway, MidwayFields, Orthogonal,
    OrthogonalFields,
};
pub(super) use relief::{Relief, ReliefFields};
pub(super) use surface::{
    Kinematic, KinematicFields, Pull, PullFields, Stillness, StillnessFields, Tension,
    TensionFields,
};
pub(super) use thinning::{
    Packed, Straining, StrainingFields, Thinning, ThinningFields, next_heading,
};
