//! The matrices that the schemes are made of. A correction solves
//!
//! `A δV − Bᵀ δp = r_momentum` and `B δV + (τL − P) δp = r_continuity`,
//!
//! where `A = c M + K`, with `c = ∂a/∂V`, and `P` comes from the projection `π`.

use glam::{DMat2, DVec2};

use super::equations::{Equations, Geometry, Matter, outer};

/// An edge counts as at least this many cells long, since its stiffness is divided by its length.
const SHORTEST_EDGE: f64 = 0.1;

pub(super) struct Operators<'a> {
    pub equations: &'a Equations<'a>,
    pub geometry: &'a [Geometry],
}

impl Operators<'_> {
    /// A corner's share of `c M`.
    pub fn inertia(&self, triangle: usize) -> f64 {
        let Equations { rule, matter, .. } = self.equations;
        rule.rate() * matter[triangle].density * self.geometry[triangle].area / 3.0
    }

    /// The block of `A` between two corners of a triangle.
    pub fn momentum(&self, triangle: usize, [i, j]: [usize; 2]) -> DMat2 {
        let (shape, viscosity) =
            (&self.geometry[triangle], self.equations.matter[triangle].viscosity);
        let [x, y] =
            DVec2::AXES.map(|axis| shape.stress(viscosity, outer(axis, shape.b[j])) * shape.b[i]);
        DMat2::from_cols(x, y) + DMat2::IDENTITY * if i == j { self.inertia(triangle) } else { 0.0 }
    }

    /// The number of `L` between two corners of a triangle.
    pub fn laplacian(&self, triangle: usize, [i, j]: [usize; 2]) -> f64 {
        let Geometry { b, area } = self.geometry[triangle];
        b[i].dot(b[j]) / area
    }

    /// The diagonal of the stiffness that gravity and tension give the surface as it moves.
    pub fn surface_stiffness(&self) -> Vec<DVec2> {
        let Equations { scene, liquid, topology, rule, matter, .. } = self.equations;
        let mut stiffness = vec![DVec2::ZERO; liquid.nodes.len()];
        for edge in topology.surface() {
            let [a, b] = edge.ends.map(|node| liquid.nodes[node].x);
            let (normal, length) = (a - b).perp().normalize_and_length();
            for node in edge.ends {
                let density =
                    topology.star(node).map(|(it, _)| matter[it].density).fold(0.0, f64::max);
                let weight = density * (-rule.gravity.dot(normal)).max(0.0) * length / 2.0;
                let tension = scene.materials[edge.material].surface_tension
                    / length.max(SHORTEST_EDGE * scene.domain.cell);
                stiffness[node] += normal * normal * (weight + tension) * rule.reach();
            }
        }
        stiffness
    }

    /// A node and its neighbours.
    pub fn ring(&self, node: usize) -> Vec<usize> {
        let Equations { liquid, topology, .. } = self.equations;
        let mut ring =
            Vec::from_iter(topology.star(node).flat_map(|(it, _)| liquid.triangles[it].nodes));
        ring.sort_unstable();
        ring.dedup();
        ring
    }

    /// Adds `W diag(scale) Wᵀ` to a matrix over a node's ring. Each triangle at the node adds
    /// `term(triangle, the node's place, a neighbour's place)` to that neighbour's row of `W`.
    fn add_square(
        &self,
        node: usize,
        scale: DVec2,
        term: impl Fn(usize, usize, usize) -> DVec2,
        matrix: &mut [f64],
    ) {
        let (ring, Equations { liquid, topology, masks, .. }) = (self.ring(node), self.equations);
        let mut rows = vec![DVec2::ZERO; ring.len()];
        for (triangle, place) in topology.star(node) {
            for (other, &neighbour) in liquid.triangles[triangle].nodes.iter().enumerate() {
                rows[ring.partition_point(|&it| it < neighbour)] +=
                    term(triangle, place, other) * masks[neighbour].z;
            }
        }
        for (numbers, row) in matrix.chunks_mut(ring.len()).zip(&rows) {
            numbers
                .iter_mut()
                .zip(&rows)
                .for_each(|(number, other)| *number += (row * scale).dot(*other));
        }
    }

    /// Adds a node's share of the discrete Laplacian `B (c M)⁻¹ Bᵀ`.
    pub fn add_discrete_laplacian(&self, node: usize, matrix: &mut [f64]) {
        let topology = self.equations.topology;
        let inertia: f64 = topology.star(node).map(|(it, _)| self.inertia(it)).sum();
        let term = |triangle: usize, place: usize, _| self.geometry[triangle].b[place] / 3.0;
        self.add_square(node, topology.freedom[node] / inertia, term, matrix);
    }

    /// Adds a node's share of `P`, times `factor`.
    pub fn add_projection(&self, node: usize, factor: f64, matrix: &mut [f64]) {
        let Equations { topology, matter, .. } = self.equations;
        let weight = |triangle: usize| {
            let Matter { density, tau, .. } = matter[triangle];
            tau * density
        };
        let norm =
            |(it, _): (usize, _)| 3.0 * weight(it) * matter[it].density * self.geometry[it].area;
        let scale = DVec2::splat(factor / topology.star(node).map(norm).sum::<f64>());
        self.add_square(
            node,
            scale,
            |it, _, other| weight(it) * self.geometry[it].b[other],
            matrix,
        );
    }

    /// The paper's boundary term, `∮ N / (ρ C)` for a sound speed `C`, and the acceleration that a
    /// pressure of 1 gives each node by it. By default it is what the discrete Laplacian gives for a
    /// uniform pressure, and the continuous one lacks: `C ≈ h / Δt`.
    pub fn boundary_term(&self, sound_speed: Option<f64>) -> Vec<(f64, DVec2)> {
        let Equations { topology, matter, .. } = self.equations;
        let mut terms = vec![(0.0, DVec2::ZERO); topology.freedom.len()];
        for node in topology.surface().flat_map(|edge| edge.ends) {
            let star = topology.star(node);
            let normal = star.clone().map(|(it, place)| self.geometry[it].b[place]).sum::<DVec2>()
                * topology.freedom[node];
            let inertia: f64 = star.clone().map(|(it, _)| self.inertia(it)).sum();
            let density = star.map(|(it, _)| matter[it].density).fold(0.0, f64::max);
            let term = sound_speed.map_or(normal.length_squared() / inertia, |speed| {
                normal.length() / (density * speed)
            });
            terms[node] = (term, normal.normalize_or_zero() * (term / inertia).sqrt());
        }
        terms
    }

    /// `Bᵀ p`.
    pub fn gradient(&self, pressure: &[f64]) -> Vec<DVec2> {
        self.equations.gather(|triangle, place| {
            let nodes = self.equations.liquid.triangles[triangle].nodes;
            self.geometry[triangle].b[place]
                * (nodes.iter().map(|&node| pressure[node]).sum::<f64>() / 3.0)
        })
    }

    /// `B V`.
    pub fn divergence(&self, velocity: &[DVec2]) -> Vec<f64> {
        self.equations.gather(|triangle, _| {
            let terms = self.equations.liquid.triangles[triangle]
                .nodes
                .iter()
                .zip(self.geometry[triangle].b);
            terms.map(|(&node, b)| b.dot(velocity[node])).sum::<f64>() / 3.0
        })
    }
}
