//! The V-cycle for the viscous operator, as set out in `shaders/stokes/viscous.wgsl`.

use crate::gpu::{Field, Resource, bind};
use crate::grid::tiles::Tiles;
use crate::grid::weights::Weights;

pub(super) struct ViscousCycle<'a> {
    levels: &'a [Tiles],
    /// Each level's `inertia`, `bound` and `stiffness`.
    coefficients: Vec<[(&'static str, Resource); 3]>,
    /// Keeps those on loan.
    _fields: Vec<Field>,
}

impl<'a> ViscousCycle<'a> {
    pub fn new(levels: &'a [Tiles], weights: &Weights) -> Self {
        let Weights { mobility, material, stiffness, .. } = weights;
        let [inertia, bound] = levels[0].run("viscous_finest", bind![mobility, material, stiffness]);
        let mut coefficients = vec![bind![inertia, bound, stiffness].clone()];
        let mut fields = vec![inertia, bound];
        for (depth, level) in levels.iter().enumerate().skip(1) {
            let [inertia, bound, stiffness] = coefficients[depth - 1].clone().map(|(_, field)| field);
            let finer = [("fine_inertia", inertia), ("fine_bound", bound), ("fine_stiffness", stiffness)];
            let [inertia, least_bound, stiffness] = level.transfer("viscous_coarsen", &levels[depth - 1], &finer);
            let stiffness = level.map("viscous_walls", bind![inertia, stiffness]);
            let bound = level.map("viscous_bound", bind![stiffness, least_bound]);
            coefficients.push(bind![inertia, bound, stiffness].clone());
            fields.extend([inertia, bound, stiffness]);
        }
        Self { levels, coefficients, _fields: fields }
    }

    /// `bindings`, with the coefficients of level `depth`.
    pub fn at(&self, depth: usize, bindings: &[(&'static str, Resource)]) -> Vec<(&'static str, Resource)> {
        [bindings, &self.coefficients[depth]].concat()
    }

    /// Roughly `H⁻¹ rhs` on level `depth`, given the `first` smoothing step.
    pub fn run(&self, depth: usize, rhs: &Field, first: Field) -> Field {
        let level = &self.levels[depth];
        let smooth = |x: Field, is_first: bool| {
            let is_first = level.engine().constant(u32::from(is_first));
            level.map("viscous_smooth", &self.at(depth, bind![x, rhs, is_first]))
        };
        let mut x = smooth(first, false);
        if let Some(coarser) = self.levels.get(depth + 1) {
            let fine = level.map("viscous_leftover", &self.at(depth, bind![x, rhs]));
            let [coarse_rhs, first] = coarser.transfer("viscous_restrict", level, &self.at(depth + 1, bind![fine]));
            drop(fine);
            let coarse = self.run(depth + 1, &coarse_rhs, first);
            [x] = level.transfer("viscous_prolong", coarser, &self.at(depth, bind![x, coarse]));
        }
        smooth(smooth(x, true), false)
    }
}
