//! Liquid in free flight, touching no wall and no solid but free ones. It falls at `g`. The first guess says so, since
//! in very thick liquid an error in that hardly shows in the residual.

use super::masks::Masks;
use super::problem::Problem;
use crate::gpu::{Buffer, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Tiles, connected};

/// A connected set of the solver's tiles that touches nothing, as places in its list, in order.
pub(crate) type Blob = Vec<usize>;

/// A free solid that touches liquid.
pub(crate) struct Rider {
    /// One of its tiles, as a place in the solver's list.
    pub tile: usize,
    /// Whether nothing holds it up.
    pub is_loose: bool,
}

/// The riders on a blob.
fn on<'a>(blob: &'a Blob, riders: &'a [Rider]) -> impl Iterator<Item = &'a Rider> {
    riders.iter().filter(|rider| blob.binary_search(&rider.tile).is_ok())
}

/// Whether the liquid in a `tile` falls freely.
pub(crate) fn falls(blobs: &[Blob], riders: &[Rider], tile: usize) -> bool {
    let own = blobs.iter().find(|blob| blob.binary_search(&tile).is_ok());
    own.is_some_and(|blob| on(blob, riders).all(|rider| rider.is_loose))
}

pub(super) fn blobs(masks: &Masks) -> Vec<Blob> {
    let tiles = Vec::from_iter(masks.tiles.iter().filter(|masks| masks.solved != 0));
    let mut blobs = connected(&masks.layout, &Vec::from_iter(tiles.iter().map(|it| it.tile.place)));
    blobs.retain(|blob| blob.iter().all(|&number| !tiles[number].touches));
    blobs
}

/// Has the `problem` guess that each blob falls, unless a rider holds it up.
pub(crate) fn guess_fall(
    problem: &mut Problem,
    (tiles, solids): (&Tiles, &Solids),
    (blobs, riders): (&[Blob], &[Rider]),
    table: &mut Buffer,
) {
    if blobs.is_empty() {
        return;
    }
    let mut falls = vec![0.0_f32; tiles.list().len()];
    let loose = blobs.iter().filter(|blob| on(blob, riders).all(|rider| rider.is_loose));
    loose.flatten().for_each(|&number| falls[number] = 1.0);
    tiles.engine().make_room::<f32>(table, falls.len());
    tiles.engine().write(table, 0, &falls);
    let fields = [problem.weights.named(), solids.named()].map(|it| it.bindings()).concat();
    let own = bind![guess = problem.guess, falls = table];
    problem.guess = tiles.map("fall_freely", &[&fields[..], &problem.trend, own].concat());
}
