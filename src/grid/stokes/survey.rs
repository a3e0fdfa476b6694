//! What the host makes of the masks, beside the tiles of the solve.

use super::masks::Masks;
use super::plots::Cells;
use super::{flight, pockets};
use crate::grid::storage::Block;

/// From this many tiles on, the survey takes far longer than starting a thread for it.
const WORTH_A_THREAD: usize = 8192;

pub(crate) struct Survey {
    /// Blocks round the cells that hold liquid.
    pub wet: Vec<Block>,
    pub pockets: Vec<Cells>,
    /// The separate bodies of liquid.
    pub pieces: Vec<Cells>,
    pub in_flight: Vec<flight::Blob>,
}

impl Survey {
    /// Does the `other` work meanwhile, since the GPU is waiting for both. Rayon's threads may be busy drawing.
    pub fn beside<T>(masks: &Masks, other: impl FnOnce() -> T) -> (Self, T) {
        let survey = || {
            let [pockets, pieces] = pockets::find(masks);
            Self { wet: masks.wet(), pockets, pieces, in_flight: flight::blobs(masks) }
        };
        std::thread::scope(|scope| {
            let start = || std::thread::Builder::new().spawn_scoped(scope, survey).ok();
            let thread = (masks.tiles.len() >= WORTH_A_THREAD).then(start).flatten();
            let result = other();
            (thread.and_then(|it| it.join().ok()).unwrap_or_else(survey), result)
        })
    }
}
