//! The V-cycle for the viscous operator, as set out in `shaders/stokes/viscous.wgsl`.

use crate::gpu::{Buffer, Field, Resource, bind};
use crate::grid::tiles::Tiles;
use crate::grid::weights::Weights;

/// Above this `α` slender liquid converges slowly, and more work in each iteration pays for itself.
pub(super) const THICK: f64 = 200.0;

/// The roots of the Chebyshev polynomial of degree `n` on `[1/4n², 1]`, the greatest first.
fn chebyshev_roots(n: u8) -> Vec<f32> {
    let low = 0.25 / f32::from(n * n);
    let angle = |i: u8| std::f32::consts::PI * (f32::from(i) + 0.5) / f32::from(n);
    (0..n).map(|i| 0.5 * (1.0 + low) + 0.5 * (1.0 - low) * angle(i).cos()).collect()
}

pub(super) struct ViscousCycle<'a> {
    levels: &'a [Tiles],
    /// One for each smoothing step.
    roots: Vec<Buffer>,
    /// Each level's `inertia`, `bound` and `stiffness`.
    coefficients: Vec<[(&'static str, Resource); 3]>,
    /// Keeps those on loan.
    _fields: Vec<Field>,
}

impl<'a> ViscousCycle<'a> {
    pub fn new(levels: &'a [Tiles], weights: &Weights, alpha: f64) -> Self {
        let Weights { mobility, material, stiffness, .. } = weights;
        let [inertia, bound] =
            levels[0].run("viscous_finest", bind![mobility, material, stiffness]);
        let mut coefficients = vec![bind![inertia, bound, stiffness].clone()];
        let mut fields = vec![inertia, bound];
        for (depth, level) in levels.iter().enumerate().skip(1) {
            let [inertia, bound, stiffness] =
                coefficients[depth - 1].clone().map(|(_, field)| field);
            let finer =
                [("fine_inertia", inertia), ("fine_bound", bound), ("fine_stiffness", stiffness)];
            let [inertia, least_bound, stiffness] =
                level.transfer("viscous_coarsen", &levels[depth - 1], &finer);
            let stiffness = level.map("viscous_walls", bind![inertia, stiffness]);
            let bound = level.map("viscous_bound", bind![stiffness, least_bound]);
            coefficients.push(bind![inertia, bound, stiffness].clone());
            fields.extend([inertia, bound, stiffness]);
        }
        let roots = chebyshev_roots(if alpha > THICK { 3 } else { 2 }).into_iter();
        let roots = roots.map(|root| levels[0].engine().constant(root)).collect();
        Self { levels, roots, coefficients, _fields: fields }
    }

    /// `bindings`, with the coefficients of level `depth` and the first root.
    pub fn at(
        &self,
        depth: usize,
        bindings: &[(&'static str, Resource)],
    ) -> Vec<(&'static str, Resource)> {
        [bindings, &self.coefficients[depth], bind![root = self.roots[0]]].concat()
    }

    /// Roughly `H⁻¹ rhs` on level `depth`, given the `first` smoothing step.
    pub fn run(&self, depth: usize, rhs: &Field, first: Field) -> Field {
        let level = &self.levels[depth];
        let smooth = |x: Field, root: &Buffer| {
            level.map("viscous_smooth", &self.at(depth, bind![x, rhs, root]))
        };
        // Ahead of the coarse correction, a second step gains nothing unless the liquid is thick.
        let before = if self.roots.len() > 2 { &self.roots[1..] } else { &[] };
        let mut x = before.iter().fold(first, smooth);
        if let Some(coarser) = self.levels.get(depth + 1) {
            let fine = level.map("viscous_leftover", &self.at(depth, bind![x, rhs]));
            let [coarse_rhs, first] =
                coarser.transfer("viscous_restrict", level, &self.at(depth + 1, bind![fine]));
            drop(fine);
            let coarse = self.run(depth + 1, &coarse_rhs, first);
            [x] = level.transfer("viscous_prolong", coarser, &self.at(depth, bind![x, coarse]));
        }
        self.roots.iter().fold(x, smooth)
    }
}
