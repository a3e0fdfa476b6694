//! The V-cycle for the pressure, as set out in `shaders/stokes/poisson.wgsl`.

use super::hierarchy::Hierarchy;
use crate::gpu::{Buffer, Field, bind};
use crate::grid::storage::Tiles;

pub(super) struct PoissonCycle<'a> {
    levels: &'a [Tiles],
    coarsest: &'a Buffer,
    pub conductances: Vec<Field>,
}

impl<'a> PoissonCycle<'a> {
    pub fn new(hierarchy: &'a Hierarchy, mobility: &Field, stiffness: &Field) -> Self {
        let (levels, coarsest) = hierarchy.poisson();
        let mut conductances = vec![levels[0].map("poisson_finest", bind![mobility, stiffness])];
        for (depth, pair) in levels.windows(2).enumerate() {
            conductances.extend(pair[1].transfer::<1>(
                "poisson_coarsen",
                &pair[0],
                bind![fine = conductances[depth]],
            ));
        }
        Self { levels, coarsest, conductances }
    }

    /// Completes the cycle that `potential` has begun on level `depth`.
    pub fn run(&self, depth: usize, potential: Field) -> Field {
        let (level, conductance) = (&self.levels[depth], &self.conductances[depth]);
        let coarser = &self.levels[depth + 1];
        let inputs = bind![
            fine = potential,
            fine_conductance = conductance,
            conductance = self.conductances[depth + 1],
            coarsest = self.coarsest
        ];
        let coarse = if depth + 2 == self.levels.len() {
            coarser.in_one_group("poisson_coarsest", level, inputs)
        } else {
            let [begun] = coarser.transfer("poisson_restrict", level, inputs);
            self.run(depth + 1, begun)
        };
        let [potential] =
            level.transfer("poisson_prolong", coarser, bind![potential, coarse, conductance]);
        level.map("poisson_smooth", bind![potential, conductance])
    }
}
