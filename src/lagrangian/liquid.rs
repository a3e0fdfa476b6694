//! The triangles, and what their nodes carry.

use glam::{DMat2, DVec2};

#[derive(Clone, Copy, Default, serde::Deserialize, serde::Serialize)]
pub(super) struct Node {
    pub x: DVec2,
    pub velocity: DVec2,
    pub acceleration: DVec2,
    /// Over the last step.
    pub mean_acceleration: DVec2,
    pub pressure: f64,
}

impl Node {
    /// The sum of nodes, each times its share.
    pub fn blend(parts: &[(&Self, f64)]) -> Self {
        let sum =
            |of: fn(&Self) -> DVec2| parts.iter().map(|&(node, share)| of(node) * share).sum();
        Self {
            x: sum(|node| node.x),
            velocity: sum(|node| node.velocity),
            acceleration: sum(|node| node.acceleration),
            mean_acceleration: sum(|node| node.mean_acceleration),
            pressure: parts.iter().map(|(node, share)| node.pressure * share).sum(),
        }
    }
}

#[derive(Clone, Copy, serde::Deserialize, serde::Serialize)]
pub(super) struct Triangle {
    /// Anticlockwise.
    pub nodes: [usize; 3],
    pub material: usize,
    /// Two of its edges, as they were when it was made.
    pub birth: DMat2,
}

/// A triangle's corners.
#[derive(Clone, Copy)]
pub(super) struct Corners(pub [DVec2; 3]);

impl Corners {
    pub fn edges(self) -> DMat2 {
        DMat2::from_cols(self.0[1] - self.0[0], self.0[2] - self.0[0])
    }

    /// Negative if it is inside out.
    pub fn area(self) -> f64 {
        self.edges().determinant() / 2.0
    }

    pub fn centre(self) -> DVec2 {
        self.0.iter().sum::<DVec2>() / 3.0
    }

    /// The gradient of the area by each corner, which is the area times that corner's `∇N`.
    pub fn gradients(self) -> [DVec2; 3] {
        let [a, b, c] = self.0;
        [c - b, a - c, b - a].map(|edge| edge.perp() / 2.0)
    }

    /// Its least height.
    pub fn thickness(self) -> f64 {
        let widest = self.gradients().map(DVec2::length_squared).into_iter().fold(0.0, f64::max);
        self.area() / widest.sqrt()
    }

    pub fn bounds(self) -> [DVec2; 2] {
        let [a, b, c] = self.0;
        [a.min(b).min(c), a.max(b).max(c)]
    }
}

#[derive(Clone, serde::Deserialize, serde::Serialize)]
pub(super) struct Liquid {
    pub nodes: Vec<Node>,
    pub triangles: Vec<Triangle>,
    /// What each material adds to the pressure of the nodes. The first adds nothing.
    pub jumps: Vec<f64>,
}

impl Liquid {
    /// Keeps only the nodes that `cells` use. Each is a triangle's nodes and its material.
    pub fn new(
        all: &[Node],
        cells: impl Iterator<Item = ([usize; 3], usize)>,
        jumps: Vec<f64>,
    ) -> Self {
        let (mut nodes, mut numbers) = (Vec::new(), vec![None; all.len()]);
        let triangle = |(old, material): ([usize; 3], usize)| Triangle {
            nodes: old.map(|node| {
                *numbers[node].get_or_insert_with(|| {
                    nodes.push(all[node]);
                    nodes.len() - 1
                })
            }),
            material,
            birth: Corners(old.map(|node| all[node].x)).edges(),
        };
        Self { triangles: cells.map(triangle).collect(), nodes, jumps }
    }

    pub fn corners(&self, triangle: &Triangle) -> Corners {
        Corners(triangle.nodes.map(|node| self.nodes[node].x))
    }

    /// Of each material.
    pub fn areas(&self) -> Vec<f64> {
        let mut areas = vec![0.0; self.jumps.len()];
        self.triangles.iter().for_each(|it| areas[it.material] += self.corners(it).area());
        areas
    }

    pub fn bounds(&self) -> [DVec2; 2] {
        let nothing = [DVec2::INFINITY, DVec2::NEG_INFINITY];
        self.nodes.iter().fold(nothing, |[low, high], node| [low.min(node.x), high.max(node.x)])
    }
}
