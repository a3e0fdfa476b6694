//! Liquid in free flight, touching no solid and no wall. Nothing resists its motion as a whole,
//! so its momentum is taken from theory where the grid would get it slightly wrong.
//!
//! - Surface tension has no net force on it. The grid's has, and would set a resting drop rolling.
//! - It falls at `g`. The first guess says so, since in very thick liquid an error in that hardly
//!   shows in the residual.

use glam::{DVec3, IVec3, Vec4};

use super::masks::Masks;
use super::problem::Problem;
use crate::gpu::{Buffer, Field, GpuError, bind, uniform};
use crate::grid::storage::{TileNumbers, Tiles};

uniform! {
    /// Of a tile.
    struct Drift {
        /// To take out of the predicted flux.
        velocity: [f32; 3],
        is_in_flight: f32,
    }
}

/// A connected set of the solver's tiles that touches nothing, as places in its list.
pub(crate) type Body = Vec<usize>;

pub(super) fn bodies(masks: &Masks) -> Vec<Body> {
    let layout = masks.layout;
    let tiles: Vec<_> = masks.tiles.iter().filter(|masks| masks.solved != 0).collect();
    let numbers = TileNumbers::new(&layout, tiles.iter().map(|masks| masks.tile.place));
    let (mut is_seen, mut bodies) = (vec![false; tiles.len()], Vec::new());
    let mut is_new = |&number: &usize| !std::mem::replace(&mut is_seen[number], true);
    let (side, last) = (layout.side(), layout.storable().max);
    for first in 0..tiles.len() {
        let mut body = Vec::from_iter(Some(first).filter(&mut is_new));
        let mut next = 0;
        while let Some(&number) = body.get(next) {
            let corner = tiles[number].tile.place * side;
            for axis in &IVec3::AXES[..layout.dimension] {
                // A periodic side may end within a tile.
                for cell in [corner - axis, (corner + side * axis).min(last + axis)] {
                    body.extend(numbers.at(cell).filter(&mut is_new));
                }
            }
            next += 1;
        }
        if !body.is_empty() && body.iter().all(|&number| !tiles[number].touches) {
            bodies.push(body);
        }
    }
    bodies
}

/// `unforced` is the predicted flux before surface tension, if that is the only stress that was added to it.
pub(crate) fn correct(
    problem: &mut Problem,
    tiles: &Tiles,
    bodies: &[Body],
    unforced: Option<&Field>,
    table: &mut Buffer,
) -> Result<(), GpuError> {
    if bodies.is_empty() {
        return Ok(());
    }
    let mobility = &problem.weights.mobility;
    let (engine, count) = (tiles.engine(), tiles.list().len());
    engine.make_room::<[Vec4; 2]>(table, count);
    let mut momenta = vec![[Vec4::ZERO; 2]; count];
    if let Some(unforced) = unforced {
        tiles.run_per_tile(
            "tile_momenta",
            1,
            bind![predicted = problem.predicted, unforced, mobility, momenta = table],
        );
        momenta = engine.read(table, count)?;
    }
    let mut drifts = vec![Drift::default(); count];
    for body in bodies {
        let [momentum, mass] = [0, 1].map(|part| {
            body.iter().map(|&i| momenta[i][part].truncate().as_dvec3()).sum::<DVec3>()
        });
        let velocity = (momentum / mass.max(DVec3::splat(1e-30))).as_vec3().into();
        body.iter().for_each(|&number| drifts[number] = Drift { velocity, is_in_flight: 1.0 });
    }
    engine.write(table, 0, &drifts);
    let Problem { predicted, guess, .. } = &*problem;
    [problem.predicted, problem.guess] =
        tiles.run("fly", bind![predicted, guess, mobility, drifts = table]);
    Ok(())
}
