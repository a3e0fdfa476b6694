//! The lines between labelled areas of the plane, with their corners and junctions, by dual
//! contouring (Ju, Losasso, Schaefer and Warren 2002).

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use glam::{DMat2, DVec2};
use rayon::prelude::*;

use super::equations::outer;

/// The sine of the least angle that counts as a corner.
const CORNER: f64 = 0.4;
/// These narrow a crossing almost to rounding, since its normal is the difference of two close ones.
const BISECTIONS: usize = 48;

/// Where a line crosses an edge of the lattice.
struct Crossing<L> {
    x: DVec2,
    normal: DVec2,
    /// In ascending order.
    labels: [L; 2],
    /// The squares on either side.
    squares: [usize; 2],
}

/// A square of the lattice that a line passes through.
struct Square {
    crossings: Vec<usize>,
    x: DVec2,
    /// Whether lines end here, at a corner or a junction.
    is_end: bool,
}

/// Each line runs between corners or junctions, or else is a loop. Lines are found only beside a label
/// that `matters`, and none such may be on the `bounds`. Features finer than `spacing` may be missed.
pub(super) fn lines<L: Copy + Ord + Send + Sync>(
    bounds: [DVec2; 2],
    spacing: f64,
    label: &(impl Fn(DVec2) -> L + Sync),
    matters: fn(L) -> bool,
) -> Vec<Vec<DVec2>> {
    let [width, height] = ((bounds[1] - bounds[0]) / spacing).to_array().map(|n| n as usize + 2);
    let point = |index: usize| {
        bounds[0] + spacing * DVec2::new((index % width) as f64, (index / width) as f64)
    };
    let labels: Vec<L> =
        (0..width * height).into_par_iter().map(|index| label(point(index))).collect();
    let mut crossings = Vec::new();
    for index in
        (width..width * (height - 1)).filter(|index| (1..width - 1).contains(&(index % width)))
    {
        for (along, across) in [(1, width), (width, 1)] {
            let [a, b] = [labels[index], labels[index + along]];
            if a != b && (matters(a) || matters(b)) {
                let ends = if matters(a) { [index, index + along] } else { [index + along, index] };
                let (x, normal) = cross(ends.map(point), label);
                crossings.push(Crossing {
                    x,
                    normal,
                    labels: [a.min(b), a.max(b)],
                    squares: [index, index - across],
                });
            }
        }
    }
    let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, crossing) in crossings.iter().enumerate() {
        crossing.squares.iter().for_each(|&square| members.entry(square).or_default().push(index));
    }
    let squares = members
        .into_iter()
        .map(|(key, own)| (key, square(own, &crossings, spacing, label)))
        .collect();
    follow(&squares, &crossings)
}

/// Where the label first changes on the way from `from` to `to`, and the line's normal there.
pub(super) fn cross<L: Eq>([from, to]: [DVec2; 2], label: &impl Fn(DVec2) -> L) -> (DVec2, DVec2) {
    let own = label(from);
    let [x, beside] = [DVec2::ZERO, 1e-4 * (to - from).perp()].map(|offset| {
        let halve = |[a, b]: [DVec2; 2], _| {
            if label(a.midpoint(b)) == own { [a.midpoint(b), b] } else { [a, a.midpoint(b)] }
        };
        (0..BISECTIONS).fold([from + offset, to + offset], halve)[0]
    });
    (x, (beside - x).perp().normalize_or_zero())
}

fn square<L: Eq>(
    own: Vec<usize>,
    all: &[Crossing<L>],
    spacing: f64,
    label: &impl Fn(DVec2) -> L,
) -> Square {
    let tangents = Vec::from_iter(own.iter().map(|&index| (all[index].x, all[index].normal)));
    let (first, last) = (&all[own[0]], &all[own[own.len() - 1]]);
    let is_end = own.len() != 2
        || first.labels != last.labels
        || first.normal.perp_dot(last.normal).abs() > CORNER;
    let mut x = tangents.iter().map(|it| it.0).sum::<DVec2>() / own.len() as f64;
    if let Some(corner) = meeting(&tangents, spacing).filter(|_| is_end) {
        // Curved lines meet elsewhere than their tangents do, so look closer.
        x = [0.1, 1e-3].map(|share| share * spacing).into_iter().fold(corner, |x, reach| {
            let around = |k: u32| x + reach * DVec2::from_angle(0.3 + f64::from(k) * TAU / 7.0);
            let crossed =
                (0..7).map(|k| [k, k + 1].map(around)).filter(|&[a, b]| label(a) != label(b));
            meeting(&Vec::from_iter(crossed.map(|ends| cross(ends, label))), reach).unwrap_or(x)
        });
    }
    Square { crossings: own, x, is_end }
}

/// The point that is nearest to lines with these points and normals, if it is within a few `reach`es.
fn meeting(tangents: &[(DVec2, DVec2)], reach: f64) -> Option<DVec2> {
    let mean = tangents.iter().map(|it| it.0).sum::<DVec2>() / tangents.len() as f64;
    let matrix: DMat2 = tangents.iter().map(|&(_, normal)| outer(normal, normal)).sum();
    let pull: DVec2 = tangents.iter().map(|&(x, normal)| normal * normal.dot(x - mean)).sum();
    let shift = (matrix.determinant() > 1e-3).then(|| matrix.inverse() * pull)?;
    (shift.length() < 3.0 * reach).then_some(mean + shift)
}

fn follow<L>(squares: &BTreeMap<usize, Square>, crossings: &[Crossing<L>]) -> Vec<Vec<DVec2>> {
    let (mut is_used, mut lines) = (vec![false; crossings.len()], Vec::new());
    let ends = squares.iter().filter(|(_, square)| square.is_end);
    for (&start, first) in ends.chain(squares) {
        for &leaving in &first.crossings {
            let (mut key, mut next, mut line) =
                (start, Some(leaving).filter(|&it| !is_used[it]), vec![first.x]);
            while let Some(crossing) = next {
                is_used[crossing] = true;
                key = crossings[crossing].squares.iter().sum::<usize>() - key;
                let square = &squares[&key];
                line.push(square.x);
                next = square.crossings.iter().copied().find(|&it| !is_used[it] && !square.is_end);
            }
            if line.len() > 1 {
                lines.push(line);
            }
        }
    }
    lines
}

/// Points at even steps of about `step` along a line, with both its ends.
pub(super) fn resampled(line: &[DVec2], step: f64) -> Vec<DVec2> {
    let mut lengths = vec![0.0];
    line.windows(2)
        .for_each(|pair| lengths.push(lengths[lengths.len() - 1] + pair[0].distance(pair[1])));
    let (last, total) = (line[line.len() - 1], lengths[line.len() - 1]);
    let pieces = (total / step).round().max(if line[0] == last { 4.0 } else { 1.0 });
    let inner = (1..pieces as usize).map(|piece| {
        let length = total * piece as f64 / pieces;
        let k = lengths.partition_point(|&it| it < length).max(1);
        line[k - 1].lerp(
            line[k],
            (length - lengths[k - 1]) / (lengths[k] - lengths[k - 1]).max(f64::MIN_POSITIVE),
        )
    });
    [line[0]].into_iter().chain(inner).chain([last]).collect()
}
