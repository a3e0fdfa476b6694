//! Viscosities that depend on the shear rate, as set out in `shaders/stokes/rheology.wgsl`.

use super::matter::Matter;
use super::problem::{Solution, Tangent};
use super::weights::Weights;
use crate::gpu::{Bindings, Field, GpuError, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Tiles, fields};

/// The row of the band's reductions that is borrowed. It is measured afresh at the end of a step.
const ROW: usize = 0;

fields! {
    /// What a solve found on each edge and in each cell.
    #[derive(Clone)]
    struct Strain {
        strain_rates: Field,
        normal_rates: Field,
        strain_stresses: Field,
        strain_weights: Field,
    }
}

impl Strain {
    fn of([strain_rates, normal_rates, strain_stresses, strain_weights]: [Field; 4]) -> Self {
        Self { strain_rates, normal_rates, strain_stresses, strain_weights }
    }

    pub fn at_rest(band: &Tiles) -> Self {
        Self::of([(); 4].map(|()| band.zeros()))
    }

    pub fn found(band: &Tiles, solution: &Solution, weights: &Weights, solids: &Solids) -> Self {
        let named = [solution.stress.named(), weights.named(), solids.named()];
        let inputs =
            [&named.map(|it| it.bindings()).concat()[..], bind![x = solution.flux]].concat();
        Self::of(band.run("find_strain", &inputs))
    }

    /// Where the liquid has taken it in a step.
    pub fn carried(&self, band: &Tiles, departure: &Field) -> Self {
        let inputs = bind![
            departure,
            old_rates = self.strain_rates,
            old_normal = self.normal_rates,
            old_stresses = self.strain_stresses,
            old_weights = self.strain_weights
        ];
        Self::of(band.run("carry_strain", inputs))
    }
}

/// The materials' laws, made linear about a strain.
pub(crate) struct Law {
    pub strain: Strain,
    pub matter: Matter,
    pub shear_rate: Field,
    softening: Field,
}

/// How well that strain and its stress obey the laws.
pub(crate) struct Misfit {
    /// Means over the liquid, in 1/s: of the error in the rates of strain, and of those rates.
    pub error: f64,
    pub rate: f64,
    /// The greatest density over `dτ/dγ`, with the density in the solver's units.
    pub runniest: f64,
}

impl Law {
    pub fn about(band: &Tiles, strain: Strain, liquid: Bindings) -> Self {
        let inputs = [&strain.named().bindings()[..], liquid].concat();
        let [material, edge_viscosity, softening, shear_rate] =
            band.reduce("apply_law", ROW, &inputs);
        Self {
            strain,
            matter: Matter { material, edge_viscosity: Some(edge_viscosity) },
            shear_rate,
            softening,
        }
    }

    /// Of the last that was made, in one round trip.
    pub fn misfit(band: &Tiles) -> Result<Misfit, GpuError> {
        let total = band.totals()?[ROW];
        let [error, rate, weight] = ["misfit.error", "misfit.rate", "misfit.weight"]
            .map(|name| band.engine().channel(name).scalar(&total.sum_a));
        let (weight, runniest) = (weight.max(1.0), total.max_a.into_iter().fold(0.0, f64::max));
        Ok(Misfit { error: error / weight, rate: rate / weight, runniest })
    }

    pub fn tangent(&self, weights: &Weights, solids: &Solids) -> Tangent {
        let own = bind![softening = self.softening, stiffness = weights.stiffness];
        let named = [self.strain.named(), solids.named()].map(|it| it.bindings());
        Tangent([&named.concat()[..], own].concat())
    }
}
