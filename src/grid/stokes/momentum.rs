//! Keeps the momentum of runny liquid, as set out in `shaders/stokes/momentum.wgsl`.

use glam::DVec3;

use super::drift::{Piece, TileSums};
use super::masks::Masks;
use super::plots::Plots;
use super::problem::{Problem, Solution};
use super::survey::Survey;
use super::territories::territories;
use super::weights::Weights;
use crate::gpu::{Bindings, Buffer, Field, GpuError, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Span, Tiles, fields};
use crate::scene::Scene;

/// A velocity and a spin.
type Drift = [[f32; 4]; 2];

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
    plots: Plots,
    sums: Buffer,
    /// For each plot, the rigid motion to take out of its liquid, about its tile's corner.
    drifts: Buffer,
}

impl Keeper {
    /// Only if some liquid is runny, or has tension with another.
    pub fn new(band: &Tiles, scene: &Scene) -> Option<Self> {
        (scene.has_runny_liquid() || !scene.interfaces.is_empty()).then(|| {
            let [sums, drifts] = [(); 2].map(|()| band.engine().buffer::<TileSums>(1));
            Self { has_suction: scene.has_suction(), plots: Plots::new(band), sums, drifts }
        })
    }

    /// `fields` has what `plot_sums` reads. Gravity has added `fall`, in cells/s.
    pub fn correct(
        &mut self,
        problem: &mut Problem,
        tiles @ [band, _]: [&Tiles; 2],
        (masks, survey, fields): (&Masks, &Survey, Bindings),
        (span, fall): (Span, DVec3),
    ) -> Result<(), GpuError> {
        let (engine, territories) = (band.engine(), territories(band, &survey.pieces));
        let count = self.plots.assign(band, &territories);
        if count == 0 {
            return Ok(());
        }
        engine.make_room::<TileSums>(&mut self.sums, count);
        engine.make_room::<Drift>(&mut self.drifts, count);
        let own = bind![
            sums = self.sums,
            drifts = self.drifts,
            missed = problem.missed,
            predicted = problem.predicted
        ];
        let inputs = [fields, own].concat();
        self.plots.run(band, "plot_sums", &inputs);
        let (sums, mut drifts) = (engine.read::<TileSums>(&self.sums, count)?, Vec::new());
        for territory in &territories {
            let own = &sums[drifts.len()..][..territory.len()];
            drifts.extend(self.drifts(territory, own, masks, (span, fall)));
        }
        engine.write(&self.drifts, 0, &drifts);
        problem.predicted = self.plots.change(tiles, &problem.predicted, "remove_drift", &inputs);
        Ok(())
    }

    /// Of one body, whose `plots` have these `sums`.
    fn drifts(
        &self,
        plots: &[(usize, u64)],
        sums: &[TileSums],
        masks: &Masks,
        (span, fall): (Span, DVec3),
    ) -> Vec<Drift> {
        let (layout, tile) = (masks.layout, |plot: &(usize, u64)| &masks.tiles[plot.0]);
        let corner = |plot: &(usize, u64)| (tile(plot).tile.place * layout.side()).as_dvec3();
        let touches =
            plots.iter().zip(sums).any(|(plot, sums)| sums.has_mass() && tile(plot).touches);
        let body = Piece {
            dimension: layout.dimension,
            tiles: plots.iter().map(corner).zip(sums).collect(),
            is_draining: touches && self.has_suction,
            can_turn: !touches && layout.period.max_element() == 0,
        };
        let [velocity, spin] = body.drift(span.ratio() * span.carried_time() / span.dt(), fall);
        let drift = |plot| {
            [velocity + spin.cross(corner(plot)), spin].map(|it| it.as_vec3().extend(0.0).into())
        };
        plots.iter().map(drift).collect()
    }
}
