//! Sets of cells within single tiles, for kernels that have a thread for each.

use crate::gpu::{Bindings, Buffer, Field, bind, uniform};
use crate::grid::storage::Tiles;

uniform! {
    /// A bit for each of some cells of a tile, which goes by its place in the band's list.
    struct Plot {
        low_cells: u32,
        high_cells: u32,
        tile: u32,
        /// How many plots there are.
        count: u32,
    }
}

/// Some cells, as a mask for each of some tiles, which go by their places in the band's list.
pub(crate) type Cells = Vec<(usize, u64)>;

/// A table of them, as `each_plot` reads it.
pub(crate) struct Plots {
    table: Buffer,
    count: usize,
}

impl Plots {
    pub fn new(band: &Tiles) -> Self {
        Self { table: band.engine().buffer::<Plot>(1), count: 0 }
    }

    /// Those of each of the `sets` in turn. Returns how many that is.
    pub(super) fn assign(&mut self, band: &Tiles, sets: &[Cells]) -> usize {
        self.count = sets.iter().map(Vec::len).sum();
        let plot = |&(tile, cells): &(usize, u64)| Plot {
            low_cells: cells as u32,
            high_cells: (cells >> 32) as u32,
            tile: tile as u32,
            count: self.count as u32,
        };
        let plots = Vec::from_iter(sets.iter().flatten().map(plot));
        band.engine().make_room::<Plot>(&mut self.table, self.count);
        band.engine().write(&self.table, 0, &plots);
        self.count
    }

    pub(super) fn run(&self, band: &Tiles, kernel: &'static str, given: Bindings) {
        let [] = band.run_groups(
            kernel,
            self.count.div_ceil(64),
            &[given, bind![plots = self.table]].concat(),
        );
    }

    /// A copy of `source` on the `solved` tiles, with what `kernel` writes to `out` in the plots.
    pub(super) fn change(
        &self,
        [band, solved]: [&Tiles; 2],
        source: &Field,
        kernel: &'static str,
        given: Bindings,
    ) -> Field {
        let out = solved.map("copy", bind![source]);
        self.run(band, kernel, &[given, bind![out]].concat());
        out
    }
}
