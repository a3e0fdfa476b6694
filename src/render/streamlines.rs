//! Evenly spaced streamlines (Jobard and Lefer 1997), traced in the picture itself.

use std::collections::HashMap;

use glam::{IVec2, Vec2, Vec3};

use super::canvas::Canvas;

/// In pixels: the length of a step, and the side of a square that only one line may cross.
const STEP: f32 = 2.0;
const GAP: f32 = 13.0;
/// The steps in the shortest line that is drawn, and between arrows.
const SHORTEST: usize = 16;
const ARROWS: usize = 70;

pub(super) fn draw(canvas: &mut Canvas) {
    let [across, down] = canvas.size.map(|side| (side as f32 / GAP) as i32);
    // The squares that are taken, each with the step of the present line that took it.
    let mut taken = HashMap::new();
    for square in (0..across * down).map(|index| IVec2::new(index / down, index % down)) {
        let (seed, mut own) = ((square.as_vec2() + 0.5) * GAP, HashMap::new());
        let mut line = trace(canvas, seed, -1, &taken, &mut own);
        line.reverse();
        line.pop();
        line.extend(trace(canvas, seed, 1, &taken, &mut own));
        if line.len() < SHORTEST {
            continue;
        }
        taken.extend(own);
        for (step, pair) in line.windows(2).enumerate() {
            canvas.line([pair[0], pair[1]], 1.3, Vec3::ONE, 0.75);
            if step % ARROWS == (line.len() / 2) % ARROWS {
                let back = (pair[0] - pair[1]).truncate() * 3.0;
                for side in [0.5, -0.5] {
                    canvas.line(
                        [pair[1], pair[1] + (back + back.perp() * side).extend(0.0)],
                        1.3,
                        Vec3::ONE,
                        0.9,
                    );
                }
            }
        }
    }
}

/// Follows the flow, or goes against it, until the line meets another, itself or an edge.
fn trace(
    canvas: &Canvas,
    mut place: Vec2,
    sense: i32,
    taken: &HashMap<IVec2, i32>,
    own: &mut HashMap<IVec2, i32>,
) -> Vec<Vec3> {
    let stride = |place| {
        canvas
            .flow(place)
            .map(|(flow, depth)| (flow.normalize_or_zero() * STEP * sense as f32, depth))
    };
    let mut line: Vec<Vec3> = Vec::new();
    while let Some((first, depth)) = stride(place) {
        let (square, step) = ((place / GAP).as_ivec2(), sense * line.len() as i32);
        let has_returned =
            (step - *own.entry(square).or_insert(step)).abs() > 2 * (GAP / STEP) as i32;
        let has_jumped = line.last().is_some_and(|last| (last.z / depth - 1.0).abs() > 0.01);
        if taken.contains_key(&square) || has_returned || has_jumped {
            break;
        }
        line.push(place.extend(depth));
        place += stride(place + first / 2.0).map_or(first, |middle| middle.0);
    }
    line
}
