//! Liquid in free flight, touching no wall and no solid but free ones. Nothing resists its motion as a whole,
//! so its momentum is taken from theory where the grid would get it slightly wrong.
//!
//! - Surface tension has no net force on it and those solids. The grid's has, and would set a resting drop rolling.
//! - It falls at `g`. The first guess says so, since in very thick liquid an error in that hardly
//!   shows in the residual.

use glam::{DVec3, IVec3, Vec4};

use super::masks::Masks;
use super::problem::Problem;
use crate::gpu::{Buffer, Field, GpuError, bind, uniform};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, TileNumbers, Tiles};

uniform! {
    /// Of a tile.
    struct Drift {
        /// To take out of the predicted flux.
        velocity: [f32; 3],
        /// 1 if the first guess is to fall.
        falls: f32,
    }
}

/// A connected set of the solver's tiles that touches nothing, as places in its list, in order.
pub(crate) type Blob = Vec<usize>;

/// A free solid that touches liquid.
pub(crate) struct Rider {
    /// One of its tiles, as a place in the solver's list.
    pub tile: usize,
    /// The impulse of its contact lines, in the solver's units.
    pub pull: DVec3,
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
    let layout = masks.layout;
    let tiles: Vec<_> = masks.tiles.iter().filter(|masks| masks.solved != 0).collect();
    let numbers = TileNumbers::new(&layout, tiles.iter().map(|masks| masks.tile.place));
    let (mut is_seen, mut blobs) = (vec![false; tiles.len()], Vec::new());
    let mut is_new = |&number: &usize| !std::mem::replace(&mut is_seen[number], true);
    let (side, last) = (layout.side(), layout.storable().max);
    for first in 0..tiles.len() {
        let mut blob = Vec::from_iter(Some(first).filter(&mut is_new));
        let mut next = 0;
        while let Some(&number) = blob.get(next) {
            let corner = tiles[number].tile.place * side;
            for axis in &IVec3::AXES[..layout.dimension] {
                // A periodic side may end within a tile.
                for cell in [corner - axis, (corner + side * axis).min(last + axis)] {
                    blob.extend(numbers.at(cell).filter(&mut is_new));
                }
            }
            next += 1;
        }
        if !blob.is_empty() && blob.iter().all(|&number| !tiles[number].touches) {
            blob.sort_unstable();
            blobs.push(blob);
        }
    }
    blobs
}

/// `unforced` is the predicted flux before surface tension, if that is the only stress that was added to it.
pub(crate) fn correct(
    problem: &mut Problem,
    tiles: &Tiles,
    (blobs, riders): (&[Blob], &[Rider]),
    (unforced, solids): (Option<&Field>, &Solids),
    table: &mut Buffer,
) -> Result<(), GpuError> {
    if blobs.is_empty() {
        return Ok(());
    }
    let fields = [problem.weights.named(), solids.named()].map(|it| it.bindings()).concat();
    let (engine, count) = (tiles.engine(), tiles.list().len());
    engine.make_room::<[Vec4; 2]>(table, count);
    let mut momenta = vec![[Vec4::ZERO; 2]; count];
    if let Some(unforced) = unforced {
        tiles.run_per_tile(
            "tile_momenta",
            1,
            &[&fields[..], bind![predicted = problem.predicted, unforced, momenta = table]]
                .concat(),
        );
        momenta = engine.read(table, count)?;
    }
    let mut drifts = vec![Drift::default(); count];
    for blob in blobs {
        let [momentum, mass] = [0, 1].map(|part| {
            blob.iter().map(|&i| momenta[i][part].truncate().as_dvec3()).sum::<DVec3>()
        });
        let pulls: DVec3 = on(blob, riders).filter(|_| unforced.is_some()).map(|it| it.pull).sum();
        let velocity =
            DVec3::select(mass.cmpgt(DVec3::ZERO), (momentum + pulls) / mass, DVec3::ZERO)
                .as_vec3()
                .into();
        let falls = on(blob, riders).all(|rider| rider.is_loose).into();
        blob.iter().for_each(|&number| drifts[number] = Drift { velocity, falls });
    }
    engine.write(table, 0, &drifts);
    let Problem { predicted, guess, trend, .. } = &*problem;
    [problem.predicted, problem.guess] =
        tiles.run("fly", &[&fields[..], trend, bind![predicted, guess, drifts = table]].concat());
    Ok(())
}
