//! The coefficients of the Stokes step.

use super::masks::Masks;
use super::solids::Solids;
use super::surface::Surface;
use super::tiles::Tiles;
use crate::gpu::{Buffer, Field, GpuError, bind};

/// The fields are described in `shaders/weights.wgsl` and `shaders/materials.wgsl`.
pub(super) struct Weights {
    pub material: Field,
    pub liquid_face: Field,
    pub liquid_edge: Field,
    pub wall: Field,
    pub mobility: Field,
    pub trust: Field,
    pub stiffness: Field,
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
        let Solids { solid, supply, fluid_face, fluid_edge, .. } = solids;
        let Surface { level_set: surface, plane } = surface;
        let [liquid_face, liquid_edge] =
            band.run("liquid_fractions", bind![plane, fluid_face, solid]);
        let wall = band.map("wall_velocity", bind![solid, supply, surface]);
        let [mobility, trust] =
            band.run("face_weights", bind![fluid_face, fluid_edge, material, liquid_face]);
        let [stiffness, flags] = band.run(
            "stress_weights",
            bind![mobility, material, liquid_face, liquid_edge, fluid_face, fluid_edge, surface],
        );
        let masks = Masks::read(band, &flags, scratch)?;
        Ok((Self { material, liquid_face, liquid_edge, wall, mobility, trust, stiffness }, masks))
    }
}
