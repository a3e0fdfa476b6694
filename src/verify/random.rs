//! Seeded random scenes keep the laws that hold for any scene.

use fastrand::Rng;

use super::invariants::vector;
use super::rows::{Run, component, greatest};
use super::{Case, CaseError, Check, Findings, Trial};
use crate::measurements::{Audit, Measurements};
use crate::scene::Scene;

pub(super) const CASES: &[Case] = &[Case { name: "random-scenes", run: random_scenes }];

/// Of the domain, whose middle is at x = 0, in metres and in cells.
const SIZE: f64 = 0.05;
const CELLS: [u32; 2] = [40, 20];
const GRAVITY: f64 = 9.81;

/// What a scene has beside its drops and its pool, which decides the laws that can be checked.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Periodic sides and a slip floor, so nothing pushes along x.
    Open,
    /// Walls and solids, which do no work.
    Closed,
    /// Those and an inflow.
    Poured,
}

struct Draft {
    random: Rng,
    dimension: usize,
    /// -1 for the mirror image.
    side: f64,
}

impl Draft {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.random.f64()
    }

    fn vector(&mut self, across: f64, [low, high]: [f64; 2]) -> String {
        let x = self.side * self.between(-across, across);
        vector([x, self.between(low, high), self.between(-across, across)], self.dimension)
    }

    /// From water to pitch. A third have a yield stress.
    fn material(&mut self, tension: f64) -> String {
        let (density, viscosity) =
            (self.between(800.0, 1400.0), 10_f64.powf(self.between(-3.0, 2.0)));
        let yield_stress = format!(", yield_stress = {}", self.between(2.0, 40.0));
        let law = if self.random.u8(..3) == 0 { &yield_stress } else { "" };
        format!(
            "{{ density = {density}, viscosity = {viscosity}, surface_tension = {tension}{law} }}"
        )
    }

    fn ball(&mut self, heights: [f64; 2], radii: [f64; 2]) -> String {
        let centre = self.vector(0.25 * SIZE, heights.map(|it| it * SIZE));
        format!(
            "shape.sphere = {{ center = {centre}, radius = {} }}",
            SIZE * self.between(radii[0], radii[1])
        )
    }

    fn scene(&mut self, kind: Kind, tension: f64) -> String {
        let [min, max] = [[-0.5, 0.0, -0.5], [0.5, 1.0, 0.5]]
            .map(|it| vector(it.map(|x| x * SIZE), self.dimension));
        let walls = match kind {
            Kind::Open => "{ x = 'periodic', y = 'slip' }",
            _ => ["'slip'", "'no-slip'"][self.random.usize(..2)],
        };
        let walls =
            walls.replace(" }", if self.dimension == 3 { ", z = 'periodic' }" } else { " }" });
        let mut scene = format!(
            "domain = {{ min = {min}, max = {max}, resolution = {}, walls = {walls} }}\ntime.end = 0.15\nmaterials.a = {}\n",
            CELLS[self.dimension - 2],
            self.material(tension)
        );
        let second = if self.random.bool() { "a" } else { "b" };
        if second == "b" {
            scene += &format!("materials.b = {}\n", self.material(tension));
        }
        if self.random.bool() {
            scene += &format!(
                "[[liquid]]\nmaterial = 'a'\nshape.implicit = 'y - {}'\n",
                SIZE * self.between(0.1, 0.2)
            );
        }
        for name in ["a", second] {
            let (shape, velocity) =
                (self.ball([0.45, 0.65], [0.1, 0.17]), self.vector(0.3, [-0.3, 0.1]));
            scene += &format!("[[liquid]]\nmaterial = '{name}'\n{shape}\nvelocity = {velocity}\n");
        }
        for _ in 0..if kind == Kind::Open { 0 } else { self.random.u8(1..3) } {
            scene += &format!("[[solid]]\n{}\n", self.ball([0.0, 0.2], [0.07, 0.15]));
        }
        if kind == Kind::Poured {
            let (centre, velocity) =
                (self.vector(0.25 * SIZE, [0.9 * SIZE; 2]), self.vector(0.05, [-0.4, -0.1]));
            let diameter = SIZE * self.between(0.15, 0.2);
            scene += &format!(
                "[[inflow]]\nmaterial = '{second}'\ncenter = {centre}\nvelocity = {velocity}\ndiameter = {diameter}\nwobble = 0\n"
            );
        }
        scene
    }
}

fn audit(row: &Measurements, value: impl Fn(Audit) -> f64) -> f64 {
    row.audit.map_or(f64::NAN, value)
}

