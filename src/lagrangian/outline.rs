//! Keeps the edges of an outline near the mesh's size.

use super::buckets::Buckets;
use super::liquid::{Corners, Liquid, Node};
use super::topology::{Beyond, Edge, Topology};
use super::triangulate::Outline;
use super::walls::{Contacts, Walls};

// Lengths, in cells.
const LONG: f64 = 1.5;
const SHORT: f64 = 0.4;
/// A surface between two walls needs a node of its own to move by.
const BRIDGE: f64 = 0.6;
/// Nodes this close become one.
const TOGETHER: f64 = 0.05;
/// How far taking out a node may move a surface, and a solid's outline.
const SURFACE_SHIFT: f64 = 0.15;
const SOLID_SHIFT: f64 = 0.02;
/// How deep an edge may cut into a solid.
const CUT: f64 = 0.05;

pub(super) fn tidied(liquid: &Liquid, topology: &Topology, walls: Walls) -> Outline {
    let mut heirs = Vec::from_iter(0..liquid.nodes.len());
    collapse(liquid, topology, walls.cell(), &mut heirs);
    merge(liquid, topology, walls.cell(), &mut heirs);
    let mut outline = Outline { nodes: liquid.nodes.clone(), edges: Vec::new() };
    for edge in &topology.outline {
        let ends @ [a, b] = edge.ends.map(|node| heirs[heirs[node]]);
        let is_held = ends.iter().all(|&node| topology.contacts[node].count() > 0);
        match middle(ends.map(|node| &liquid.nodes[node]), edge.beyond, is_held, walls) {
            _ if a == b => (),
            Some(node) => {
                outline.edges.extend([[a, outline.nodes.len()], [outline.nodes.len(), b]]);
                outline.nodes.push(node);
            }
            None => outline.edges.push(ends),
        }
    }
    outline
}

/// Whether an edge cuts into a solid, and is long enough to be bent round it.
pub(super) fn cuts_solid([a, b]: [&Node; 2], walls: Walls) -> bool {
    a.x.distance(b.x) > SHORT * walls.cell()
        && walls.solid_gap(a.x.midpoint(b.x)) < -CUT * walls.cell()
}

/// The node to split an edge at, if it needs one.
fn middle(ends @ [a, b]: [&Node; 2], beyond: Beyond, is_held: bool, walls: Walls) -> Option<Node> {
    let mut node = Node::blend(&[(a, 0.5), (b, 0.5)]);
    let longest = if is_held && beyond == Beyond::Air { BRIDGE } else { LONG };
    let (is_long, cuts) = (a.x.distance(b.x) > longest * walls.cell(), cuts_solid(ends, walls));
    if cuts || (is_long && beyond == Beyond::Wall(Contacts::SOLIDS)) {
        node.x = walls.on_solid(node.x);
    }
    (is_long || cuts).then_some(node)
}

/// Takes out an end of each short edge, where that changes the outline little. Its heir is the other end.
fn collapse(liquid: &Liquid, topology: &Topology, cell: f64, heirs: &mut [usize]) {
    let x = |node: usize| liquid.nodes[node].x;
    let mut edges: Vec<Vec<&Edge>> = vec![Vec::new(); heirs.len()];
    topology
        .outline
        .iter()
        .for_each(|edge| edge.ends.iter().for_each(|&end| edges[end].push(edge)));
    // The neighbours of a node in a plain stretch of outline, and how far it stands off their chord.
    let removal = |node: usize| {
        let &[first, second] = &edges[node][..] else { return None };
        let [a, b] = [first, second].map(|edge| edge.ends[0] + edge.ends[1] - node);
        let shift = Corners([a, node, b].map(x)).thickness().abs() / cell;
        let (contacts, limit) = match first.beyond {
            Beyond::Wall(contacts) => (contacts, SOLID_SHIFT),
            _ => (Contacts::default(), SURFACE_SHIFT),
        };
        let is_plain = (first.material, first.beyond) == (second.material, second.beyond)
            && topology.contacts[node] == contacts;
        (is_plain && shift < limit).then_some((node, [a, b], shift))
    };
    let mut is_locked = vec![false; heirs.len()];
    for &Edge { ends: ends @ [a, b], .. } in &topology.outline {
        if x(a).distance(x(b)) < SHORT * cell {
            let choices = ends.into_iter().filter(|&node| !is_locked[node]).filter_map(removal);
            if let Some((node, neighbours, _)) = choices.min_by(|a, b| a.2.total_cmp(&b.2)) {
                heirs[node] = a + b - node;
                neighbours.into_iter().chain([node]).for_each(|node| is_locked[node] = true);
            }
        }
    }
}

/// Of nodes that all but coincide, keeps the one on the most walls.
fn merge(liquid: &Liquid, topology: &Topology, cell: f64, heirs: &mut [usize]) {
    let mut nodes = Vec::from_iter(
        topology.outline.iter().flat_map(|edge| edge.ends).filter(|&node| heirs[node] == node),
    );
    nodes.sort_unstable_by_key(|&node| (std::cmp::Reverse(topology.contacts[node].count()), node));
    nodes.dedup();
    let (mut kept, reach) = (Buckets::<usize>::new(liquid.bounds(), cell), TOGETHER * cell);
    for node in nodes {
        let x = liquid.nodes[node].x;
        let twin = kept
            .near([x - reach, x + reach])
            .find(|&other| liquid.nodes[other].x.distance(x) < reach);
        match twin {
            Some(other) => heirs[node] = other,
            None => kept.insert([x; 2], node),
        }
    }
}
