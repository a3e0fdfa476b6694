//! Makes triangles into closed surfaces that each face one way.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;
use rayon::prelude::*;

use super::Triangles;
use crate::geometry::{Bounds, Partition};

/// Points within this share of the model's size are the same point.
const WELD: f64 = 1e-7;

/// Only this many of the largest pieces are searched for cavities.
const HOSTS: usize = 256;

/// A face's edge: its ends in ascending order, the face, and whether it runs that way in the face.
pub(super) type Edge = ([u32; 2], u32, bool);

impl Triangles {
    /// Joins points that coincide, and drops faces that are given twice or have no area.
    pub fn weld(&mut self, is_shell: bool) {
        let bounds: Bounds = self.faces.iter().flat_map(|&face| self.corners(face)).collect();
        let grain = WELD * bounds.size().max_element();
        let (mut numbers, mut points) = (HashMap::new(), Vec::new());
        for point in self.faces.iter_mut().flatten() {
            let place = self.points[*point as usize];
            *point = *numbers
                .entry(((place - bounds.min) / grain).round().as_ivec3())
                .or_insert_with(|| {
                    points.push(place);
                    points.len() as u32 - 1
                });
        }
        self.points = points;
        self.faces.retain(|&[a, b, c]| a != b && b != c && c != a);
        self.drop_doubles(is_shell);
    }

    pub(super) fn edges(&self) -> Vec<Edge> {
        let of_face = |(&[a, b, c], face): (&[u32; 3], u32)| {
            [[a, b], [b, c], [c, a]]
                .map(|[from, to]| ([from.min(to), from.max(to)], face, from < to))
        };
        let mut edges = Vec::from_iter(self.faces.iter().zip(0..).flat_map(of_face));
        edges.par_sort_unstable();
        edges
    }

    /// Turns the faces of each connected piece the way that most of them face.
    pub fn orient(&mut self) {
        let mut neighbours = vec![Vec::new(); self.faces.len()];
        for sharing in self.edges().chunk_by(|a, b| a.0 == b.0) {
            if let &[(_, a, a_rises), (_, b, b_rises)] = sharing {
                neighbours[a as usize].push((b as usize, a_rises == b_rises));
                neighbours[b as usize].push((a as usize, a_rises == b_rises));
            }
        }
        let mut is_seen = vec![false; self.faces.len()];
        for seed in 0..self.faces.len() {
            // Each face of the piece, and whether it disagrees with the seed.
            let mut piece = Vec::from_iter(
                (!std::mem::replace(&mut is_seen[seed], true)).then_some((seed, false)),
            );
            let mut next = 0;
            while let Some(&(face, disagrees)) = piece.get(next) {
                let unseen = neighbours[face]
                    .iter()
                    .filter(|it| !std::mem::replace(&mut is_seen[it.0], true));
                piece.extend(unseen.map(|&(other, differs)| (other, disagrees != differs)));
                next += 1;
            }
            let is_seed_wrong = 2 * piece.iter().filter(|it| it.1).count() > piece.len();
            piece
                .iter()
                .filter(|it| it.1 != is_seed_wrong)
                .for_each(|it| self.faces[it.0].swap(0, 1));
        }
    }

    /// Covers each hole with a fan. Returns how many there were.
    pub fn close(&mut self) -> usize {
        let mut open = Vec::new();
        for sharing in self.edges().chunk_by(|a, b| a.0 == b.0) {
            let ([low, high], rising) =
                (sharing[0].0, sharing.iter().filter(|edge| edge.2).count());
            let reversed = if 2 * rising > sharing.len() { [high, low] } else { [low, high] };
            open.extend(std::iter::repeat_n(reversed, (2 * rising).abs_diff(sharing.len())));
        }
        let mut rims = Partition::new(self.points.len());
        open.iter().for_each(|&[a, b]| rims.join(a as usize, b as usize));
        let mut holes: BTreeMap<usize, Vec<[u32; 2]>> = BTreeMap::new();
        open.into_iter()
            .for_each(|edge| holes.entry(rims.root(edge[0] as usize)).or_default().push(edge));
        for rim in holes.values() {
            let centre = rim.iter().map(|edge| self.points[edge[0] as usize]).sum::<DVec3>()
                / rim.len() as f64;
            self.faces.extend(rim.iter().map(|&[a, b]| [a, b, self.points.len() as u32]));
            self.points.push(centre);
        }
        holes.len()
    }

    /// Turns the closed pieces that face the other way from the largest, unless they are cavities in one.
    pub fn agree(&mut self) {
        let mut joined = Partition::new(self.points.len());
        self.faces.iter().for_each(|&[a, b, c]| {
            [b, c].into_iter().for_each(|other| joined.join(a as usize, other as usize))
        });
        let mut pieces: BTreeMap<usize, (f64, Bounds)> = BTreeMap::new();
        for &face in &self.faces {
            let root = joined.root(face[0] as usize);
            let (corners, (volume, bounds)) =
                (self.corners(face), pieces.entry(root).or_insert((0.0, Bounds::EMPTY)));
            let [a, b, c] = corners.map(|corner| corner - self.points[root]);
            (*volume, *bounds) =
                (*volume + a.dot(b.cross(c)), bounds.union(corners.into_iter().collect()));
        }
        let mut largest = Vec::from_iter(pieces.values().copied());
        largest.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
        largest.truncate(HOSTS);
        pieces.retain(|_, &mut (volume, own)| {
            let is_host = |&(other, around): &(f64, Bounds)| {
                other * volume < 0.0
                    && around.min.cmplt(own.min).all()
                    && around.max.cmpgt(own.max).all()
            };
            volume * largest[0].0 < 0.0 && !largest.iter().any(is_host)
        });
        self.faces
            .iter_mut()
            .filter(|face| pieces.contains_key(&joined.root(face[0] as usize)))
            .for_each(|face| face.swap(0, 1));
    }
}
