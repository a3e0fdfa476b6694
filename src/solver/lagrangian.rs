//! The Lagrangian method, behind the common interface.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde_json::json;

use super::error::{Cause, SolverError};
use super::method::{Later, Outline};
use super::transient::{self, Departure, TimeStepper};
use crate::lagrangian::{Fallback, Flow, SavedState};
use crate::measurements::Measurements;
use crate::scene::{Scene, Scheme};
use crate::snapshot::Contents;
use crate::text::{self, figures};

/// What a node takes in the cache, over the shipped scenes.
const CACHED_BYTES: u64 = 60;

impl TimeStepper for Flow {
    type SavedState = SavedState;

    fn measurements(&self) -> &Measurements {
        self.measurements()
    }

    fn step(&mut self) -> Result<(), Cause> {
        Ok(self.step()?)
    }

    fn begin_snapshot(&self, _: &Arc<Scene>) -> Result<Later<Contents, Cause>, Cause> {
        Ok(Later::ready(Contents::Elements { fields: self.fields().into(), is_still: false }))
    }

    fn save(&self) -> Result<SavedState, Cause> {
        Ok(self.save())
    }

    fn restore(&mut self, saved: SavedState) -> Result<(), Cause> {
        Ok(self.restore(saved)?)
    }

    fn memory(&self) -> u64 {
        self.memory()
    }

    fn seconds(&self) -> BTreeMap<&'static str, f64> {
        self.seconds().clone()
    }

    fn departure(&self) -> Option<Departure> {
        let (asked, Fallback { from_time, steps }) = self.fallback()?;
        let [asked, used] = [asked, Scheme::Vp].map(|scheme| json!(scheme));
        Some(Departure {
            warning: format!(
                "the scheme {asked} stalled at t = {} s, as it does where viscosities differ by many orders. \
                 Each time that it does, {used} takes over until the next remeshing; \
                 set lagrangian.scheme = {used} to use that throughout",
                figures(from_time, 6)
            ),
            result: (
                "fallback",
                json!({ "asked": asked, "used": used, "from_time": from_time, "steps": steps }),
            ),
        })
    }
}

/// With the bytes of a frame in the cache.
pub(super) fn outline(scene: &Scene) -> Result<(Outline, u64), SolverError> {
    let (nodes, bytes) = crate::lagrangian::size(scene).map_err(SolverError::new)?;
    let mut lines = vec![
        ("mesh", format!("{nodes} nodes, about {} m apart", figures(scene.domain.cell, 4))),
        ("memory", format!("roughly {}", text::memory(bytes))),
    ];
    lines.extend(transient::outline(scene));
    Ok((lines, CACHED_BYTES * nodes as u64))
}
