//! Liquid with a yield stress starts and stops at once, and stiff liquid passes on its load.

use super::placement::worst;
use super::rows::{Run, component};
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] =
    &[Case { name: "bingham-films", run: films }, Case { name: "stiff-coat", run: stiff_coat }];

/// Its viscosity is 20 and its yield stress 50. The probe takes in all of it.
struct Film {
    name: &'static str,
    density: f64,
    depth: f64,
    cell: f64,
    /// Along the film, and across it.
    gravity: [&'static str; 2],
    end: f64,
    /// For how long the first of those makes it flow, and what it then is.
    flowing: [f64; 2],
}

const STOPPED: Film = Film {
    name: "stopped",
    density: 1200.0,
    depth: 0.01,
    cell: 0.0005,
    gravity: ["9.81*(0.35 - 0.15*sign(t - 1.5))", "-8.5"],
    end: 3.0,
    flowing: [1.5, 4.905],
};
const TIPPED: Film = Film {
    name: "tipped",
    density: 1000.0,
    depth: 0.016,
    cell: 0.001,
    gravity: ["2.5 + 2.5*sign(t - 0.25)", "-8"],
    end: 0.75,
    flowing: [0.5, 5.0],
};
const HELD: Film =
    Film { name: "held", gravity: ["2.8", "-8"], end: 1.0, flowing: [0.0; 2], ..TIPPED };

impl Film {
    /// Its floor is `offset` cells above a grid line.
    fn run(&self, trial: &Trial, fps: u32, offset: f64) -> Result<Run, CaseError> {
        let Self { density, depth, cell, gravity, end, .. } = self;
        let floor = (2.0 + offset) * cell;
        let scene = format!(
            "gravity = {gravity:?}
             domain = {{ min = [0, 0], max = [{}, {}], resolution = 28, walls.x = 'periodic' }}
             time = {{ end = {end}, fps = {fps} }}
             materials.it = {{ density = {density}, viscosity = 20, yield_stress = 50 }}
             solid = [{{ shape.half_space = {{ point = [0, {floor}], normal = [0, 1] }} }}]
             liquid = [{{ material = 'it', shape.half_space = {{ point = [0, {}], normal = [0, 1] }} }}]
             probe = [{{ name = 'all', shape.implicit = 'y - 1' }}]",
            8.0 * cell,
            28.0 * cell,
            floor + depth
        );
        trial.run(&scene, &[])
    }

    /// The mean, when the layer that yields is `sheared` deep.
    fn travel(&self) -> f64 {
        let ([time, gravity], Self { density, depth, .. }) = (self.flowing, self);
        let sheared = depth - 50.0 / (density * gravity);
        time * density * gravity * sheared * sheared * (1.0 - sheared / (3.0 * depth)) / 40.0
    }
}

fn films(trial: &Trial) -> Result<Findings, CaseError> {
    let offsets = || [0.0, 0.31, 0.77].into_iter().take(if trial.full { 3 } else { 1 });
    let speed = |row: &crate::Measurements| component(row.probes[0].velocity, 0);
    let mut checks = Vec::new();
    for fps in [5, 30, 240] {
        for film in [STOPPED, TIPPED] {
            checks.push(worst(offsets(), |offset| {
                let rows = film.run(trial, fps, offset)?.0;
                let travel =
                    rows.windows(2).map(|it| it[1].dt * speed(&it[0]).midpoint(speed(&it[1])));
                let name = format!("travel, {} at {fps} fps", film.name);
                Ok(Check::relative(name, travel.sum(), film.travel(), 0.05).from("Bingham's film"))
            })?);
        }
    }
    checks.push(worst(offsets().flat_map(|it| [(it, 1), (it, 30)]), |(offset, fps)| {
        let fastest = HELD.run(trial, fps, offset)?.greatest(|row| row.max_speed);
        Ok(Check::at_most(
            format!("greatest speed, {}", HELD.name),
            fastest,
            0.001 * HELD.depth,
            1.0,
        )
        .from("min_shear_rate × depth"))
    })?);
    Ok(Findings::from_iter(checks))
}

/// Syrup runs past a pin in a periodic box. The pin has a coat that is 50,000 times as viscous.
const COAT: &str = "
    gravity = [1, 0]
    domain = { min = [-0.016, -0.016], max = [0.016, 0.016], resolution = 32, walls = 'periodic' }
    time = { end = 2, fps = 10 }
    materials.syrup = { density = 1200, viscosity = 6 }
    materials.pitch = { density = 1200, viscosity = 3e5 }
    solid = [{ name = 'pin', shape.sphere = { center = ['offset/1000', 'offset/1700'], radius = 0.003 } }]
    liquid = [
        { material = 'syrup', shape.box = { min = [-1, -1], max = [1, 1] } },
        { material = 'pitch', shape.sphere = { center = ['offset/1000', 'offset/1700'], radius = 0.008 } },
    ]";

fn stiff_coat(trial: &Trial) -> Result<Findings, CaseError> {
    let weight = 1200.0 * (0.032 * 0.032 - std::f64::consts::PI * 0.003 * 0.003);
    let judge = |offset: f64| {
        let run = trial.run(COAT, &[&format!("parameters.offset={offset}")])?;
        let miss = run.greatest(|row| match row.time < 0.1 {
            true => 0.0,
            false => (component(row.loads[0].map(|it| it.force), 0) / weight - 1.0).abs(),
        });
        Ok(Check::absolute("greatest error in the pin's force, as a share", miss, 0.0, 0.02)
            .from("momentum"))
    };
    Ok(Findings::from_iter([worst(
        [0.0, 0.31, 0.77].into_iter().take(if trial.full { 3 } else { 1 }),
        judge,
    )?]))
}
