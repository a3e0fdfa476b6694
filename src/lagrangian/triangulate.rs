//! Triangles from an outline, by constrained Delaunay triangulation.

use glam::DVec2;
use spade::handles::{FaceHandle, FixedVertexHandle, InnerTag};
use spade::{CdtEdge, ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::LagrangianError;
use super::buckets::Buckets;
use super::liquid::{Corners, Liquid, Node};

/// In cells: the least distance from an inner node to any other, and the widest circumradius.
pub(super) const CROWDED: f64 = 0.45;
const SPARSE: f64 = 0.95;
/// A film, a filament or a crack that is thinner than this many cells is closed.
const THIN: f64 = 0.08;
/// The same for one material within another, which stirring would draw out without end.
const FILAMENT: f64 = 0.2;
/// New nodes make new triangles, which may need nodes in turn, so refinement takes several rounds.
const MAX_REFINEMENTS: usize = 4;

/// What the new triangles are to cover.
pub(super) trait Region: Sync {
    fn material(&self, x: DVec2) -> Option<usize>;
    /// `None` where there is no liquid, or no room for a node.
    fn node(&self, x: DVec2) -> Option<Node>;
    fn is_solid(&self, x: DVec2) -> bool;
}

/// Nodes, and the edges between them that the triangles must keep.
#[derive(Default)]
pub(super) struct Outline {
    pub nodes: Vec<Node>,
    pub edges: Vec<[usize; 2]>,
}

#[derive(Clone, Copy)]
struct Vertex {
    node: Node,
    is_inner: bool,
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(self.node.x.to_array().into())
    }
}

type Face<'a> = FaceHandle<'a, InnerTag, Vertex, (), CdtEdge<()>, ()>;

fn corners(face: Face) -> Corners {
    Corners(face.vertices().map(|vertex| vertex.data().node.x))
}

pub(super) struct Mesher {
    cell: f64,
    vertices: Vec<Vertex>,
    edges: Vec<[Point2<f64>; 2]>,
    /// The nodes, and the middles of the outline's edges.
    taken: Buckets<DVec2>,
}

impl Mesher {
    pub fn new(outline: &Outline, bounds: [DVec2; 2], cell: f64) -> Self {
        let vertex = |node: usize| Vertex { node: outline.nodes[node], is_inner: false };
        let mut mesher = Self {
            cell,
            vertices: Vec::new(),
            edges: Vec::new(),
            taken: Buckets::new(bounds, cell),
        };
        for ends in outline.edges.iter().map(|ends| ends.map(vertex)) {
            let [a, b] = ends.map(|end| end.node.x);
            [a, a.midpoint(b), b].into_iter().for_each(|x| mesher.taken.insert([x; 2], x));
            mesher.vertices.extend(ends);
            mesher.edges.push(ends.map(|end| end.position()));
        }
        mesher
    }

    /// Takes the place `x`, unless something is within `room` cells of it.
    fn claim(&mut self, x: DVec2, room: f64) -> bool {
        let room = room * self.cell;
        let is_free = self
            .taken
            .near([x - room, x + room])
            .all(|other| other.distance_squared(x) >= room * room);
        if is_free {
            self.taken.insert([x; 2], x);
        }
        is_free
    }

    /// Adds an inner node, if it has `room` cells.
    pub fn offer(&mut self, node: Node, room: f64) {
        if self.claim(node.x, room) {
            self.vertices.push(Vertex { node, is_inner: true });
        }
    }

    /// Also says whether the outline came through unchanged. Where its edges cross, it cannot.
    pub fn finish(
        mut self,
        region: &impl Region,
        jumps: Vec<f64>,
    ) -> Result<(Liquid, bool), LagrangianError> {
        let vertices = std::mem::take(&mut self.vertices);
        let mut mesh =
            ConstrainedDelaunayTriangulation::<Vertex>::bulk_load_cdt(vertices, Vec::new())
                .map_err(|_| LagrangianError::NotFinite)?;
        let bits = |point: Point2<f64>| [point.x, point.y].map(|x| (x + 0.0).to_bits());
        let outer = mesh.vertices().filter(|vertex| !vertex.data().is_inner);
        let handles: std::collections::HashMap<_, FixedVertexHandle> =
            outer.map(|vertex| (bits(vertex.position()), vertex.fix())).collect();
        for ends in &self.edges {
            if let [Some(&from), Some(&to)] = ends.map(|end| handles.get(&bits(end)))
                && from != to
            {
                mesh.try_add_constraint(from, to);
            }
        }
        for _ in 0..MAX_REFINEMENTS {
            let new =
                Vec::from_iter(mesh.inner_faces().filter_map(|face| self.refinement(face, region)));
            if new.is_empty() {
                break;
            }
            for node in new {
                mesh.insert(Vertex { node, is_inner: true })
                    .map_err(|_| LagrangianError::NotFinite)?;
            }
        }

        // The outer face is the first.
        let found = super::equations::each(mesh.num_all_faces(), |index| {
            region.material(
                corners(mesh.face(mesh.fixed_all_faces().nth(index)?).as_inner()?).centre(),
            )
        });
        let mut labels = found.clone();
        for face in mesh.inner_faces().filter(|face| self.is_thinner(*face, FILAMENT)) {
            let longest = face
                .adjacent_edges()
                .into_iter()
                .max_by(|a, b| a.length_2().total_cmp(&b.length_2()));
            let label = longest.and_then(|edge| found[edge.rev().face().fix().index()]);
            let own = &mut labels[face.fix().index()];
            let is_filament = own.is_some() && label.is_some();
            if is_filament
                || (self.is_thinner(face, THIN)
                    && (own.is_some() || !region.is_solid(corners(face).centre())))
            {
                *own = label;
            }
        }
        let is_faithful = mesh.directed_edges().all(|edge| {
            let [left, right] = [edge, edge.rev()].map(|edge| labels[edge.face().fix().index()]);
            (left != right) == edge.is_constraint_edge()
        });
        let nodes = Vec::from_iter(mesh.vertices().map(|vertex| vertex.data().node));
        let cell = |face: Face| {
            let material = labels[face.fix().index()]
                .filter(|_| corners(face).thickness() > 1e-6 * self.cell)?;
            Some((face.vertices().map(|vertex| vertex.fix().index()), material))
        };
        Ok((Liquid::new(&nodes, mesh.inner_faces().filter_map(cell), jumps), is_faithful))
    }

    /// A node to put in a triangle that is too large.
    fn refinement(&mut self, face: Face, region: &impl Region) -> Option<Node> {
        let (Point2 { x, y }, radius_squared) = face.circumcircle();
        let centre = corners(face).centre();
        (radius_squared > (SPARSE * self.cell).powi(2)).then(|| region.material(centre))??;
        let places = [DVec2::new(x, y), centre].into_iter().filter(|place| place.is_finite());
        places.filter_map(|place| region.node(place)).find(|node| self.claim(node.x, 1.2 * CROWDED))
    }

    fn is_thinner(&self, face: Face, cells: f64) -> bool {
        face.vertices().iter().all(|vertex| !vertex.data().is_inner)
            && corners(face).thickness() < cells * self.cell
    }
}
