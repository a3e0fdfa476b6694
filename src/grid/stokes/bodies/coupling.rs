//! The free solids' unknowns in either form of the solve, as set out in `shaders/stokes/coupling.wgsl`.

use nalgebra::{DMatrix, DVector};

use super::immersion::Immersed;
use super::scale::{Packed, Scale, packed, unpacked};
use super::tables::{CouplingTables, Link, Role};
use crate::gpu::{Buffer, Field, GpuError, Resource, bind};
use crate::grid::storage::{Tiles, Units};
use crate::rigid::{Matrix, Response, Twist};
use crate::scene::Scene;

type Given<'a> = &'a [(&'static str, Resource)];

/// The threads in a workgroup of a kernel that has one for each solid.
const GROUP: usize = 32;

/// What a cycle or a stress is for.
#[derive(Clone, Copy)]
pub(crate) enum Sense {
    /// `b − A x`, or a stress that is to be a solution.
    Residual = 1,
    /// `A x`.
    Image = -1,
    /// A direction of conjugate gradients.
    Direction = 0,
}

pub(crate) struct Coupling {
    tables: CouplingTables,
    grip: Field,
    scale: Scale,
    /// Each body's `R`; and for each wet island, its place in the response, `G` and `G b`.
    resistances: Vec<Matrix>,
    islands: Vec<(usize, DMatrix<f64>, DVector<f64>)>,
}

impl Coupling {
    /// Puts the `response` on the GPU, with a first guess. `gains` has the change of twist that is expected of each
    /// body. Only the flux form `relaxes`.
    pub fn new(
        tables: &mut CouplingTables,
        tiles: &Tiles,
        (immersed, response): (Immersed, &Response),
        (gains, relaxes): (&[Twist], bool),
        (scene, units): (&Scene, &Units),
    ) -> Self {
        let (engine, scale) = (tiles.engine(), Scale::new(units, scene.dimension()));
        let resistance =
            |index: usize| response.immersions[index].filter(|_| relaxes).map(|it| it.resistance);
        let resistances =
            Vec::from_iter((0..response.bodies.len()).map(|it| resistance(it).unwrap_or_default()));
        let (mut roles, mut links) = (vec![Role::default(); tables.count], Vec::new());
        let (mut guesses, mut islands) = (vec![Packed::default(); tables.count], Vec::new());
        for (number, island) in
            response.islands.iter().enumerate().filter(|(_, it)| response.is_wet(it))
        {
            let (mobility, drift) = island.mobility(|member| resistances[member]);
            let expected = |it: usize| response.expected[it] + resistances[it] * gains[it];
            let guess = &drift + &mobility * island.gather(expected);
            let added =
                |it: usize| response.immersions[it].map_or(Matrix::zeros(), |it| it.added_mass);
            let unstressed = if relaxes { island.own_mobilities(added) } else { Vec::new() };
            for (place, &member) in island.members.iter().enumerate() {
                let (body, first_link) = (&response.bodies[member], links.len() as u32);
                let velocity = |all: &DVector<f64>| {
                    packed(&all.fixed_rows::<6>(6 * place).component_div(&scale.velocity))
                };
                links.extend(island.members.iter().enumerate().map(|(column, &other)| {
                    let block = mobility.fixed_view::<6, 6>(6 * place, 6 * column).into();
                    Link::new(
                        &response.bodies[other],
                        place == column,
                        [block, resistances[other]],
                        &scale,
                    )
                }));
                let (chunks, alpha) =
                    (&tables.patches.ranges[member], immersed.bodies[member].map(|it| it.alpha));
                guesses[body.solid] = velocity(&guess);
                roles[body.solid] = Role {
                    drift: velocity(&drift),
                    mobility: scale.mobility(&unstressed.get(place).copied().unwrap_or_default()),
                    first_chunk: chunks.start as u32,
                    end_chunk: chunks.end as u32,
                    first_link,
                    end_link: links.len() as u32,
                    ..Role::new(scene, body, alpha)
                };
            }
            islands.push((number, mobility, drift));
        }
        engine.make_room::<Link>(&mut tables.links, links.len());
        engine.write(&tables.links, 0, &links);
        engine.write(&tables.roles, 0, &roles);
        engine.write(&tables.changes, 0, &guesses);
        Self { tables: tables.clone(), grip: immersed.grip, scale, resistances, islands }
    }

    /// `given`, and then all of its own.
    fn with(&self, given: Given) -> Vec<(&'static str, Resource)> {
        let CouplingTables { patches, sums, roles, links, changes, direction, reports, .. } =
            &self.tables;
        let own = bind![
            grip = self.grip,
            chunk_impulses = sums[0],
            roles,
            links,
            changes,
            direction,
            reports
        ];
        [given, own, &patches.bindings()].concat()
    }

    fn sum_chunks(&self, tiles: &Tiles, kernel: &'static str, given: Given) {
        let inputs = self.with(&[given, bind![partials = self.tables.sums[0]]].concat());
        let [] = tiles.run_groups(kernel, self.tables.patches.chunk_count(), &inputs);
    }

    fn for_each_solid(&self, tiles: &Tiles, kernel: &'static str, given: Given) {
        let [] = tiles.run_groups(kernel, self.tables.count / GROUP, &self.with(given));
    }

    /// `source`, with the flux that the solution's `U` adds.
    pub fn carried(&self, tiles: &Tiles, source: &Field) -> Field {
        tiles.map("carry_flux", &self.with(bind![source]))
    }

    /// `wall`, with the solids' new velocities.
    pub fn walls(&self, band: &Tiles, wall: &Field) -> Field {
        band.map("carry_walls", &self.with(bind![wall]))
    }

    /// Adds the solids' part of the flux form's first guess to `x`, and of its `metric`.
    pub fn begin(&self, tiles: &Tiles, x: &Field, metric: &Field) -> Field {
        let x = self.carried(tiles, x);
        self.for_each_solid(tiles, "open_ledger", bind![x, metric]);
        x
    }

    /// The same, for an `x` that has its own `U`.
    pub fn resume(&self, tiles: &Tiles, x: &Field, metric: &Field) {
        self.end(tiles, x);
        self.for_each_solid(tiles, "open_ledger", bind![x, metric]);
    }

    /// Takes the solution's `U` from the flux form's `x`.
    pub fn end(&self, tiles: &Tiles, x: &Field) {
        self.for_each_solid(tiles, "close_ledger", bind![x]);
    }

    /// Relaxes the solids against a cycle that has reached `x`. `given` has that, the `trial` vector, the `predicted` flux, the
    /// `rhs` and the finest operator. Returns `x` and `rhs` with the solids' part, and a field that holds only its ledger.
    pub fn relax(&self, tiles: &Tiles, given: Given, sense: Sense) -> ([Field; 2], Field) {
        let given = [given, bind![sense = tiles.engine().constant(sense as i32 as f32)]].concat();
        self.sum_chunks(tiles, "body_residual", &given);
        let [ledger] = tiles.run_groups("relax_bodies", 1, &self.with(&given));
        (tiles.run("carry_cycle", &self.with(&given)), ledger)
    }

    /// The coarse levels' `mobility`, `material` and `stiffness`, from the finest level's, which are `given`.
    pub fn stand_in(&self, tiles: &Tiles, given: Given) -> [Field; 3] {
        let [mobility, standing] = tiles.run("stand_in_faces", &self.with(given));
        let [stiffness, material] =
            tiles.run("stand_in_stresses", &[bind![mobility, standing], given].concat());
        [mobility, material, stiffness]
    }

    /// The finest level's taper, from the stand-in's `taper` and the true `inertia`, which are `given`.
    pub fn tapered(&self, tiles: &Tiles, given: Given) -> Field {
        tiles.map("taper_to_liquid", &self.with(given))
    }

    /// Finds the `U` that goes with a stress, in the stress form.
    pub fn respond(&self, tiles: &Tiles, [normal_stress, shear_stress]: [&Field; 2], sense: Sense) {
        self.sum_chunks(tiles, "body_impulse", bind![normal_stress, shear_stress]);
        let changes = if matches!(sense, Sense::Direction) {
            &self.tables.direction
        } else {
            &self.tables.changes
        };
        let sense = tiles.engine().constant(sense as i32 as f32);
        let [] = tiles.run_groups("respond_bodies", 1, &self.with(bind![changes, sense]));
    }

    /// Takes a step of conjugate gradients along the last direction.
    pub fn advance(&self, tiles: &Tiles, scalars: &Buffer) {
        self.for_each_solid(tiles, "advance_bodies", bind![scalars]);
    }

    /// Each body's `U` and the impulse of the solution's stress on it, in one round trip.
    pub fn read(
        &self,
        tiles: &Tiles,
        [normal_stress, shear_stress]: [&Field; 2],
        response: &Response,
    ) -> Result<[Vec<Twist>; 2], GpuError> {
        self.sum_chunks(tiles, "body_impulse", bind![normal_stress, shear_stress]);
        let [] = tiles.run_groups("report_bodies", 1, &self.with(&[]));
        let reports: Vec<[Packed; 2]> =
            tiles.engine().read(&self.tables.reports, self.tables.count)?;
        let [changes, mut pushes] =
            [(0, self.scale.velocity), (1, self.scale.impulse)].map(|(part, unit)| {
                Vec::from_iter(
                    response
                        .bodies
                        .iter()
                        .map(|it| unpacked(&reports[it.solid][part]).component_mul(&unit)),
                )
            });
        // The stress on a solid's skin has the solve's error many times over. One more relaxation would take that out.
        let mut relaxed = vec![Twist::zeros(); changes.len()];
        for (number, mobility, drift) in &self.islands {
            let island = &response.islands[*number];
            let held = island.gather(|it| pushes[it] + self.resistances[it] * changes[it]);
            island.scatter(
                &(drift + mobility * held - island.gather(|it| changes[it])),
                &mut relaxed,
            );
        }
        (0..pushes.len()).for_each(|it| pushes[it] -= self.resistances[it] * relaxed[it]);
        Ok([changes, pushes])
    }
}
