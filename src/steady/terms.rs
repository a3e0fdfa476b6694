//! The terms of the equations, and the form that each has at a value of the parameters.

use glam::DVec3;

use super::entries::thins;
use super::forms::{
    Centre, Elastic, Flow, Follow, Geometry, Head, Inertia, Isochoric, Kinematic, Midway,
    Orthogonal, Outflow, Prescribe, Press, Pull, Relief, Slip, Stillness, Straining, Sweep,
    Tension, Thinning, Unturned,
};
use crate::fem::{Kernel, Rule, Shape};
use crate::scene::SteadyScene;
use crate::scene::steady::{Liquid, Setup};

/// `boundary` and `wall` are boundaries, and `region` is the one behind the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    Flow { region: usize },
    Head { region: usize, beyond: Option<usize> },
    Thinning { region: usize },
    Straining,
    Inertia { region: usize },
    Elastic,
    Isochoric { region: usize },
    Orthogonal { region: usize },
    Tension { boundary: usize, region: usize },
    Relief { region: usize, beyond: Option<usize> },
    Stillness { region: usize },
    Kinematic { boundary: usize, region: usize },
    Sweep { boundary: usize, region: usize },
    Centre { boundary: usize },
    Unturned { freedom: usize, axis: usize },
    Pull { boundary: usize, region: usize, wall: usize, is_mirrored: bool },
    Slip { boundary: usize, region: usize, beyond: Option<usize>, is_on_axis: bool },
    Outflow { boundary: usize, region: usize },
    Velocity { boundary: usize },
    Position { boundary: usize },
    Midway,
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
    /// One over the step in time, for the terms that have one.
    pub rate: f64,
    /// Whether the flow is taken to carry no momentum.
    pub creeps: bool,
}

impl Term {
    pub fn rule(self, shape: Shape) -> Rule {
        match self {
            Self::Pull { .. } => Rule::over_first_side(shape),
            _ => Rule::over(shape),
        }
    }

    /// Whether it is a force on the liquid other than a wall's. What those leave over at a node is the wall's.
    pub fn is_load(self) -> bool {
        use Term::{Centre, Flow, Head, Outflow, Pull, Tension, Thinning};
        matches!(
            self,
            Flow { .. }
                | Head { .. }
                | Thinning { .. }
                | Tension { .. }
                | Centre { .. }
                | Pull { .. }
                | Outflow { .. }
        )
    }

    /// `None` if the setup lacks what the term is about.
    pub fn kernel<'c>(
        self,
        scene: &SteadyScene,
        context: &'c Context,
    ) -> Option<Box<dyn Kernel + 'c>> {
        if scene.mesh.dimension == 2 {
            self.form::<2>(scene, context)
        } else {
            self.form::<3>(scene, context)
        }
    }

    fn form<'c, const D: usize>(
        self,
        scene: &SteadyScene,
        context: &'c Context,
    ) -> Option<Box<dyn Kernel + 'c>> {
        let &Context { ref setup, ref swellings, ref chart_sizes, rate, creeps } = context;
        let (boundaries, geometry) = (&setup.boundaries, Geometry::of(&scene.mesh));
        let carried = f64::from(!creeps);
        let liquid = |region: usize| {
            let own = setup.regions[region].liquid?;
            Some(if thins(scene, region) {
                own
            } else {
                Liquid { viscosity: own.viscosity_at(0.0), rheology: None, ..own }
            })
        };
        let jump_in_weight = |region: usize, beyond: Option<usize>| {
            let other = beyond.and_then(liquid).map_or(0.0, |it| it.density);
            Some((liquid(region)?.density - other) * setup.gravity)
        };
        let kinematic = |boundary: usize, region: usize| {
            let own = liquid(region)?;
            let stresses =
                [setup.surface_tension(boundary, region), own.density * setup.gravity.length()];
            let levelling = stresses.map(|it| it / own.viscosity_at(0.0));
            Some(Kinematic::<D> { levelling: (!scene.is_at_rest).then_some(levelling), geometry })
        };
        Some(match self {
            Self::Flow { region } => {
                let Liquid { density, viscosity, rheology, .. } = liquid(region)?;
                let viscosity = if rheology.is_some() { 0.0 } else { viscosity };
                Box::new(Flow::<D> {
                    weight: density * setup.gravity,
                    inertia: carried * density,
                    viscosity,
                    geometry,
                })
            }
            Self::Head { region, beyond } => {
                Box::new(Head::<D> { weight: jump_in_weight(region, beyond)?, geometry })
            }
            Self::Thinning { region } => {
                Box::new(Thinning::<D> { liquid: liquid(region)?, geometry })
            }
            Self::Straining => Box::new(Straining::<D>(geometry)),
            Self::Inertia { region } => {
                let factor = rate * liquid(region)?.density;
                Box::new(Inertia::<D> { factors: [factor, carried * factor], geometry })
            }
            Self::Elastic => Box::new(Elastic::<D>),
            Self::Isochoric { region } => {
                Box::new(Isochoric::<D> { swelling: swellings[region], geometry })
            }
            Self::Orthogonal { region } => Box::new(Orthogonal::<D> { size: chart_sizes[region] }),
            Self::Tension { boundary, region } => Box::new(Tension::<D> {
                tension: setup.surface_tension(boundary, region),
                pressure: &boundaries[boundary].pressure,
                geometry,
            }),
            Self::Relief { region, beyond } => {
                Box::new(Relief::<D> { weight: jump_in_weight(region, beyond)?, geometry })
            }
            Self::Stillness { region } => {
                Box::new(Stillness::<D> { viscosity: liquid(region)?.viscosity, geometry })
            }
            Self::Kinematic { boundary, region } => Box::new(kinematic(boundary, region)?),
            Self::Sweep { boundary, region } => {
                Box::new(Sweep { rate, kinematic: kinematic(boundary, region)? })
            }
            Self::Centre { boundary } => {
                Box::new(Centre::<D> { anchor: boundaries[boundary].center?, geometry })
            }
            Self::Unturned { freedom, axis } => {
                let freedom = &scene.freedoms[freedom];
                Box::new(Unturned::<D> { axis: freedom.axes[axis], centre: freedom.centre })
            }
            Self::Pull { boundary, region, wall, is_mirrored } => Box::new(Pull::<D> {
                shape: boundaries[wall]
                    .shape
                    .as_ref()
                    .filter(|_| !boundaries[wall].lets_surface_through()),
                is_mirrored,
                angle: boundaries[wall].angle(),
                tension: setup.surface_tension(boundary, region),
                geometry,
            }),
            Self::Slip { boundary, region, beyond, is_on_axis } => Box::new(Slip::<D> {
                velocity: boundaries[boundary].velocity.as_deref(),
                slip_length: boundaries[boundary].slip_length,
                liquid: liquid(region)?,
                weight: jump_in_weight(region, beyond)?,
                // The axis has no area.
                geometry: if is_on_axis { Geometry::Cartesian } else { geometry },
            }),
            Self::Outflow { boundary, region } => Box::new(Outflow::<D> {
                liquid: liquid(region)?,
                pressure: &boundaries[boundary].pressure,
                geometry,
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
            Self::Midway => Box::new(Midway::<D>),
            Self::Press => Box::new(Press::<D>),
            Self::Plane => Box::new(Prescribe::<D>::Identity),
            Self::Shape { boundary } => Box::new(Follow::<D>(boundaries[boundary].shape.as_ref()?)),
        })
    }
}
