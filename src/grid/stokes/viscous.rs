//! The V-cycle for the viscous operator, as set out in `shaders/stokes/viscous.wgsl`.

use super::coarsen::Coefficients;
use super::weights::Weights;
use crate::gpu::{Buffer, Field, Resource, bind};
use crate::grid::storage::Tiles;

/// Above this `α` slender liquid converges slowly, and more work in each iteration pays for itself.
pub(super) const THICK: f64 = 200.0;

/// A smoother of degree `n` damps the eigenvalues from this over `n²` up to 1. From 0.25, the thickest
/// liquids take half as many iterations again.
const SMOOTHED_FROM: f32 = 0.7;

/// The roots of the Chebyshev polynomial of degree `n` on that range, the greatest first.
fn chebyshev_roots(n: u8) -> Vec<f32> {
    let low = SMOOTHED_FROM / f32::from(n * n);
    let angle = |i: u8| std::f32::consts::PI * (f32::from(i) + 0.5) / f32::from(n);
    (0..n).map(|i| 0.5 * (1.0 + low) + 0.5 * (1.0 - low) * angle(i).cos()).collect()
}

pub(super) struct ViscousCycle<'a> {
    levels: &'a [Tiles],
    /// One for each smoothing step.
    roots: Vec<Buffer>,
    coefficients: Coefficients,
}

impl<'a> ViscousCycle<'a> {
    pub fn new(levels: &'a [Tiles], weights: &Weights, alpha: f64) -> Self {
        let roots = chebyshev_roots(if alpha > THICK { 3 } else { 2 }).into_iter();
        let roots = roots.map(|root| levels[0].engine().constant(root)).collect();
        Self { levels, roots, coefficients: Coefficients::new(levels, weights) }
    }

    /// `bindings`, with the coefficients of level `depth` and the first root.
    pub fn at(
        &self,
        depth: usize,
        bindings: &[(&'static str, Resource)],
    ) -> Vec<(&'static str, Resource)> {
        [bindings, &self.coefficients.operators[depth], bind![root = self.roots[0]]].concat()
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
            let taper = &self.coefficients.tapers[depth];
            let fine = level.map("viscous_residual", &self.at(depth, bind![x, rhs, taper]));
            let [coarse_rhs, first] =
                coarser.transfer("viscous_restrict", level, &self.at(depth + 1, bind![fine]));
            drop(fine);
            let coarse = self.run(depth + 1, &coarse_rhs, first);
            [x] = level.transfer("viscous_prolong", coarser, bind![x, coarse, taper]);
        }
        self.roots.iter().fold(x, smooth)
    }
}
