//! Local refinement by bisecting longest edges (Rivara 1984).

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;

use super::mesh::sorted;
use super::{Cell, Mesh, Shape};

/// The edges to halve, by their sorted ends, each with the node in its middle and its length.
type Marked = HashMap<Vec<usize>, (usize, f64)>;

/// A corner of a piece: its node, and its place in the reference element of the whole.
type Corner = (usize, DVec3);

#[derive(Debug)]
pub(crate) struct TooManyCells;

impl Mesh {
    /// Bisects cells until no edge is longer than `size` at its cell's centre. Quadrilaterals become
    /// triangles, and curved cells keep their shape.
    pub fn refine(&mut self, size: impl Fn(DVec3) -> f64, most: usize) -> Result<(), TooManyCells> {
        self.triangulate();
        while self.cells.len() <= most {
            let marked = self.mark(&size);
            if marked.is_empty() {
                return Ok(());
            }
            self.bisect(&marked);
        }
        Err(TooManyCells)
    }

    fn triangulate(&mut self) {
        let halves = |cell: Cell| match cell.shape {
            Shape::Quad => [[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]]
                .map(|half| half.map(|node| cell.nodes[node]).into())
                .map(|nodes| Cell { shape: Shape::Triangle, nodes, region: cell.region })
                .into(),
            _ => vec![cell],
        };
        self.cells = std::mem::take(&mut self.cells).into_iter().flat_map(halves).collect();
    }

    /// A cell's edges, as entries of [`Marked`].
    fn edges<'a>(
        &'a self,
        cell: &'a Cell,
    ) -> impl Iterator<Item = (Vec<usize>, (usize, f64))> + 'a {
        cell.shape.edges().iter().zip(&cell.nodes[cell.shape.corners()..]).map(|(edge, &middle)| {
            let [a, b] = edge.map(|end| cell.nodes[end]);
            (sorted(&[a, b]), (middle, self.points[a].distance(self.points[b])))
        })
    }

    /// The longest edge of each cell that is too large, or that has any other edge marked.
    fn mark(&self, size: impl Fn(DVec3) -> f64) -> Marked {
        let longest = |cell| self.edges(cell).max_by(|a, b| a.1.1.total_cmp(&b.1.1));
        let too_long = |cell| {
            longest(cell)
                .filter(|(_, (_, length))| *length > size(self.centre(cell.shape, &cell.nodes)))
        };
        let mut marked: Marked = self.cells.iter().filter_map(too_long).collect();
        loop {
            let count = marked.len();
            for cell in &self.cells {
                if self.edges(cell).any(|(edge, _)| marked.contains_key(&edge)) {
                    marked.extend(longest(cell));
                }
            }
            if marked.len() == count {
                return marked;
            }
        }
    }

    fn bisect(&mut self, marked: &Marked) {
        let mut middles: HashMap<Vec<usize>, usize> = (self.cells.iter())
            .flat_map(|cell| self.edges(cell).map(|(edge, (middle, _))| (edge, middle)))
            .collect();
        for cell in std::mem::take(&mut self.cells) {
            let Cell { shape, region, .. } = cell;
            for corners in pieces(shape, &cell.nodes, marked) {
                let mut nodes: Vec<usize> = corners.iter().map(|corner| corner.0).collect();
                for [a, b] in shape.edges().iter().map(|edge| edge.map(|end| corners[end])) {
                    nodes.push(*middles.entry(sorted(&[a.0, b.0])).or_insert_with(|| {
                        self.points.push(self.place(shape, &cell.nodes, a.1.midpoint(b.1)).0);
                        self.points.len() - 1
                    }));
                }
                self.cells.push(Cell { shape, nodes, region });
            }
        }
        let shape = if self.dimension == 2 { Shape::Line } else { Shape::Triangle };
        let mut labels = BTreeMap::new();
        for (corners, &boundary) in &self.labels {
            for piece in pieces(shape, corners, marked) {
                let corners: Vec<usize> = piece.iter().map(|corner| corner.0).collect();
                labels.insert(sorted(&corners), boundary);
            }
        }
        self.labels = labels;
    }
}

/// Cuts a simplex at its marked edges. Neighbours take those in one order, so their pieces match.
fn pieces(shape: Shape, nodes: &[usize], marked: &Marked) -> Vec<Vec<Corner>> {
    let whole: Vec<Corner> = (0..shape.corners()).map(|i| (nodes[i], shape.node(i))).collect();
    let (mut waiting, mut done) = (vec![whole], Vec::new());
    while let Some(corners) = waiting.pop() {
        let cuts = shape.edges().iter().filter_map(|&ends| {
            Some((ends, *marked.get(&sorted(&ends.map(|end| corners[end].0)))?))
        });
        match cuts.max_by(|(_, a), (_, b)| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0))) {
            None => done.push(corners),
            Some((ends @ [a, b], (middle, _))) => waiting.extend(ends.map(|end| {
                let mut half = corners.clone();
                half[end] = (middle, corners[a].1.midpoint(corners[b].1));
                half
            })),
        }
    }
    done
}
