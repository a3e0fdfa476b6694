//! The V-cycle for the viscous operator, as set out in `shaders/stokes/viscous.wgsl`.

use super::coarsen::Coefficients;
use super::galerkin::{Galerkin, coarse_cells};
use super::hierarchy::Hierarchy;
use super::problem::Problem;
use crate::gpu::{Buffer, Field, GpuError, Resource, bind};
use crate::grid::storage::Tiles;

/// Above this `α` slender liquid converges slowly, and more work in each iteration pays for itself.
const THICK: f64 = 200.0;

/// Below this `α` the first smoothing step is all but exact.
const THIN: f64 = 0.005;

/// Below this `α` inertia resists bending before a coarse level would see it, so an exact solve there gains nothing.
pub(super) const BENDS: f64 = 20.0;

/// The roots of the smoother's polynomial, before the coarse correction and after it. Eigenvalues reach 1, but only ½ for
/// a flow without divergence, which is what the projection leaves to the cycle.
const ROOTS: [&[f32]; 2] = [&[0.5], &[0.85, 0.2]];
const THIN_ROOTS: [&[f32]; 2] = [&[0.5], &[]];
/// Those of Chebyshev's polynomial on [0.08, 1]. With fewer before the correction, a thread's solve can stall.
const THICK_ROOTS: [&[f32]; 2] = [&[0.938, 0.539, 0.14]; 2];
/// The same on [0.03, 1], for thick liquid that takes the exact solve. It leaves less between the smoother's scales and that
/// solve's, which saves a fifth of a thread's iterations. An even number of steps does worse than one fewer.
const SLENDER_ROOTS: [&[f32]; 2] = [&[0.976, 0.8, 0.515, 0.23, 0.054]; 2];

pub(super) struct ViscousCycle<'a> {
    levels: &'a [Tiles],
    /// One for each smoothing step, before and after.
    roots: [Vec<Buffer>; 2],
    coefficients: Coefficients,
    exact: Option<Galerkin<'a>>,
    /// The last level's `Coarsest`, if one workgroup solves it.
    coarsest: Option<&'a Buffer>,
}

fn constants(tiles: &Tiles, roots: [&[f32]; 2]) -> [Vec<Buffer>; 2] {
    roots.map(|own| own.iter().map(|&it| tiles.engine().constant(it)).collect())
}

impl<'a> ViscousCycle<'a> {
    /// With `wants_exact`, it takes an exact coarse solve in place of its coarsest levels, if one fits.
    pub fn new(
        hierarchy: &'a Hierarchy,
        problem: &Problem,
        alpha: f64,
        wants_exact: bool,
    ) -> Result<Self, GpuError> {
        let (levels, weights, bodies) =
            (hierarchy.viscous(), problem.weights, problem.bodies.as_ref());
        let coarse = (wants_exact && alpha > BENDS).then(|| coarse_cells(levels)).flatten();
        let roots = match alpha {
            ..THIN => THIN_ROOTS,
            THICK.. if coarse.is_some() => SLENDER_ROOTS,
            THICK.. => THICK_ROOTS,
            _ => ROOTS,
        };
        let roots = constants(&levels[0], roots);
        let Some((depth, cells)) = coarse else {
            let (short, coarsest) = hierarchy.short_viscous().unzip();
            let levels = short.unwrap_or(levels);
            let coefficients = Coefficients::new(levels, weights, bodies);
            return Ok(Self { levels, roots, coefficients, exact: None, coarsest });
        };
        let coefficients = Coefficients::new(&levels[..depth], weights, bodies);
        match Galerkin::new((&levels[..=depth], &hierarchy.factors), &cells, &coefficients)? {
            None => Self::new(hierarchy, problem, alpha, false),
            exact => {
                Ok(Self { levels: &levels[..depth], roots, coefficients, exact, coarsest: None })
            }
        }
    }

    /// A cheaper cycle, for a smooth answer that need only be rough.
    pub fn rough(&self) -> Self {
        let (roots, coefficients) =
            (constants(&self.levels[0], THIN_ROOTS), self.coefficients.clone());
        Self { roots, coefficients, exact: None, ..*self }
    }

    /// `bindings`, with the coefficients of level `depth` and the first root.
    pub fn at(
        &self,
        depth: usize,
        bindings: &[(&'static str, Resource)],
    ) -> Vec<(&'static str, Resource)> {
        [bindings, &self.coefficients.operators[depth], bind![root = self.roots[0][0]]].concat()
    }

    /// Roughly `H⁻¹ rhs` on level `depth`, given the `first` smoothing step. `with_bodies` takes an iterate in which the free
    /// solids stand still, and gives that and `rhs` once they have been relaxed.
    pub fn run(
        &self,
        depth: usize,
        rhs: &Field,
        first: Field,
        with_bodies: &mut dyn FnMut(Field) -> [Field; 2],
    ) -> Field {
        let level = &self.levels[depth];
        let smooth = |x: Field, rhs: &Field, root: &Buffer| {
            level.map("viscous_smooth", &self.at(depth, bind![x, rhs, root]))
        };
        let [before, after] = &self.roots;
        let mut x = before[1..].iter().fold(first, |x, root| smooth(x, rhs, root));
        if let Some(coarser) = self.levels.get(depth + 1) {
            let taper = &self.coefficients.tapers[depth];
            let mut residual = |x: &Field| {
                let [x, rhs] = with_bodies(x.clone());
                level.map("viscous_residual", &self.at(depth, bind![x, rhs, taper]))
            };
            let correct = |x: Field, coarse: Field| {
                level.transfer("viscous_prolong", coarser, bind![x, coarse, taper])
            };
            let coarse = self.descend(depth, residual(&x));
            [x] = correct(x, coarse);
            if let Some(exact) = self.exact.as_ref().filter(|_| depth == 0) {
                let correction = exact.correction(residual(&x));
                [x] = correct(x, correction);
            }
        }
        let [x, rhs] = with_bodies(x);
        after.iter().fold(x, |x, root| smooth(x, &rhs, root))
    }

    /// The next level's answer to the `fine` residual on level `depth`.
    fn descend(&self, depth: usize, fine: Field) -> Field {
        let [level, coarser] = [depth, depth + 1].map(|depth| &self.levels[depth]);
        if let Some(coarsest) = self.coarsest.filter(|_| depth + 2 == self.levels.len()) {
            let inputs = self.at(depth + 1, bind![fine, coarsest]);
            return coarser.in_one_group("viscous_coarsest", level, &inputs);
        }
        let [rhs, first] =
            coarser.transfer("viscous_restrict", level, &self.at(depth + 1, bind![fine]));
        drop(fine);
        self.run(depth + 1, &rhs, first, &mut |x| [x, rhs.clone()])
    }
}
