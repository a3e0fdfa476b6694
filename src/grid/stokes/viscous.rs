//! The V-cycle for the viscous operator, as set out in `shaders/stokes/viscous.wgsl`.

use super::coarsen::Coefficients;
use super::galerkin::{Galerkin, coarse_cells};
use super::weights::Weights;
use crate::gpu::{Buffer, Field, GpuError, Resource, bind};
use crate::grid::storage::Tiles;

/// Above this `α` slender liquid converges slowly, and more work in each iteration pays for itself.
pub(super) const THICK: f64 = 200.0;

/// Below this `α` inertia resists bending before a coarse level would see it, so an exact solve there gains nothing.
const BENDS: f64 = 20.0;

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
    exact: Option<Galerkin<'a>>,
}

impl<'a> ViscousCycle<'a> {
    /// With `wants_exact`, it takes an exact coarse solve in place of its coarsest levels, if one fits.
    pub fn new(
        levels: &'a [Tiles],
        weights: &Weights,
        alpha: f64,
        wants_exact: bool,
    ) -> Result<Self, GpuError> {
        let roots = chebyshev_roots(if alpha > THICK { 3 } else { 2 }).into_iter();
        let roots = roots.map(|root| levels[0].engine().constant(root)).collect();
        let coarse = (wants_exact && alpha > BENDS).then(|| coarse_cells(&levels[0])).flatten();
        let Some((depth, cells)) = coarse else {
            return Ok(Self {
                levels,
                roots,
                coefficients: Coefficients::new(levels, weights),
                exact: None,
            });
        };
        let coefficients = Coefficients::new(&levels[..depth], weights);
        match Galerkin::new(&levels[..=depth], &cells, &coefficients)? {
            None => Self::new(levels, weights, alpha, false),
            exact => Ok(Self { levels: &levels[..depth], roots, coefficients, exact }),
        }
    }

    /// Whether it has an exact coarse solve.
    pub fn is_exact(&self) -> bool {
        self.exact.is_some()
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
            let residual =
                |x: &Field| level.map("viscous_residual", &self.at(depth, bind![x, rhs, taper]));
            let correct = |x: Field, coarse: Field| {
                level.transfer("viscous_prolong", coarser, bind![x, coarse, taper])
            };
            let [coarse_rhs, first] = {
                let fine = residual(&x);
                coarser.transfer("viscous_restrict", level, &self.at(depth + 1, bind![fine]))
            };
            [x] = correct(x, self.run(depth + 1, &coarse_rhs, first));
            if let Some(exact) = self.exact.as_ref().filter(|_| depth == 0) {
                let correction = exact.correction(residual(&x));
                [x] = correct(x, correction);
            }
        }
        self.roots.iter().fold(x, smooth)
    }
}
