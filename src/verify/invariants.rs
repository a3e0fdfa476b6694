//! What must not change: rest, momentum and spin, and the volume that a solid displaces.

use super::rows::component;
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[
    Case { name: "bowl", run: bowl },
    Case { name: "free-blob", run: free_blob },
    Case { name: "piston", run: piston },
    Case { name: "channel", run: channel },
];

/// A vector of the scene's dimension.
pub(super) fn vector(components: [f64; 3], dimension: usize) -> String {
    format!("{:?}", &components[..dimension])
}

/// A pool in a round bowl, thick and thin, in 2D and 3D.
fn bowl(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for (dimension, viscosity, level) in
        [(2, 0.0, 0.413), (2, 10.0, 0.62), (3, 0.0, 0.62), (3, 10.0, 0.413)]
    {
        let [min, max, centre, surface, up] =
            [[0.0; 3], [1.0; 3], [0.5; 3], [0.0, level, 0.0], [0.0, 1.0, 0.0]]
                .map(|v| vector(v, dimension));
        let scene = format!(
            "domain = {{ min = {min}, max = {max}, resolution = {} }}
             time.end = 0.5
             materials.it = {{ density = 1000, viscosity = {viscosity} }}
             solid = [{{ shape.sphere = {{ center = {centre}, radius = 0.4 }}, invert = true }}]
             liquid = [{{ material = 'it', shape.half_space = {{ point = {surface}, normal = {up} }} }}]
             probe = [{{ name = 'deep', shape.sphere = {{ center = {}, radius = 0.1 }} }}]",
            if dimension == 2 { 48 } else { 24 },
            vector([0.5, 0.25, 0.5], dimension),
        );
        let run = trial.run(&scene, &[])?;
        let name = |what: &str| format!("{what}, {dimension}D, μ = {viscosity}");
        let speed = run.greatest(|row| row.max_speed) / (9.81 * (level - 0.1)).sqrt();
        checks
            .push(Check::absolute(name("greatest speed in √(gH)"), speed, 0.0, 1e-4).from("rest"));
        let pressure = run.last().probes[0].pressure.unwrap_or(f64::NAN);
        checks.push(
            Check::relative(name("pressure"), pressure, 9810.0 * (level - 0.25), 0.005)
                .from("ρ g depth"),
        );
    }
    Ok(checks.into_iter().collect())
}

/// A weightless ball drifts, and turns through a radian and a half.
fn free_blob(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for (dimension, resolution) in [(2, 64), (3, 32)] {
        let [min, max, centre] =
            [[0.0; 3], [1.0; 3], [0.35, 0.4, 0.5]].map(|v| vector(v, dimension));
        let scene = format!(
            "gravity = {min}
             domain = {{ min = {min}, max = {max}, resolution = {resolution} }}
             time.end = 0.5
             materials.it = {{ density = 1000, viscosity = 2000 }}
             probe = [{{ name = 'all', shape.box = {{ min = {min}, max = {max} }} }}]
             [[liquid]]
             material = 'it'
             shape.sphere = {{ center = {centre}, radius = 0.22 }}
             velocity = ['0.5 - 3*(y - 0.4)', '0.3 + 3*(x - 0.35)'{}]",
            if dimension == 3 { ", 0" } else { "" }
        );
        let run = trial.run(&scene, &[])?;
        let velocity =
            |row: &crate::Measurements| [0, 1].map(|axis| component(row.probes[0].velocity, axis));
        let [u, v] = velocity(run.last());
        let mass = 1000.0 * run.last().volume;
        let inertia = if dimension == 2 { 0.5 } else { 0.4 } * mass * 0.22 * 0.22;
        let spin = ((2.0 * run.last().kinetic_energy - mass * (u * u + v * v)) / inertia).sqrt();
        let travelled = [0, 1].map(|axis| {
            component(run.last().centroid, axis) - component(run.first().centroid, axis)
        });
        let name = |what: &str| format!("{what}, {dimension}D");
        checks.extend([
            Check::relative(name("speed"), u.hypot(v), 0.5_f64.hypot(0.3), 0.005).from("momentum"),
            Check::relative(
                name("distance"),
                travelled[0].hypot(travelled[1]),
                0.25_f64.hypot(0.15),
                0.01,
            )
            .from("momentum"),
            Check::relative(name("spin"), spin, 3.0, 0.02).from("angular momentum"),
        ]);
    }
    Ok(checks.into_iter().collect())
}

/// A plunger a third as wide as its tank goes down at 0.2 m/s, so the liquid beside it rises at 0.1.
fn piston(trial: &Trial) -> Result<Findings, CaseError> {
    let scene = "
        domain = { min = [0, 0], max = [0.9, 1], resolution = 60 }
        time.end = 1
        materials.it = { density = 1000, viscosity = 20 }
        solid = [{ shape.box = { min = [0.3, 0.35], max = [0.6, 2] }, velocity = [0, -0.2] }]
        liquid = [{ material = 'it', shape.half_space = { point = [0, 0.5], normal = [0, 1] } }]
        probe = [{ name = 'above', shape.half_space = { point = [0, 0.5], normal = [0, -1] } }]";
    let run = trial.run(scene, &[])?;
    let checks = [
        Check::relative("liquid lifted", run.last().probes[0].volume, 0.3 * 0.2, 0.01),
        Check::relative("volume", run.last().volume, 0.9 * 0.5 - 0.3 * 0.15, 0.001),
    ];
    Ok(checks.into_iter().map(|check| check.from("displacement")).collect())
}

/// Full channels between a no-slip floor and a slip or no-slip lid, which cuts the last cells.
fn channel(trial: &Trial) -> Result<Findings, CaseError> {
    let scene = "
        gravity = [1, 0]
        domain = { min = [0, 0], max = [1, 0.61], resolution = 30, walls.x = 'periodic' }
        time = { end = 0.2, max_step = 0.02 }
        materials.it = { density = 1, viscosity = 20 }
        liquid = [{ material = 'it', shape.half_space = { point = [0, 2], normal = [0, 1] } }]
        probe = [{ name = 'all', shape.half_space = { point = [0, 2], normal = [0, 1] } }]";
    let lid = |(kind, divisor): (&str, f64)| {
        let run = trial.run(scene, &[&format!("domain.walls.y_max={kind}")])?;
        let (speed, expected) =
            (component(run.last().probes[0].velocity, 0), 0.61 * 0.61 / (divisor * 20.0));
        Ok(Check::relative(format!("mean speed under a {kind} lid"), speed, expected, 0.02)
            .from("Poiseuille flow"))
    };
    [("slip", 3.0), ("no-slip", 12.0)].into_iter().map(lid).collect()
}
