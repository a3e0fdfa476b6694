//! What stays the same from one remeshing to the next: who neighbours whom, and what the walls hold.

use glam::DVec2;
use rayon::prelude::*;

use super::liquid::Liquid;
use super::walls::{Contacts, Walls};

/// An edge with both ends on solids lies along them unless its middle stands off by this share of it.
const SAG: f64 = 0.15;

#[derive(Clone, Copy, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
pub(super) enum Beyond {
    Air,
    Wall(Contacts),
    Material(usize),
}

/// An edge of a material's outline, with that material on its left.
#[derive(Clone, Copy, serde::Deserialize, serde::Serialize)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub material: usize,
    pub beyond: Beyond,
}

#[derive(Clone, serde::Deserialize, serde::Serialize)]
pub(super) struct Topology {
    /// Where each node's entries begin in `corners`.
    starts: Vec<usize>,
    /// Three times a triangle's number, plus the node's place in it.
    corners: Vec<u32>,
    /// An edge between two materials is here once, under the lower-numbered.
    pub outline: Vec<Edge>,
    pub contacts: Vec<Contacts>,
    /// See [`Walls::freedom`].
    pub freedom: Vec<DVec2>,
}

impl Topology {
    pub fn new(liquid: &Liquid, walls: Walls) -> Self {
        let Liquid { nodes, triangles, .. } = liquid;
        let mut starts = vec![0; nodes.len() + 1];
        triangles.iter().flat_map(|it| it.nodes).for_each(|node| starts[node + 1] += 1);
        (0..nodes.len()).for_each(|node| starts[node + 1] += starts[node]);
        let (mut next, mut corners) = (starts.clone(), vec![0; 3 * triangles.len()]);
        for (node, corner) in triangles.iter().flat_map(|it| it.nodes).zip(0..) {
            corners[next[node]] = corner;
            next[node] += 1;
        }
        let (contacts, freedom) =
            (vec![Contacts::default(); nodes.len()], vec![DVec2::ONE; nodes.len()]);
        let mut topology = Self { starts, corners, outline: Vec::new(), contacts, freedom };
        topology.outline = (0..3 * triangles.len())
            .into_par_iter()
            .with_min_len(4096)
            .filter_map(|corner| topology.edge(liquid, corner))
            .collect();
        topology.meet(liquid, walls);
        topology
    }

    /// Each triangle at `node`, with the node's place in it.
    pub fn star(&self, node: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let corners = &self.corners[self.starts[node]..self.starts[node + 1]];
        corners.iter().map(|&corner| (corner as usize / 3, corner as usize % 3))
    }

    pub fn surface(&self) -> impl Iterator<Item = &Edge> + Clone {
        self.outline.iter().filter(|edge| edge.beyond == Beyond::Air)
    }

    /// The edge that leaves `corner`, if it is on an outline.
    fn edge(&self, liquid: &Liquid, corner: usize) -> Option<Edge> {
        let own = &liquid.triangles[corner / 3];
        let ends = [corner % 3, (corner + 1) % 3].map(|place| own.nodes[place]);
        let mut others =
            self.star(ends[1]).map(|(triangle, place)| (&liquid.triangles[triangle], place));
        let beyond = match others.find(|(other, place)| other.nodes[(place + 1) % 3] == ends[0]) {
            Some((other, _)) if other.material <= own.material => return None,
            Some((other, _)) => Beyond::Material(other.material),
            None => Beyond::Air,
        };
        Some(Edge { ends, material: own.material, beyond })
    }

    /// Finds which of the outer edges and their nodes are on walls.
    fn meet(&mut self, liquid: &Liquid, walls: Walls) {
        for edge in self.outline.iter_mut().filter(|edge| edge.beyond == Beyond::Air) {
            let [a, b] = edge.ends.map(|node| liquid.nodes[node].x);
            let is_viscous = walls.0.materials[edge.material].viscosity.as_constant() != Some(0.0);
            let contacts = [a, b].map(|x| walls.contacts(x));
            for (node, contacts) in edge.ends.into_iter().zip(contacts) {
                self.contacts[node] = contacts;
                self.freedom[node] *= walls.freedom(contacts, is_viscous);
            }
            let shared = contacts[0].shared(contacts[1]);
            let is_bridge =
                shared == Contacts::SOLIDS && walls.solid_gap(a.midpoint(b)) > SAG * a.distance(b);
            if shared.count() > 0 && !is_bridge {
                edge.beyond = Beyond::Wall(shared);
            }
        }
    }
}
