//! The V-cycle for the pressure, as set out in `shaders/stokes/poisson.wgsl`.

use super::weights::Weights;
use crate::gpu::{Field, bind};
use crate::grid::storage::Tiles;

pub(super) struct PoissonCycle<'a> {
    levels: &'a [Tiles],
    pub conductances: Vec<Field>,
}

impl<'a> PoissonCycle<'a> {
    pub fn new(levels: &'a [Tiles], weights: &Weights) -> Self {
        let Weights { mobility, stiffness, .. } = weights;
        let mut conductances = vec![levels[0].map("poisson_finest", bind![mobility, stiffness])];
        for (depth, pair) in levels.windows(2).enumerate() {
            conductances.extend(pair[1].transfer::<1>(
                "poisson_coarsen",
                &pair[0],
                bind![fine = conductances[depth]],
            ));
        }
        Self { levels, conductances }
    }

    /// Completes the cycle that `potential` has begun on level `depth`.
    pub fn run(&self, depth: usize, potential: Field) -> Field {
        let (level, conductance) = (&self.levels[depth], &self.conductances[depth]);
        let smooth = |potential: Field| level.map("poisson_smooth", bind![potential, conductance]);
        let Some(coarser) = self.levels.get(depth + 1) else { return smooth(potential) };
        let inputs = bind![
            fine = potential,
            fine_conductance = conductance,
            conductance = self.conductances[depth + 1]
        ];
        let [begun] = coarser.transfer("poisson_restrict", level, inputs);
        let coarse = self.run(depth + 1, begun);
        let [potential] =
            level.transfer("poisson_prolong", coarser, bind![potential, coarse, conductance]);
        smooth(potential)
    }
}
