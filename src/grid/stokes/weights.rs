//! The coefficients of the Stokes step.

use super::masks::Masks;
use super::matter::Matter;
use crate::gpu::{Buffer, Field, GpuError, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Tiles, fields};
use crate::grid::surface::Surface;
use crate::grid::tracers::Liquid;
use crate::scene::Scene;

/// `L`, and where layers lie, which hold for all the solves of a step.
pub(crate) struct Fractions {
    liquid_face: Field,
    liquid_edge: Field,
    strata: Option<Field>,
}

impl Fractions {
    pub fn measure(band: &Tiles, scene: &Scene, liquid: &Liquid) -> Self {
        let inputs = liquid.named().bindings();
        let [liquid_face, liquid_edge] = band.run("liquid_fractions", &inputs);
        let strata = scene.has_strata().then(|| band.map("find_strata", &inputs));
        Self { liquid_face, liquid_edge, strata }
    }
}

fields! {
    struct Weights {
        material: Field,
        liquid_face: Field,
        liquid_edge: Field,
        wall: Field,
        mobility: Field,
        error_weight: Field,
        stiffness: Field,
        /// Only with free solids.
        grip: Option<Field>,
        burden: Option<Field>,
    }
}

impl Weights {
    /// Also tells the host where the liquid and the unknowns are, by way of `scratch`. `near` has the tiles round the free solids.
    pub fn measure(
        (band, near): (&Tiles, Option<&Tiles>),
        (surface, fractions): (&Surface, &Fractions),
        solids: &Solids,
        matter: &Matter,
        scratch: &mut Buffer,
    ) -> Result<(Self, Masks), GpuError> {
        let Solids { solid, inflow, fluid_face, fluid_edge, near_bodies } = solids;
        let Surface { level_set, dilution, .. } = surface;
        let material = matter.material.clone();
        let [liquid_face, liquid_edge] =
            [&fractions.liquid_face, &fractions.liquid_edge].map(Field::clone);
        let wall = band.map("wall_contact", bind![solid, inflow, level_set, material, dilution]);
        let mut inputs = bind![fluid_face, liquid_edge, material, liquid_face, wall].to_vec();
        inputs.extend(fractions.strata.as_ref().map(|it| ("strata", it.resource())));
        let [mobility, error_weight] = band.run("face_weights", &inputs);
        let inputs =
            bind![mobility, liquid_face, liquid_edge, fluid_face, fluid_edge, level_set, wall];
        let [stiffness, flags] =
            band.run("stress_weights", &[&inputs[..], &matter.named().bindings()].concat());
        let grips = near.zip(near_bodies.as_ref()).map(|(near, near_bodies)| {
            let [grip, burden] = [(); 2].map(|()| band.zeros());
            let inputs = bind![
                near_bodies,
                fluid_face,
                liquid_face,
                mobility,
                level_set,
                inflow,
                wall,
                flags,
                grip,
                burden
            ];
            let [marked] = near.run_within(band, "find_grips", inputs);
            let [] = near.run("copy", bind![source = marked, out = flags]);
            (grip, burden)
        });
        let (grip, burden) = grips.unzip();
        let masks = Masks::read(band, &flags, scratch)?;
        Ok((
            Self {
                material,
                liquid_face,
                liquid_edge,
                wall,
                mobility,
                error_weight,
                stiffness,
                grip,
                burden,
            },
            masks,
        ))
    }
}
