//! Parts the cells round the liquid among its bodies, so that each can be summed over with all of its faces.

use std::collections::{BTreeMap, HashMap};

use glam::IVec3;

use super::plots::Cells;
use crate::grid::storage::{TILE_CELLS, Tiles, connected, set_bits};

/// Errors in a sum fall fast as a body spans more cells. With more tiles than this round it, they are not worth finding.
const MOST_TILES: usize = 1024;
/// A territory reaches so many steps from its body, which takes in where that was two steps ago.
const REACH: usize = 6;

/// One for each of the `bodies` that is small, and not beside a large one.
pub(super) fn territories(band: &Tiles, bodies: &[Cells]) -> Vec<Cells> {
    let clusters = connected(&band.layout, &Vec::from_iter(band.list().iter().map(|it| it.place)));
    let small = Vec::from_iter(clusters.into_iter().filter(|it| it.len() <= MOST_TILES));
    // For each of their slots, its cluster and its place in the list.
    let mut homes = HashMap::new();
    for (cluster, numbers) in small.iter().enumerate() {
        homes.extend(numbers.iter().map(|&number| (band.list()[number].slot, (cluster, number))));
    }
    let mut members = vec![Vec::new(); small.len()];
    for body in bodies {
        homes
            .get(&band.list()[body[0].0].slot)
            .into_iter()
            .for_each(|&(cluster, _)| members[cluster].push(body));
    }
    let part = |(numbers, bodies): (&Vec<usize>, Vec<&Cells>)| match bodies[..] {
        [_] => vec![numbers.iter().map(|&number| (number, u64::MAX)).collect()],
        _ => {
            let listed = |(slot, mask): (u32, u64)| Some((homes.get(&slot)?.1, mask));
            grown(band, &bodies)
                .into_iter()
                .map(|own| own.into_iter().filter_map(listed).collect())
                .collect()
        }
    };
    small.iter().zip(members).flat_map(part).collect()
}

/// The cells that are nearest to each body, by their tiles' slots. A cell holds its lower faces, so growth goes upwards first.
fn grown(band: &Tiles, bodies: &[&Cells]) -> Vec<BTreeMap<u32, u64>> {
    let layout = band.layout;
    let (mut masks, mut taken) = (vec![BTreeMap::new(); bodies.len()], HashMap::new());
    let mut claim = |&(body, cell): &(usize, IVec3)| {
        let index = band.index(cell);
        let (slot, bit) = ((index / TILE_CELLS) as u32, 1_u64 << (index % TILE_CELLS));
        let all: &mut u64 = taken.entry(slot).or_default();
        let is_free = slot != 0 && *all & bit == 0;
        if is_free {
            *all |= bit;
            *masks[body].entry(slot).or_default() |= bit;
        }
        is_free
    };
    let mut front = Vec::new();
    for (body, &cells) in bodies.iter().enumerate() {
        for &(tile, mask) in cells {
            front.extend(
                set_bits(mask)
                    .map(|bit| (body, layout.cell(band.list()[tile].place, bit)))
                    .filter(&mut claim),
            );
        }
    }
    let axes = &IVec3::AXES[..layout.dimension];
    for _ in 0..REACH {
        let steps = axes.iter().copied().chain(axes.iter().map(|&axis| -axis));
        let next =
            steps.flat_map(|step| front.iter().map(move |&(body, cell)| (body, cell + step)));
        front = next.filter(&mut claim).collect();
    }
    masks
}