/// A run of a scene with two materials, and the greatest errors in either one's volume: in any row, and as any frame exports it and draws it.
fn run_with_materials(trial: &Trial, scene: &Scene) -> Result<(Run, [f64; 3]), CaseError> {
    let mut simulation = trial.simulation(scene)?;
    let (mut rows, mut errors) = (vec![simulation.measurements().clone()], [0.0; 3]);
    while !simulation.is_finished() {
        let (row, first) = (simulation.step()?.clone(), &rows[0]);
        let snapshot = simulation.frame().map(|_| simulation.snapshot()).transpose()?;
        // Only the second is poured.
        for (material, poured) in [0.0, row.volume_expected - first.volume].into_iter().enumerate()
        {
            let error =
                |volume: f64| (volume / (first.material_volumes[material] + poured) - 1.0).abs();
            let shown = snapshot
                .as_ref()
                .map(|it| [it.exported_volume_of(material), it.volume_of(material)]);
            let volumes =
                [row.material_volumes[material]].into_iter().chain(shown.into_iter().flatten());
            errors
                .iter_mut()
                .zip(volumes)
                .for_each(|(most, it)| *most = greatest([*most, error(it)]));
        }
        rows.push(row);
    }
    Ok((Run(rows), errors))
}

/// The errors in volume, momentum, energy, symmetry and the materials' volumes, where each law applies.
fn errors(trial: &Trial, seed: u64) -> Result<[Option<f64>; 7], CaseError> {
    let kind = [Kind::Open, Kind::Closed, Kind::Poured][seed as usize % 3];
    let (dimension, tension) =
        (if seed % 8 == 7 { 3 } else { 2 }, if seed % 4 == 2 { 0.0 } else { 0.05 });
    let [text, mirrored] = [1.0, -1.0]
        .map(|side| Draft { random: Rng::with_seed(seed), dimension, side }.scene(kind, tension));
    let (scene, mirrored) = (trial.scene(&text, &[])?, trial.run(&mirrored, &[])?);
    let (own, materials) = match scene.materials.len() {
        1 => (trial.run(&text, &[])?, None),
        _ => run_with_materials(trial, &scene).map(|(run, errors)| (run, Some(errors)))?,
    };
    let first = own.first();
    let energy = |row: &Measurements| {
        row.kinetic_energy + audit(row, |it| it.potential_energy + tension * it.surface_area)
    };
    let momentum = |row: &Measurements| audit(row, |it| it.momentum[0]);
    // The momentum that it would have if all of its energy were in its motion.
    let mass = audit(first, |it| it.potential_energy) / (GRAVITY * component(first.centroid, 1));
    let scale = (2.0 * mass * energy(first)).sqrt();
    let [ahead, other] = [&own, &mirrored].map(|run| move |time: f64| run.at(time, momentum));
    let asymmetry = greatest(
        (1..=4).map(|frame| f64::from(frame) / 30.0).map(|time| (ahead(time) + other(time)).abs()),
    );
    Ok([
        Some(own.greatest(|row| row.volume_error().abs())),
        (kind == Kind::Open)
            .then(|| own.greatest(|row| (momentum(row) - momentum(first)).abs()) / scale),
        (kind != Kind::Poured)
            .then(|| own.greatest(energy).max(mirrored.greatest(energy)) / energy(first) - 1.0),
        Some(asymmetry / scale),
        materials.map(|it| it[0]),
        materials.map(|it| it[1]),
        materials.map(|it| it[2]),
    ])
}

fn random_scenes(trial: &Trial) -> Result<Findings, CaseError> {
    // The last two of the quick set throw spikes of water that are one cell wide.
    let seeds = if trial.full { Vec::from_iter(0..200) } else { vec![0, 1, 2, 34, 69] };
    let found: Vec<_> = seeds.iter().map(|&seed| errors(trial, seed)).collect::<Result<_, _>>()?;
    // The limits for nine scenes in ten, and for all. A splash magnifies any difference, so a few stand out.
    let laws = [
        ("error in the volume", [0.001, 0.001], "mass"),
        ("change of momentum", [0.03, 0.05], "momentum"),
        ("gain of energy", [0.01, 0.05], "energy"),
        ("momentum beside the mirror image's", [0.01, 0.1], "symmetry"),
        ("error in a material's volume", [0.001, 0.001], "mass"),
        ("error in what is exported of it", [0.02, 0.02], "mass"),
        ("error in what is drawn of it", [0.02, 0.02], "mass"),
    ];
    let mut checks = Vec::new();
    for (law, (quantity, limits, source)) in laws.into_iter().enumerate() {
        let own = seeds.iter().zip(&found).filter_map(|(&seed, it)| Some((seed, it[law]?.abs())));
        let mut own = Vec::from_iter(own);
        own.sort_by(|a, b| b.1.total_cmp(&a.1));
        let ranks = [("nine in ten", own.len() / 10), ("all", 0)];
        for ((share, rank), limit) in ranks.into_iter().zip(limits) {
            let (seed, error) = own.get(rank).copied().unwrap_or((0, f64::NAN));
            let quantity = format!("{quantity}, {share} (seed {seed})");
            checks.push(Check::absolute(quantity, error, 0.0, limit).from(source));
        }
    }
    Ok(Findings::from_iter(checks))
}
