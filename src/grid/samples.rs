//! A single Stokes step with nothing moved, read back sample by sample, to compare with exact answers.

use glam::DVec3;

use super::layout::TILE_CELLS;
use super::step::Span;
use super::velocity::Velocity;
use super::{Simulation, SimulationError, start};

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

impl Simulation {
    /// Lets stress act for `dt` on the velocity `start(point, axis)`. Returns the samples that are
    /// at least half liquid and at most half solid.
    pub(crate) fn stokes_step(
        mut self,
        dt: f64,
        start: impl Fn(DVec3, usize) -> f64 + Sync,
    ) -> Result<Vec<Sample>, SimulationError> {
        let (band, units) = (&self.grid.band.tiles, self.grid.units);
        let velocity =
            start::given_velocity(band, &units, |face, axis| start(units.metres(face), axis));
        self.now.liquid.velocity = Velocity::new(band, velocity);
        let span = Span { stress_time: dt, ..Span::settling(0.0, 0.0) };
        let end = self.grid.attempt(&self.now.liquid, span)?;

        let (band, solids, stress) = (&self.grid.band.tiles, &self.grid.solids, &end.liquid.stress);
        let liquid = [&end.weights.liquid_face, &end.weights.liquid_edge];
        let fields = [
            &end.liquid.velocity.faces,
            &stress.normal,
            &stress.tangential,
            &solids.fluid_face,
            &solids.fluid_edge,
        ];
        let fields =
            band.engine().download(fields.into_iter().chain(liquid), band.field_length())?;
        let (layout, pascals) = (band.layout, units.per_pascal(dt).recip());
        let cells = band
            .list()
            .iter()
            .flat_map(|tile| (0..TILE_CELLS).map(|index| layout.cell(tile.place, index)));
        let mut samples = Vec::new();
        for cell in cells.filter(|&cell| layout.wrap(cell) == cell) {
            let [velocity, normal, tangential, fluid_face, fluid_edge, liquid_face, liquid_edge] =
                std::array::from_fn(|field| fields[field][band.index(cell)].map(f64::from));
            let mut add = |quantity, back: DVec3, value: f64, liquid: f64, fluid: f64| {
                let point = units.metres(cell.as_dvec3() + 0.5 * (layout.axes().as_dvec3() - back));
                samples.extend((liquid.min(fluid) >= 0.5).then_some(Sample {
                    quantity,
                    point,
                    value,
                }));
            };
            let (liquid, fluid) = (liquid_face[3], fluid_face[3]);
            add(Quantity::Pressure, DVec3::ZERO, normal[3] * pascals / liquid, liquid, fluid);
            for axis in 0..3 {
                let (along, across) =
                    (DVec3::AXES[axis], Quantity::Stress((axis + 1) % 3, (axis + 2) % 3));
                let shear = tangential[axis] * pascals / liquid_edge[axis];
                add(across, 1.0 - along, shear, liquid_edge[axis], fluid_edge[axis]);
                if axis < layout.dimension {
                    add(
                        Quantity::Velocity(axis),
                        along,
                        velocity[axis] * units.cell,
                        liquid_face[axis],
                        fluid_face[axis],
                    );
                    add(
                        Quantity::Stress(axis, axis),
                        DVec3::ZERO,
                        normal[axis] * pascals / liquid,
                        liquid,
                        fluid,
                    );
                }
            }
        }
        Ok(samples)
    }
}
