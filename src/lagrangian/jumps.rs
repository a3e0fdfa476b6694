//! Corrections to the materials' own pressures.
//!
//! The nodal pressure can nearly mimic a jump. So a jump is raised together with a fall of the nodal
//! pressure by the material's share of each node, which changes only the triangles at its interface.

use glam::{DVec2, DVec3};

use super::operators::Operators;

pub(super) struct Jump {
    material: usize,
    /// Of the area at each node.
    shares: Vec<f64>,
    /// The flux that a jump of 1 drives across the interface.
    conductance: f64,
}

impl Jump {
    /// For each material after the first that touches another.
    pub fn all(operators: &Operators) -> Vec<Self> {
        let (equations, geometry) = (operators.equations, operators.geometry);
        let triangles = &equations.liquid.triangles;
        let jump = |material: usize| {
            let sums = equations.gather(|it, _| {
                DVec2::new(f64::from(triangles[it].material == material), 1.0) * geometry[it].area
            });
            let shares = Vec::from_iter(sums.iter().map(|sum| sum.x / sum.y));
            let flux = |it: usize| {
                let [first, others @ ..] = triangles[it].nodes.map(|node| shares[node]);
                let slope: DVec2 =
                    (0..2).map(|k| geometry[it].b[k + 1] * (others[k] - first)).sum();
                equations.matter[it].tau * slope.length_squared() / geometry[it].area
            };
            let conductance: f64 = (0..triangles.len()).map(flux).sum();
            (conductance > 0.0).then_some(Self { material, shares, conductance })
        };
        (1..equations.liquid.jumps.len()).filter_map(jump).collect()
    }

    /// Adds to the corrections of the nodes and the jumps, given the residuals of both.
    pub fn correct(
        &self,
        (residual, fluxes): (&[DVec3], &[f64]),
        nodes: &mut [DVec3],
        jumps: &mut [f64],
    ) {
        let mimicked: f64 = residual.iter().zip(&self.shares).map(|(r, share)| r.z * share).sum();
        let rise = (fluxes[self.material] - mimicked) / self.conductance;
        jumps[self.material] += rise;
        nodes.iter_mut().zip(&self.shares).for_each(|(node, share)| node.z -= rise * share);
    }
}
