//! Measures the liquid on each free solid, as set out in `shaders/stokes/immersion.wgsl`.

use glam::{DVec3, IVec3};

use super::scale::{Packed, Scale, unpacked};
use super::tables::CouplingTables;
use crate::gpu::{Bindings, Field, GpuError, bind};
use crate::grid::stokes::weights::Weights;
use crate::grid::storage::{Span, Tiles, Units};
use crate::rigid::{Body, Immersion, Matrix, Twist, twist};
use crate::scene::Scene;

/// What is known before the solve, if any free solid touches the liquid.
pub(crate) struct Immersed {
    pub(super) grip: Field,
    /// One for each body that does.
    pub bodies: Vec<Option<Wetting>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Wetting {
    pub immersion: Immersion,
    /// One of its tiles, as a place in the solve's list.
    pub tile: usize,
    /// The mean `μ Δt / (ρ h²)` of the liquid on it.
    pub(super) alpha: f64,
}

impl Immersed {
    /// `claimed` has each body's tiles. `fields` has the weights', the surface's, the solids' and the predicted flux.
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
        let (engine, chunks, columns) = (solved.engine(), patches.chunk_count(), freedoms.len());
        // Each kernel, its rows, and the twists in each of those.
        let kernels =
            [("body_resistance", columns, 1), ("body_masses", columns, 3), ("body_loads", 1, 3)];
        let inputs = [fields, &patches.bindings()].concat();
        for ((kernel, rows, width), partials) in kernels.into_iter().zip(&mut *sums) {
            engine.make_room::<Packed>(partials, chunks * rows * width);
            let [] =
                solved.run_groups(kernel, chunks * rows, &[&inputs[..], bind![partials]].concat());
        }
        let counts = kernels.map(|(_, rows, width)| chunks * rows * width);
        let partials: Vec<Vec<Packed>> = engine.read_all(sums.iter().zip(counts))?;

        let scale = Scale::new(units, scene.dimension());
        let fall = twist(span.fall(scene), DVec3::ZERO);
        let wetting = |(index, body): (usize, &Body)| {
            let sum = |kernel: usize, row: usize, part: usize| -> Twist {
                let (_, rows, width) = kernels[kernel];
                let own =
                    |chunk: usize| unpacked(&partials[kernel][(chunk * rows + row) * width + part]);
                patches.ranges[index].clone().map(own).sum()
            };
            let matrix = |(kernel, part): (usize, usize)| {
                let mut own = Matrix::zeros();
                freedoms
                    .iter()
                    .enumerate()
                    .for_each(|(row, &column)| own.set_column(column, &sum(kernel, row, part)));
                scale.mass(&(0.5 * (own + own.transpose())))
            };
            let [viscous, added_mass, film, borne] = [(0, 0), (1, 0), (1, 1), (1, 2)].map(matrix);
            let [momentum, pull, areas] = [0, 1, 2].map(|part| sum(2, 0, part));
            let inertia = body.inertia(body.free(scene));
            let moved = bearable(borne, inertia + film);
            let immersion = Immersion {
                burden: film + moved,
                impulse: (momentum + pull).component_mul(&scale.impulse) - film * body.twist()
                    + borne * fall
                    + moved * body.gain(span.carried_time()),
                added_mass,
                resistance: viscous + added_mass,
            };
            let alpha = if areas[0] > 0.0 { areas[1] / areas[0] } else { 0.0 };
            Some(Wetting { immersion, tile: patches.first_tiles[index]?, alpha })
        };
        Ok(Some(Self { grip, bodies: bodies.iter().enumerate().map(wetting).collect() }))
    }
}

/// As much of a `burden`, which may be negative, as leaves a body half of its `inertia`. A light body hardly misses the rest,
/// beside the liquid that it sets moving.
fn bearable(burden: Matrix, inertia: Matrix) -> Matrix {
    let mut shares = (0..4).map(|halvings| 0.5_f64.powi(halvings));
    burden
        * shares.find(|&share| (0.5 * inertia + share * burden).cholesky().is_some()).unwrap_or(0.0)
}
