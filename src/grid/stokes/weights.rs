//! The coefficients of the Stokes step.

use super::masks::Masks;
use crate::gpu::{Buffer, Field, GpuError, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Tiles, fields};
use crate::grid::surface::Surface;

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
    /// Also tells the host where the liquid and the unknowns are, by way of `scratch`.
    pub fn measure(
        band: &Tiles,
        surface: &Surface,
        solids: &Solids,
        material: Field,
        scratch: &mut Buffer,
    ) -> Result<(Self, Masks), GpuError> {
        let Solids { solid, inflow, fluid_face, fluid_edge, near_bodies } = solids;
        let Surface { level_set, plane, dilution } = surface;
        let [liquid_face, liquid_edge] =
            band.run("liquid_fractions", bind![plane, fluid_face, solid, level_set, dilution]);
        let wall = band.map("wall_contact", bind![solid, inflow, level_set, material, dilution]);
        let [mobility, error_weight] =
            band.run("face_weights", bind![fluid_face, liquid_edge, material, liquid_face, wall]);
        let [stiffness, mut flags] = band.run(
            "stress_weights",
            bind![
                mobility,
                material,
                liquid_face,
                liquid_edge,
                fluid_face,
                fluid_edge,
                level_set,
                wall
            ],
        );
        let (mut grip, mut burden) = (None, None);
        if let Some(near_bodies) = near_bodies {
            let inputs = bind![
                near_bodies,
                fluid_face,
                liquid_face,
                mobility,
                level_set,
                inflow,
                wall,
                flags
            ];
            let [own_grip, own_burden, marked] = band.run("find_grips", inputs);
            (grip, burden, flags) = (Some(own_grip), Some(own_burden), marked);
        }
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
