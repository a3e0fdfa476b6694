//! The result of a solve, sample by sample, to compare with exact answers.

use glam::DVec3;

use crate::gpu::GpuError;
use crate::grid::solids::Solids;
use crate::grid::state::State;
use crate::grid::stokes::Weights;
use crate::grid::storage::{Fields, Tiles, Units};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    Velocity(usize),
    Pressure,
    /// A component of the viscous stress.
    Stress(usize, usize),
}

/// In SI units.
pub(crate) struct Sample {
    pub quantity: Quantity,
    pub point: DVec3,
    pub value: f64,
}

/// A face's velocity is the mean over its open part, and so lies at its middle only if it is this open.
const WHOLE_FACE: f64 = 0.999;

/// Those that are at least half liquid: stresses that are at most half solid, and velocities on whole faces.
/// `pascals` is the pressure that 1 stands for.
pub(crate) fn samples(
    band: &Tiles,
    (state, weights, solids): (&State, &Weights, &Solids),
    units: &Units,
    pascals: f64,
) -> Result<Vec<Sample>, GpuError> {
    let layout = band.layout;
    let read = |fields: &dyn Fields| fields.named().download(band);
    let (state, weights, solids) = (read(state)?, read(weights)?, read(solids)?);
    let mut samples = Vec::new();
    for cell in band.cells() {
        let index = band.index(cell);
        let mut add = |quantity, back: DVec3, value: f64, [liquid, fluid]: [f64; 2]| {
            let point = units.metres(layout.centre(cell) - 0.5 * back);
            samples.extend((liquid.min(fluid) >= 0.5).then_some(Sample { quantity, point, value }));
        };
        let own = [
            weights.at("liquid_face.cell_fraction", index, 0),
            solids.at("fluid_face.cell_fraction", index, 0),
        ];
        let pressure = state.at("normal_stress.pressure", index, 0) * pascals / own[0];
        add(Quantity::Pressure, DVec3::ZERO, pressure, own);
        for (axis, along) in DVec3::AXES.into_iter().enumerate() {
            let edge = [
                weights.at("liquid_edge.fraction", index, axis),
                solids.at("fluid_edge.fraction", index, axis),
            ];
            let shear = state.at("shear_stress", index, axis) * pascals / edge[0];
            add(Quantity::Stress((axis + 1) % 3, (axis + 2) % 3), 1.0 - along, shear, edge);
            if axis < layout.dimension {
                let face = [
                    weights.at("liquid_face.fraction", index, axis),
                    solids.at("fluid_face.fraction", index, axis),
                ];
                if face[1] >= WHOLE_FACE {
                    let speed = state.at("face_velocity", index, axis) * units.cell;
                    add(Quantity::Velocity(axis), along, speed, face);
                }
                let normal = state.at("normal_stress.deviator", index, axis) * pascals / own[0];
                add(Quantity::Stress(axis, axis), DVec3::ZERO, normal, own);
            }
        }
    }
    Ok(samples)
}
