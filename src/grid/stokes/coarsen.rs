//! The viscous operator on every level, as set out in `shaders/stokes/coarsen.wgsl`.

use super::bodies::Coupling;
use super::weights::Weights;
use crate::gpu::{Field, Resource, bind};
use crate::grid::storage::Tiles;

#[derive(Clone)]
pub(crate) struct Coefficients {
    /// Each level's `inertia`, `bound` and `stiffness`.
    pub operators: Vec<[(&'static str, Resource); 3]>,
    /// For each level but the coarsest.
    pub tapers: Vec<Field>,
    /// The finest level's, as the coarse ones see it.
    pub inertia: Field,
    pub stiffness: Field,
    pub taper: Option<Field>,
    /// Keeps the operators' fields on loan.
    fields: Vec<Field>,
}

impl Coefficients {
    pub fn new(levels: &[Tiles], weights: &Weights, bodies: Option<&Coupling>) -> Self {
        let Weights { mobility, material, stiffness, .. } = weights;
        let Some(bodies) = bodies.filter(|_| levels.len() > 1) else {
            return Self::of(levels, [mobility, material, stiffness]);
        };
        let own = bind![mobility, material, stiffness];
        let mut all = Self::of(levels, bodies.stand_in(&levels[0], own).each_ref());
        let [inertia, bound, _] = levels[0].run("viscous_finest", own);
        all.tapers[0] = bodies.tapered(&levels[0], bind![taper = all.tapers[0], inertia]);
        all.operators[0] = bind![inertia, bound, stiffness].clone();
        all.fields.extend([inertia, bound]);
        all
    }

    fn of(levels: &[Tiles], [mobility, material, stiffness]: [&Field; 3]) -> Self {
        let [mut inertia, mut bound, mut nearness] =
            levels[0].run("viscous_finest", bind![mobility, material, stiffness]);
        let finest = inertia.clone();
        let mut operators = vec![bind![inertia, bound, stiffness].clone()];
        let (mut fields, mut tapers, mut energy) = (Vec::new(), Vec::new(), None);
        for (finer, level) in levels.iter().zip(&levels[1..]) {
            let fine_energy = energy.unwrap_or_else(|| {
                finer.map("viscous_finest_energy", bind![inertia, nearness, stiffness, bound])
            });
            let fine = bind![
                fine_inertia = inertia,
                fine_bound = bound,
                fine_nearness = nearness,
                fine_energy
            ];
            let [coarse_inertia, least_bound, summed, coarse_nearness] =
                level.transfer("viscous_coarsen", finer, fine);
            let both = bind![inertia, nearness, coarse_inertia, coarse_nearness];
            tapers.extend(finer.transfer::<1>("viscous_taper", level, both));
            fields.extend([inertia, bound]);
            (inertia, nearness) = (coarse_inertia, coarse_nearness);
            let [stiffness, coarse_energy] =
                level.run("viscous_walls", bind![inertia, nearness, summed]);
            bound = level.map("viscous_bound", bind![stiffness, least_bound]);
            operators.push(bind![inertia, bound, stiffness].clone());
            fields.push(stiffness);
            energy = Some(coarse_energy);
        }
        fields.extend([inertia, bound]);
        Self {
            operators,
            taper: tapers.first().cloned(),
            tapers,
            inertia: finest,
            stiffness: stiffness.clone(),
            fields,
        }
    }
}
