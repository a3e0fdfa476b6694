//! Keeps the momentum of runny liquid, as set out in `shaders/stokes/momentum.wgsl`.

use super::drift::{Group, TileSums};
use super::masks::{Masks, TileMasks};
use super::problem::{Problem, Solution};
use super::weights::Weights;
use crate::gpu::{Bindings, Buffer, Field, GpuError, bind, uniform};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Span, TILE_CELLS, Tiles, connected, fields};
use crate::scene::Scene;

/// The errors fall fast as a body of liquid spans more cells. With more tiles than this round it, they are not worth finding.
const MOST_TILES: usize = 1024;

uniform! {
    /// The rigid motion to take out of a tile's liquid, about the tile's corner.
    struct Drift {
        velocity: [f32; 4],
        spin: [f32; 4],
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
    chosen: Buffer,
    sums: Buffer,
    drifts: Buffer,
}

impl Keeper {
    /// Only if some liquid is runny.
    pub fn new(band: &Tiles, scene: &Scene) -> Option<Self> {
        scene.has_runny_liquid().then(|| {
            let [chosen, sums, drifts] = [(); 3].map(|()| band.engine().buffer::<TileSums>(1));
            Self { has_suction: scene.has_suction(), chosen, sums, drifts }
        })
    }

    /// `fields` has what `tile_sums` reads.
    pub fn correct(
        &mut self,
        problem: &mut Problem,
        [band, solved]: [&Tiles; 2],
        (masks, fields): (&Masks, Bindings),
        span: Span,
    ) -> Result<(), GpuError> {
        let (engine, layout) = (band.engine(), band.layout);
        let wet = self.sum_tiles(band, masks, fields)?;
        if wet.is_empty() {
            return Ok(());
        }
        let corner = |masks: &TileMasks| (masks.tile.place * layout.side()).as_dvec3();
        let mut drifts = vec![Drift::default(); band.field_length() / TILE_CELLS];
        for members in connected(&layout, &Vec::from_iter(wet.iter().map(|it| it.0.tile.place))) {
            let members = || members.iter().map(|&index| &wet[index]);
            let touches = members().any(|(masks, _)| masks.touches);
            let group = Group {
                dimension: layout.dimension,
                tiles: members().map(|(masks, sums)| (corner(masks), sums)).collect(),
                is_draining: touches && self.has_suction,
                can_turn: !touches && layout.period.max_element() == 0,
            };
            let [velocity, spin] = group.drift(span.ratio() * span.carried_time() / span.dt());
            for (masks, _) in members() {
                let [velocity, spin] = [velocity + spin.cross(corner(masks)), spin]
                    .map(|it| it.as_vec3().extend(0.0).into());
                drifts[masks.tile.slot as usize] = Drift { velocity, spin };
            }
        }
        engine.make_room::<Drift>(&mut self.drifts, drifts.len());
        engine.write(&self.drifts, 0, &drifts);
        let own = bind![predicted = problem.predicted, drifts = self.drifts];
        problem.predicted = solved.map("remove_drift", &[own, fields].concat());
        Ok(())
    }

    /// The tiles of the smaller bodies of liquid.
    fn sum_tiles<'a>(
        &mut self,
        band: &Tiles,
        masks: &'a Masks,
        fields: Bindings,
    ) -> Result<Vec<(&'a TileMasks, TileSums)>, GpuError> {
        let places = Vec::from_iter(masks.tiles.iter().map(|masks| masks.tile.place));
        let small =
            connected(&band.layout, &places).into_iter().filter(|it| it.len() <= MOST_TILES);
        let (engine, chosen) = (band.engine(), Vec::from_iter(small.flatten()));
        if chosen.is_empty() {
            return Ok(Vec::new());
        }
        let table = Vec::from_iter([&chosen.len()].into_iter().chain(&chosen).map(|&it| it as u32));
        engine.make_room::<u32>(&mut self.chosen, table.len());
        engine.make_room::<TileSums>(&mut self.sums, chosen.len());
        engine.write(&self.chosen, 0, &table);
        let inputs = [fields, bind![chosen = self.chosen, sums = self.sums]].concat();
        let [] = band.run_groups("tile_sums", chosen.len().div_ceil(64), &inputs);
        let sums: Vec<TileSums> = engine.read(&self.sums, chosen.len())?;
        let tiles = chosen.iter().map(|&number| &masks.tiles[number]).zip(sums);
        Ok(tiles.filter(|(_, sums)| sums.has_mass()).collect())
    }
}
