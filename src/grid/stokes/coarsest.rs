//! The last level of a cycle, which one workgroup solves, as set out in `shaders/stokes/coarsest.wgsl`.

use std::f64::consts::PI;

use crate::gpu::{Gpu, uniform};
use crate::grid::storage::Block;

/// Eight for each thread. The flux in this many needs more memory than WebGPU promises a workgroup, though
/// any desktop's GPU has it.
const MOST_CELLS: i64 = 2048;
const FLUX_BYTES: u32 = MOST_CELLS as u32 * size_of::<[f32; 3]>() as u32;
/// A sweep carries news one cell. With only one for each, liquid that is nearly sealed in needs more iterations.
const SWEEPS_PER_WIDTH: f64 = 1.5;
/// Beyond these, another level costs less than the sweeps that it saves. Those of viscosity are far dearer.
const MOST_POISSON_SWEEPS: f64 = 18.0;
const MOST_VISCOUS_SWEEPS: f64 = 10.0;

uniform! {
    /// A box of cells, and how many sweeps solve it.
    struct Coarsest {
        first: [i32; 3],
        sweeps: u32,
        size: [i32; 3],
        count: u32,
    }
}

impl Coarsest {
    /// For the pressure in `cells`, if they are few enough.
    pub fn of_poisson(cells: Block) -> Option<Self> {
        let sweeps = SWEEPS_PER_WIDTH * f64::from(cells.size().max_element());
        Self::new(cells, sweeps).filter(|_| sweeps <= MOST_POISSON_SWEEPS)
    }

    /// For the flux in `cells`, whose own `μ Δt / (ρ h²)` is `alpha`, if both are small enough.
    pub fn of_viscous(gpu: &Gpu, cells: Block, alpha: f64) -> Option<Self> {
        // The eigenvalues spread by 1 + 24 α, and this puts the polynomial's first root at the least of them.
        let sweeps = 0.5 * (PI * (1.0 + 24.0 * alpha).sqrt() - 1.0);
        Self::new(cells, sweeps)
            .filter(|_| sweeps <= MOST_VISCOUS_SWEEPS && FLUX_BYTES <= gpu.workgroup_bytes())
    }

    fn new(cells: Block, sweeps: f64) -> Option<Self> {
        let count = cells.size().as_i64vec3().element_product();
        (count <= MOST_CELLS).then(|| Self {
            first: cells.min.into(),
            sweeps: sweeps.round() as u32,
            size: cells.size().into(),
            count: count as u32,
        })
    }
}

/// What the kernels need to know of it.
pub(super) fn wgsl() -> String {
    let width = (MOST_POISSON_SWEEPS / SWEEPS_PER_WIDTH) as u32;
    format!(
        "#part coarsest_size\nconst VISCOUS_CELLS = {MOST_CELLS}u;\nconst POISSON_WIDTH = {width}u;\n{}",
        Coarsest::wgsl()
    )
}
