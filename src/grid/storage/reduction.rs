//! Sums and maxima over tiles, and how the tiles are shared among their partial results.

use std::ops::Add;

use crate::gpu::{Tuning, uniform};

/// The most partial results in a reduction on a GPU. One workgroup must be able to add them up quickly.
const MAX_PARTIALS: usize = 2048;
/// The fewest tiles to a partial result: a barrier is dear on a CPU, while a GPU wants many workgroups.
const SOFTWARE_TILES_PER_PARTIAL: usize = 24;
const HARDWARE_TILES_PER_PARTIAL: usize = 2;

uniform! {
    /// Eight sums and eight maxima. Each kernel says what it packs into them.
    struct Reduction {
        sum_a: [f32; 4],
        sum_b: [f32; 4],
        max_a: [f32; 4],
        max_b: [f32; 4],
    }
}

/// A [`Reduction`] over all tiles.
#[derive(Clone, Copy)]
pub(crate) struct Total {
    pub sum_a: [f64; 4],
    pub sum_b: [f64; 4],
    pub max_a: [f64; 4],
    pub max_b: [f64; 4],
}

impl Total {
    const EMPTY: Self =
        Self { sum_a: [0.0; 4], sum_b: [0.0; 4], max_a: [f64::MIN; 4], max_b: [f64::MIN; 4] };

    pub fn of<'a>(partials: impl IntoIterator<Item = &'a Reduction>) -> Self {
        partials.into_iter().fold(Self::EMPTY, Self::with)
    }

    fn with(self, partial: &Reduction) -> Self {
        let join = |own: [f64; 4], other: [f32; 4], with: fn(f64, f64) -> f64| {
            std::array::from_fn(|lane| with(own[lane], other[lane].into()))
        };
        Self {
            sum_a: join(self.sum_a, partial.sum_a, f64::add),
            sum_b: join(self.sum_b, partial.sum_b, f64::add),
            max_a: join(self.max_a, partial.max_a, f64::max),
            max_b: join(self.max_b, partial.max_b, f64::max),
        }
    }
}

/// In a set of `count` tiles.
pub(super) fn tiles_per_partial(tuning: Tuning, count: usize) -> usize {
    match tuning {
        Tuning::Hardware => count.div_ceil(MAX_PARTIALS).max(HARDWARE_TILES_PER_PARTIAL),
        Tuning::Software => SOFTWARE_TILES_PER_PARTIAL,
    }
}
