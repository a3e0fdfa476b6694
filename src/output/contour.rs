//! Closed meshes by marching tetrahedra. Those have no ambiguous cases, so a mesh is manifold whatever the values are.

use std::collections::HashMap;

use glam::IVec3;

use crate::geometry::Triangles;
use crate::grid::Block;

/// The corners of a cube, as bits for x, y and z, that make each of its tetrahedra. All are right-handed.
const TETRAHEDRA: [[usize; 4]; 6] =
    [[0, 1, 3, 7], [0, 5, 1, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 4, 5, 7], [0, 6, 4, 7]];
/// The even orders of a tetrahedron's corners, which keep it right-handed.
const ORDERS: [[usize; 4]; 12] = [
    [0, 1, 2, 3],
    [0, 2, 3, 1],
    [0, 3, 1, 2],
    [1, 0, 3, 2],
    [1, 2, 0, 3],
    [1, 3, 2, 0],
    [2, 0, 1, 3],
    [2, 1, 3, 0],
    [2, 3, 0, 1],
    [3, 0, 2, 1],
    [3, 1, 0, 2],
    [3, 2, 1, 0],
];
/// A vertex keeps this share of its edge from either end, so that no two coincide.
const INSET: f32 = 0.01;

pub(super) fn corner(bits: usize) -> IVec3 {
    IVec3::new(bits as i32 & 1, bits as i32 >> 1 & 1, bits as i32 >> 2)
}

/// Round where the `value` at the centres of a block's cells is negative, in cells. It must not be so on the block's sides.
pub(super) fn contour(block: Block, value: impl Fn(IVec3) -> f32) -> Triangles {
    let (mut triangles, mut numbers) = (Triangles::default(), HashMap::new());
    for cube in (Block { max: block.max - 1, ..block }).points() {
        let values: [f32; 8] = std::array::from_fn(|bits| value(cube + corner(bits)));
        if values.iter().all(|&value| (value < 0.0) == (values[0] < 0.0)) {
            continue;
        }
        let mut vertex = |[a, b]: [usize; 2]| {
            let (a, b) = (a.min(b), a.max(b));
            *numbers.entry((cube + corner(a), b - a)).or_insert_with(|| {
                let share = (values[a] / (values[a] - values[b])).clamp(INSET, 1.0 - INSET);
                triangles.points.push(
                    (cube + corner(a)).as_dvec3()
                        + 0.5
                        + corner(b - a).as_dvec3() * f64::from(share),
                );
                triangles.points.len() as u32 - 1
            })
        };
        for corners in TETRAHEDRA {
            let mut orders = ORDERS.iter().map(|order| order.map(|k| corners[k]));
            let faces = orders.find_map(|order @ [a, b, c, d]| {
                match order.map(|bits| values[bits] < 0.0) {
                    [true, false, false, false] => Some([Some([[a, b], [a, c], [a, d]]), None]),
                    [false, true, true, true] => Some([Some([[a, b], [a, d], [a, c]]), None]),
                    [true, true, false, false] => {
                        Some([Some([[a, c], [a, d], [b, d]]), Some([[a, c], [b, d], [b, c]])])
                    }
                    _ => None,
                }
            });
            faces
                .into_iter()
                .flatten()
                .flatten()
                .for_each(|edges| triangles.faces.push(edges.map(&mut vertex)));
        }
    }
    triangles
}
