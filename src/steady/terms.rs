//! The terms of the equations, and the form that each has at a value of the parameters.

use glam::DVec3;

use super::forms::{
    Angle, Centre, Elastic, Flow, Follow, Isochoric, Kinematic, Orthogonal, Outflow, Prescribe,
    Press, Pull, Slip, Tension, Wall,
};
use crate::fem::{Kernel, Rule, Shape};
use crate::scene::steady::Setup;

/// `boundary` and `wall` are boundaries, and `region` is the one behind the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    Flow { region: usize },
    Elastic,
    Isochoric { region: usize },
    Orthogonal { region: usize },
    Tension { boundary: usize, region: usize },
    Kinematic,
    Centre { boundary: usize },
    Angle { wall: usize, is_mirrored: bool },
    Pull { boundary: usize, region: usize, wall: usize, is_mirrored: bool },
    Slip,
    Outflow { boundary: usize, region: usize },
    Velocity { boundary: usize },
    Position { boundary: usize },
    Plane,
    Press,
    Shape { boundary: usize },
}

/// What the forms are made from. The lists have an entry for each region.
pub(super) struct Context {
    pub setup: Setup,
    /// The volume to keep, over that of the reference.
    pub swellings: Vec<f64>,
    pub chart_sizes: Vec<DVec3>,
}

impl Term {
    pub fn rule(self, shape: Shape) -> Rule {
        match self {
            Self::Angle { .. } | Self::Pull { .. } => Rule::over_first_side(shape),
            _ => Rule::over(shape),
        }
    }

    /// `None` if the setup lacks what the term is about.
    pub fn kernel<const D: usize>(self, context: &Context) -> Option<Box<dyn Kernel + '_>> {
        let Context { setup, swellings, chart_sizes } = context;
        let Setup { gravity, regions, boundaries } = setup;
        let ends_on =
            |wall: usize, is_mirrored| Wall { shape: boundaries[wall].shape.as_ref(), is_mirrored };
        Some(match self {
            Self::Flow { region } => {
                Box::new(Flow::<D> { liquid: regions[region].liquid?, gravity: *gravity })
            }
            Self::Elastic => Box::new(Elastic::<D>),
            Self::Isochoric { region } => Box::new(Isochoric::<D> { swelling: swellings[region] }),
            Self::Orthogonal { region } => Box::new(Orthogonal::<D> { size: chart_sizes[region] }),
            Self::Tension { boundary, region } => Box::new(Tension::<D> {
                tension: setup.surface_tension(boundary, region),
                pressure: &boundaries[boundary].pressure,
            }),
            Self::Kinematic => Box::new(Kinematic::<D>),
            Self::Centre { boundary } => Box::new(Centre::<D>(boundaries[boundary].center?)),
            Self::Angle { wall, is_mirrored } => Box::new(Angle::<D> {
                wall: ends_on(wall, is_mirrored),
                angle: boundaries[wall].contact_angle?,
            }),
            Self::Pull { boundary, region, wall, is_mirrored } => Box::new(Pull::<D> {
                wall: ends_on(wall, is_mirrored),
                angle: boundaries[wall].contact_angle,
                tension: setup.surface_tension(boundary, region),
            }),
            Self::Slip => Box::new(Slip::<D>),
            Self::Outflow { boundary, region } => Box::new(Outflow::<D> {
                viscosity: regions[region].liquid?.viscosity,
                pressure: &boundaries[boundary].pressure,
            }),
            Self::Velocity { boundary } => Box::new(
                boundaries[boundary]
                    .velocity
                    .as_deref()
                    .map_or(Prescribe::<D>::Zero, Prescribe::Formula),
            ),
            Self::Position { boundary } => {
                Box::new(Prescribe::<D>::Formula(boundaries[boundary].position.as_ref()?))
            }
            Self::Press => Box::new(Press::<D>),
            Self::Plane => Box::new(Prescribe::<D>::Identity),
            Self::Shape { boundary } => Box::new(Follow::<D>(boundaries[boundary].shape.as_ref()?)),
        })
    }
}
