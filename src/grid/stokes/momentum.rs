//! Keeps the momentum of runny liquid, as set out in `shaders/stokes/momentum.wgsl`.

use glam::DVec3;

use super::drift::{Piece, TileSums};
use super::masks::Masks;
use super::problem::{Problem, Solution};
use super::survey::Survey;
use super::territories::territories;
use super::weights::Weights;
use crate::gpu::{Bindings, Buffer, Field, GpuError, bind, uniform};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Span, Tiles, fields};
use crate::scene::Scene;

uniform! {
    /// Some cells of a tile, and the rigid motion to take out of their liquid, about the tile's corner.
    struct Plot {
        velocity: [f32; 3],
        /// Its place in the band's list.
        tile: u32,
        spin: [f32; 3],
        /// How many plots there are.
        count: u32,
        /// The first two words have a bit for each cell.
        cells: [i32; 4],
    }
}

fields! {
    /// What the last two solves left.
    struct Momenta {
        momentum: Field,
        face_masses: Field,
        earlier_momentum: Field,
        earlier_masses: Field,
    }
}

impl Momenta {
    pub fn unknown(band: &Tiles) -> Self {
        let [momentum, face_masses, earlier_momentum, earlier_masses] =
            [(); 4].map(|()| band.zeros());
        Self { momentum, face_masses, earlier_momentum, earlier_masses }
    }

    pub fn next(
        &self,
        band: &Tiles,
        solution: &Solution,
        weights: &Weights,
        solids: &Solids,
    ) -> Self {
        let named = [weights.named(), solids.named()].map(|it| it.bindings()).concat();
        let inputs = [&named[..], bind![flux = solution.flux]].concat();
        self.before(band.run("find_momentum", &inputs))
    }

    /// As if `earlier` were the solve before.
    pub fn after(self, earlier: &Self) -> Self {
        earlier.before([self.momentum, self.face_masses])
    }

    fn before(&self, [momentum, face_masses]: [Field; 2]) -> Self {
        let [earlier_momentum, earlier_masses] =
            [&self.momentum, &self.face_masses].map(Field::clone);
        Self { momentum, face_masses, earlier_momentum, earlier_masses }
    }
}

/// Finds each body's drift, and takes it out.
pub(crate) struct Keeper {
    has_suction: bool,
    plots: Buffer,
    sums: Buffer,
}

impl Keeper {
    /// Only if some liquid is runny.
    pub fn new(band: &Tiles, scene: &Scene) -> Option<Self> {
        scene.has_runny_liquid().then(|| {
            let [plots, sums] = [(); 2].map(|()| band.engine().buffer::<TileSums>(1));
            Self { has_suction: scene.has_suction(), plots, sums }
        })
    }

    pub fn bytes(&self) -> u64 {
        self.plots.bytes() + self.sums.bytes()
    }

    /// `fields` has what `plot_sums` reads. Gravity has added `fall`, in cells/s.
    pub fn correct(
        &mut self,
        problem: &mut Problem,
        [band, solved]: [&Tiles; 2],
        (masks, survey, fields): (&Masks, &Survey, Bindings),
        (span, fall): (Span, DVec3),
    ) -> Result<(), GpuError> {
        let (engine, territories) = (band.engine(), territories(band, &survey.pieces));
        let count = territories.iter().map(Vec::len).sum();
        if count == 0 {
            return Ok(());
        }
        let mut plots = Vec::from_iter(territories.iter().flatten().map(|&(tile, mask)| {
            let cells = [mask as i32, (mask >> 32) as i32, 0, 0];
            Plot { tile: tile as u32, count: count as u32, cells, ..Plot::default() }
        }));
        engine.make_room::<Plot>(&mut self.plots, count);
        engine.make_room::<TileSums>(&mut self.sums, count);
        engine.write(&self.plots, 0, &plots);
        let inputs =
            [fields, bind![plots = self.plots, sums = self.sums, missed = problem.missed]].concat();
        let [] = band.run_groups("plot_sums", count.div_ceil(64), &inputs);
        let sums: Vec<TileSums> = engine.read(&self.sums, count)?;

        let mut first = 0;
        for territory in &territories {
            let own = first..first + territory.len();
            self.find_drift(&mut plots[own.clone()], &sums[own.clone()], masks, (span, fall));
            first = own.end;
        }
        engine.write(&self.plots, 0, &plots);
        let out = solved.map("copy", bind![source = problem.predicted]);
        let own = bind![predicted = problem.predicted, out];
        let [] = band.run_groups("remove_drift", count.div_ceil(64), &[&inputs[..], own].concat());
        problem.predicted = out;
        Ok(())
    }

    /// Of one body, whose `plots` have these `sums`.
    fn find_drift(
        &self,
        plots: &mut [Plot],
        sums: &[TileSums],
        masks: &Masks,
        (span, fall): (Span, DVec3),
    ) {
        let (layout, tile) = (masks.layout, |plot: &Plot| &masks.tiles[plot.tile as usize]);
        let corner = |plot: &Plot| (tile(plot).tile.place * layout.side()).as_dvec3();
        let touches =
            plots.iter().zip(sums).any(|(plot, sums)| sums.has_mass() && tile(plot).touches);
        let body = Piece {
            dimension: layout.dimension,
            tiles: plots.iter().map(corner).zip(sums).collect(),
            is_draining: touches && self.has_suction,
            can_turn: !touches && layout.period.max_element() == 0,
        };
        let [velocity, spin] = body.drift(span.ratio() * span.carried_time() / span.dt(), fall);
        for plot in plots {
            [plot.velocity, plot.spin] =
                [velocity + spin.cross(corner(plot)), spin].map(|it| it.as_vec3().into());
        }
    }
}
