//! New triangles over the same liquid. Nodes are kept where they can be, so little is interpolated.

use std::collections::HashSet;

use glam::DVec2;

use super::buckets::Buckets;
use super::liquid::{Liquid, Node, Triangle};
use super::topology::{Edge, Topology};
use super::triangulate::{CROWDED, Mesher, Region};
use super::walls::Walls;
use super::{LagrangianError, areas, outline};

/// Where surfaces merge or part, the new outline needs tidying in its turn.
const PASSES: usize = 3;
/// An inner node keeps this many cells from a solid.
const CLEARANCE: f64 = 0.1;

pub(super) struct Remeshed {
    pub liquid: Liquid,
    pub topology: Topology,
    /// The area that left through open walls.
    pub lost: f64,
}

pub(super) fn remesh(
    old: &Liquid,
    topology: &Topology,
    walls: Walls,
) -> Result<Remeshed, LagrangianError> {
    let place = |liquid: &Liquid, edge: &Edge| {
        edge.ends.map(|node| liquid.nodes[node].x.to_array().map(f64::to_bits))
    };
    let known: HashSet<_> = topology.outline.iter().map(|edge| place(old, edge)).collect();
    let mut liquid = old.clone();
    liquid.triangles.retain(|it| !walls.has_lost(old.corners(it).centre()));
    let goals = liquid.areas();
    for end in topology.surface().flat_map(|edge| edge.ends) {
        let node = &mut liquid.nodes[end];
        node.x = walls.snapped(node.x, node.velocity);
    }
    let mut topology = Topology::new(&liquid, walls);
    for _ in 0..PASSES {
        let (new, is_faithful) = pass(&liquid, &topology, walls)?;
        (topology, liquid) = (Topology::new(&new, walls), new);
        if is_faithful {
            break;
        }
    }
    let changed = topology.outline.iter().filter(|edge| !known.contains(&place(&liquid, edge)));
    let changed: HashSet<usize> = changed.flat_map(|edge| edge.ends).collect();
    areas::restore(&mut liquid, &topology, &goals, &changed, walls.cell());
    for (node, freedom) in liquid.nodes.iter_mut().zip(&topology.freedom) {
        [&mut node.velocity, &mut node.acceleration, &mut node.mean_acceleration]
            .into_iter()
            .for_each(|it| *it *= freedom);
    }
    Ok(Remeshed {
        liquid,
        topology,
        lost: old.areas().iter().zip(goals).map(|(old, kept)| old - kept).sum(),
    })
}

fn pass(
    old: &Liquid,
    topology: &Topology,
    walls: Walls,
) -> Result<(Liquid, bool), LagrangianError> {
    let mut mesher =
        Mesher::new(&outline::tidied(old, topology, walls), old.bounds(), walls.cell());
    let mut is_inner =
        Vec::from_iter((0..old.nodes.len()).map(|node| topology.star(node).next().is_some()));
    topology.outline.iter().flat_map(|edge| edge.ends).for_each(|node| is_inner[node] = false);
    let region = Covered::new(old, walls);
    for (node, _) in old
        .nodes
        .iter()
        .zip(is_inner)
        .filter(|(node, is_inner)| *is_inner && region.is_clear(node.x))
    {
        mesher.offer(*node, CROWDED);
    }
    mesher.finish(&region, old.jumps.clone())
}

/// What the old triangles cover.
struct Covered<'a> {
    liquid: &'a Liquid,
    walls: Walls<'a>,
    triangles: Buckets<&'a Triangle>,
}

impl<'a> Covered<'a> {
    fn new(liquid: &'a Liquid, walls: Walls<'a>) -> Self {
        let mut triangles = Buckets::new(liquid.bounds(), walls.cell());
        for triangle in liquid.triangles.iter().filter(|it| liquid.corners(it).area() > 0.0) {
            triangles.insert(liquid.corners(triangle).bounds(), triangle);
        }
        Self { liquid, walls, triangles }
    }

    /// The triangle at `x`, with each corner's share.
    fn find(&self, x: DVec2) -> Option<(&Triangle, [f64; 3])> {
        self.triangles.near([x; 2]).find_map(|triangle| {
            let corners = self.liquid.corners(triangle);
            let (offset, area) = (x - corners.centre(), corners.area());
            let shares = corners.gradients().map(|b| 1.0 / 3.0 + b.dot(offset) / area);
            shares.iter().all(|&share| share > -1e-9).then_some((triangle, shares))
        })
    }

    fn is_clear(&self, x: DVec2) -> bool {
        self.walls.0.solid_distance(x.extend(0.0), 0.0) > CLEARANCE * self.walls.cell()
    }
}

impl Region for Covered<'_> {
    fn material(&self, x: DVec2) -> Option<usize> {
        self.find(x).map(|(triangle, _)| triangle.material)
    }

    fn node(&self, x: DVec2) -> Option<Node> {
        let (triangle, shares) = self.find(x).filter(|_| self.is_clear(x))?;
        Some(Node::blend(&[0, 1, 2].map(|k| (&self.liquid.nodes[triangle.nodes[k]], shares[k]))))
    }

    fn is_solid(&self, x: DVec2) -> bool {
        self.walls.solid_gap(x) < 0.0
    }
}
