//! The fields of any method at one step.

use std::sync::Arc;

use crate::fem::Fields;
use crate::grid::Snapshot;
use crate::scene::Scene;

/// The liquid's fields at one step, by any method. Points are in metres, with `z` ignored in 2D.
pub struct AnySnapshot(pub(crate) Contents);

pub(crate) enum Contents {
    Cells(Arc<Scene>, Box<Snapshot>),
    Elements {
        fields: Arc<Fields>,
        /// Whether what flow there is comes from the error of the elements.
        is_still: bool,
    },
}

impl AnySnapshot {
    /// The velocity in m/s, or `None` outside the liquid.
    pub fn velocity(&self, point: [f64; 3]) -> Option<[f64; 3]> {
        self.at(point).map(|(velocity, _)| velocity)
    }

    /// The pressure in Pa, or `None` outside the liquid. In a flow through time it is 0 at step 0.
    pub fn pressure(&self, point: [f64; 3]) -> Option<f64> {
        self.at(point).map(|(_, pressure)| pressure)
    }

    fn at(&self, point: [f64; 3]) -> Option<([f64; 3], f64)> {
        match &self.0 {
            Contents::Cells(_, cells) => cells
                .holds_liquid(point.into())
                .then(|| (cells.velocity(point), cells.pressure(point))),
            Contents::Elements { fields, .. } => {
                fields.at(point.into()).map(|(velocity, pressure)| (velocity.into(), pressure))
            }
        }
    }
}
