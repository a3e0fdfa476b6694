//! How far the liquid may go in a step.
//!
//! Only a surface that moves through the grid needs short steps. Liquid that flows along its surface, as in a steady thread, is
//! carried as well over several cells, so long as its path is nearly straight.

use serde::{Deserialize, Serialize};

use crate::scene::Scene;

/// Liquid may flow this many times as far as the surface may move,
pub(crate) const ALONG: f64 = 2.5;
/// but no more than this many cells. To the fluxes, a ripple as long as that way seems to stand still. From four cells on, the sharing
/// of volume passes enough of such a ripple to make it grow.
const FURTHEST: f64 = 3.8;
/// At a `time.cfl` of 1, its velocity may change by this share of itself along the way. It then strays by under 1% of that way.
const BEND: f64 = 0.25;

/// At a `time.cfl` of 1, an interface between liquids of very different viscosities may move this many cells. The velocity that
/// carries it is from where it was, so any further would take the thicker liquid into the flow of the thinner.
const STIFF_CROSSING: f64 = 0.35;

/// Above this `U h / ν`, viscosity does not damp what a longer step stirs up, at a front or along a stream.
const CELL_REYNOLDS: f64 = 20.0;

/// What is known of the flow, beside its greatest speed.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub(crate) struct Stride {
    /// The greatest speeds of the surface along its normal, and of a solid, in m/s.
    pub crossing: f64,
    pub pushing: f64,
    /// The root mean square of `u·∇u`, over that of `u`, in 1/s.
    pub bending: f64,
    /// The greatest speed along its normal of an interface between liquids of very different viscosities, in m/s.
    #[serde(default)]
    pub stiff_crossing: f64,
}

impl Stride {
    pub const UNKNOWN: Self = Self {
        crossing: f64::INFINITY,
        pushing: f64::INFINITY,
        bending: f64::INFINITY,
        stiff_crossing: 0.0,
    };

    /// The longest step for such an interface.
    pub fn stiff_limit(self, scene: &Scene) -> f64 {
        STIFF_CROSSING * scene.time.cfl * scene.domain.cell / self.stiff_crossing
    }

    /// The longest step for liquid of this greatest `speed`, and this least `μ / ρ`. It may always go `time.cfl` cells.
    pub fn limit(self, scene: &Scene, speed: f64, kinematic: f64) -> f64 {
        let (time, cell) = (&scene.time, scene.domain.cell);
        if speed * cell > CELL_REYNOLDS * kinematic {
            return time.cfl * cell / speed;
        }
        // An interface between materials may lie across the flow anywhere.
        let along = if scene.materials.len() > 1 { 1.0 } else { ALONG };
        let limits = [
            time.crossing * cell / self.crossing.clamp(speed / along, speed),
            FURTHEST * cell / speed,
            time.cfl * cell / self.pushing,
            time.cfl * BEND / self.bending,
        ];
        limits.into_iter().fold(f64::INFINITY, f64::min).max(time.cfl * cell / speed)
    }
}
