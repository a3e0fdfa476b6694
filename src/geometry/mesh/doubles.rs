//! Faces that are given more than once, in one winding or in both.
//!
//! A polygon that comes in both windings is either a two-sided part of the surface, of which one copy must stay, or
//! a wall between parts that touch, of which none may. Its edges tell which: a closed surface has an even number of
//! faces at each.

use std::collections::HashMap;

use glam::DVec3;
use rayon::prelude::*;

use super::Triangles;
use super::repair::Edge;
use crate::geometry::Partition;

/// Two faces on an edge lie on each other if the cosine of the angle between them is over this.
const FOLDED: f64 = 0.9;

/// How often a triangle or a polygon is given.
#[derive(Clone, Copy, PartialEq)]
struct Tally {
    count: usize,
    has_both_windings: bool,
}

/// All the copies of a polygon, however each was cut into triangles.
#[derive(Clone, Copy)]
struct Copies {
    /// The patch that stands for them, which is the first in the file.
    first: usize,
    tally: Tally,
}

impl Triangles {
    /// Leaves one copy of each polygon, or none of a wall between two parts. A shell keeps its walls.
    pub(super) fn drop_doubles(&mut self, is_shell: bool) {
        let tallies = self.drop_equal_faces();
        let edges = self.edges();
        let patches = self.patches(&edges, &tallies);
        let copies = self.copies(&patches, &tallies);
        let is_wall = walls(&edges, &patches, &copies);
        let mut stays = patches
            .iter()
            .map(|&patch| copies[patch].first == patch && (is_shell || !is_wall[patch]));
        self.faces.retain(|_| stays.next() == Some(true));
    }

    /// Leaves the first of those that have the same corners, and returns a tally for each.
    fn drop_equal_faces(&mut self) -> Vec<Tally> {
        let entry = |(index, &face @ [a, b, c]): (usize, &[u32; 3])| {
            let mut corners = face;
            corners.sort_unstable();
            (corners, index, (a < b) ^ (b < c) ^ (c < a))
        };
        let mut sorted = Vec::from_iter(self.faces.iter().enumerate().map(entry));
        sorted.par_sort_unstable();
        let mut tallies = vec![None; self.faces.len()];
        for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
            let has_both_windings = equal.iter().any(|it| it.2 != equal[0].2);
            tallies[equal[0].1] = Some(Tally { count: equal.len(), has_both_windings });
        }
        let mut is_first = tallies.iter().map(Option::is_some);
        self.faces.retain(|_| is_first.next() == Some(true));
        tallies.into_iter().flatten().collect()
    }

    /// For each face, the number of its patch. That takes in the faces that continue it across edges where no other
    /// meets them, so each way in which a polygon is cut makes a patch. They are numbered in the file's order.
    fn patches(&self, edges: &[Edge], tallies: &[Tally]) -> Vec<usize> {
        let mut joined = Partition::new(self.faces.len());
        for sharing in edges.chunk_by(|a, b| a.0 == b.0) {
            let &[(ends, a, _), (_, b, _)] = sharing else { continue };
            let ([from, to], [a, b]) =
                (ends.map(|end| self.points[end as usize]), [a as usize, b as usize]);
            let leaning = |face: usize| {
                let centre = self.corners(self.faces[face]).iter().sum::<DVec3>() / 3.0;
                (to - from).cross(centre - from).normalize_or_zero()
            };
            if tallies[a] == tallies[b] && leaning(a).dot(leaning(b)) < FOLDED {
                joined.join(a, b);
            }
        }
        let (mut numbers, mut count) = (vec![None; self.faces.len()], 0..);
        let number =
            |face| *numbers[joined.root(face)].get_or_insert_with(|| count.next().unwrap_or(0));
        (0..self.faces.len()).map(number).collect()
    }

    /// For each patch, those that have its corners.
    fn copies(&self, patches: &[usize], tallies: &[Tally]) -> Vec<Copies> {
        // Each with its corners, its area as a vector, and its faces' tally.
        let mut all: Vec<(Vec<u32>, DVec3, Tally)> = Vec::new();
        for ((&face, &patch), &tally) in self.faces.iter().zip(patches).zip(tallies) {
            all.extend((patch == all.len()).then_some((Vec::new(), DVec3::ZERO, tally)));
            let [a, b, c] = self.corners(face);
            all[patch].0.extend(face);
            all[patch].1 += (b - a).cross(c - a);
        }
        for (corners, ..) in &mut all {
            corners.par_sort_unstable();
            corners.dedup();
        }
        let mut polygons: HashMap<&[u32], Copies> = HashMap::new();
        for (patch, (corners, area, own)) in all.iter().enumerate() {
            let new = Copies { first: patch, tally: Tally { count: 0, ..*own } };
            let Copies { first, tally } = polygons.entry(corners).or_insert(new);
            tally.count += own.count;
            tally.has_both_windings |= own.has_both_windings || area.dot(all[*first].1) < 0.0;
        }
        all.iter().map(|(corners, ..)| polygons[&corners[..]]).collect()
    }
}

/// Whether each patch is a wall between parts. Two-sided polygons that meet no other form a sheet, which stays or
/// goes as a whole, by what most of its edges say.
fn walls(edges: &[Edge], patches: &[usize], copies: &[Copies]) -> Vec<bool> {
    let (mut sheets, mut votes) = (Partition::new(copies.len()), vec![0_i64; copies.len()]);
    for sharing in edges.chunk_by(|a, b| a.0 == b.0) {
        let meeting = sharing.iter().map(|edge| patches[edge.1 as usize]);
        let meeting = meeting.filter(|&patch| copies[patch].first == patch);
        let doubled = meeting.clone().filter(|&patch| copies[patch].tally.has_both_windings);
        let Some(fewest) = doubled.clone().map(|patch| copies[patch].tally.count).min() else {
            continue;
        };
        // Where two-sided parts touch, their wall has more copies than the rest.
        let (outer, inner): (Vec<_>, Vec<_>) =
            doubled.partition(|&it| copies[it].tally.count == fewest);
        let singles = meeting.count() - outer.len() - inner.len();
        inner.iter().for_each(|&patch| votes[patch] += 1);
        match outer[..] {
            [_] if singles == 0 => (),
            [patch] => votes[patch] += if singles % 2 == 0 { 1 } else { -1 },
            _ if singles % 2 == 0 => outer.iter().for_each(|&patch| sheets.join(outer[0], patch)),
            _ => (),
        }
    }
    let mut totals = vec![0; copies.len()];
    votes.iter().enumerate().for_each(|(patch, vote)| totals[sheets.root(patch)] += vote);
    (0..copies.len()).map(|patch| totals[sheets.root(patch)] > 0).collect()
}
