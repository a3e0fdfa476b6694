//! Measures the liquid on each free solid, as set out in `shaders/stokes/immersion.wgsl`.

use glam::{DVec3, IVec3};

use super::coupling::CouplingTables;
use super::scale::{Packed, Scale, unpacked};
use crate::gpu::{Bindings, Field, GpuError, bind};
use crate::grid::stokes::weights::Weights;
use crate::grid::storage::{Fields, Span, Tiles, Units};
use crate::rigid::{Body, Immersion, Matrix, Twist, parts, twist};
use crate::scene::Scene;

/// What is known before the solve, if any free solid touches the liquid.
pub(crate) struct Immersed {
    pub(super) grip: Field,
    pub(super) reach: Field,
    /// One for each body that does.
    pub bodies: Vec<Option<Wetting>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Wetting {
    pub immersion: Immersion,
    /// One of its tiles, as a place in the solve's list.
    pub tile: usize,
    /// The impulse of its contact lines, in the solver's units.
    pub pull: DVec3,
    /// The mean `μ Δt / (ρ h²)` of the liquid on it.
    pub(super) alpha: f64,
}

impl Immersed {
    /// `claimed` has each body's tiles. `fields` has the surface's, the solids' and the predicted flux.
    pub fn survey(
        tables: &mut CouplingTables,
        solved: &Tiles,
        (weights, fields): (&Weights, Bindings),
        (bodies, claimed): (&[Body], &[Vec<IVec3>]),
        (scene, units, span): (&Scene, &Units, Span),
    ) -> Result<Option<Self>, GpuError> {
        let Some(grip) = weights.grip.clone().filter(|_| claimed.iter().any(|it| !it.is_empty()))
        else {
            return Ok(None);
        };
        let CouplingTables { patches, sums, .. } = tables;
        patches.assign(solved, bodies, claimed);
        let freedoms: &[usize] =
            if scene.dimension() == 2 { &[0, 1, 5] } else { &[0, 1, 2, 3, 4, 5] };
        let (engine, rows) = (solved.engine(), 2 * freedoms.len() + 2);
        let (count, weights) = (patches.chunk_count() * rows, weights.named().bindings());
        let reach = solved.map("find_reach", &weights);
        engine.make_room::<[Packed; 2]>(sums, count);
        let inputs =
            [&weights, fields, &patches.bindings(), bind![reach, partials = sums]].concat();
        let [] = solved.run_groups("survey_immersion", count, &inputs);
        let partials: Vec<[Packed; 2]> = engine.read(sums, count)?;

        let scale = Scale::new(units, scene.dimension());
        let fall = twist(span.dt() * scene.gravity.mean([span.start, span.end]), DVec3::ZERO);
        let wetting = |(index, body): (usize, &Body)| {
            let sum = |row: usize, part: usize| -> Twist {
                patches.ranges[index]
                    .clone()
                    .map(|chunk| unpacked(&partials[chunk * rows + row][part]))
                    .sum()
            };
            let matrix = |first: usize, part: usize| {
                let mut own = Matrix::zeros();
                (first..)
                    .zip(freedoms)
                    .for_each(|(row, &column)| own.set_column(column, &sum(row, part)));
                scale.mass(&(0.5 * (own + own.transpose())))
            };
            let [viscous, added_mass, film, borne] =
                [(0, 0), (0, 1), (freedoms.len(), 0), (freedoms.len(), 1)]
                    .map(|(first, part)| matrix(first, part));
            let [momentum, pull] = [0, 1].map(|part| sum(rows - 2, part));
            let (areas, inertia) = (sum(rows - 1, 0), body.inertia(body.free(scene)));
            let immersion = Immersion {
                burden: film + bearable(borne, inertia + film),
                impulse: (momentum + pull).component_mul(&scale.impulse) - film * body.twist()
                    + borne * fall,
                added_mass,
                resistance: viscous + added_mass,
            };
            let alpha = if areas[0] > 0.0 { areas[1] / areas[0] } else { 0.0 };
            Some(Wetting {
                immersion,
                tile: patches.first_tiles[index]?,
                pull: parts(&pull)[0],
                alpha,
            })
        };
        Ok(Some(Self { grip, reach, bodies: bodies.iter().enumerate().map(wetting).collect() }))
    }
}

/// As much of a `burden`, which may be negative, as leaves a body half of its `inertia`. A light body hardly misses the rest,
/// beside the liquid that it sets moving.
fn bearable(burden: Matrix, inertia: Matrix) -> Matrix {
    let mut shares = (0..4).map(|halvings| 0.5_f64.powi(halvings));
    burden
        * shares.find(|&share| (0.5 * inertia + share * burden).cholesky().is_some()).unwrap_or(0.0)
}
