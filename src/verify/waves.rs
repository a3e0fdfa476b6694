//! Neither gravity nor surface tension feeds a wave, or damps it.

use glam::DVec3;

use super::placement::{Placement, worst};
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[
    Case { name: "slosh-energy", run: slosh },
    Case { name: "ringing-drop", run: ringing },
    Case { name: "still-water", run: still_water },
];

/// An inviscid wave of one cell sloshes for ten periods. Each peak of its kinetic energy is `ρ g a² L / 4`.
fn slosh(trial: &Trial) -> Result<Findings, CaseError> {
    const PERIOD: f64 = 1.182;
    let energy = 1000.0 * 9.81 * 0.025 * 0.025 / 4.0;
    let mut found = Vec::new();
    for offset in &[0.44, 0.0, 0.12, 0.31, 0.5, 0.77][..if trial.full { 6 } else { 1 }] {
        let scene = format!(
            "domain = {{ min = [0, 0], max = [1, 0.75], resolution = 40, walls = 'slip' }}
             time = {{ end = 12, fps = 24 }}
             materials.it = {{ density = 1000, viscosity = 0 }}
             liquid = [{{ material = 'it', shape.implicit = 'y - 0.5 - {offset}/40 - 0.025*cos(pi*x)' }}]"
        );
        let run = trial.run(&scene, &[])?;
        let peak = |period: u32| {
            let rows = run.0.iter().filter(|row| (row.time / PERIOD) as u32 == period);
            greatest(rows.map(|row| row.kinetic_energy)) / energy
        };
        found.extend((0..10).map(peak));
    }
    let least = -greatest(found.iter().map(|it| -it));
    Ok(Findings::from_iter([
        Check::relative("least peak / the start", least, 1.0, 0.05).from("energy"),
        Check::at_most("greatest peak / the start", greatest(found), 1.0, 1.01).from("energy"),
    ]))
}

/// A cylinder of water of radius 8 cells is stretched by a fifth, and rings at `ω² = 6 γ / ρ R³` (Rayleigh 1879). Its energy
/// falls at the rate `8 ν / R²` (Lamb 1932).
fn ringing(trial: &Trial) -> Result<Findings, CaseError> {
    const CELL: f64 = 2.5e-4;
    let (radius, swings) = (8.0 * CELL, 10);
    let half_period = std::f64::consts::PI / (6.0 * 0.07 / (1000.0 * radius.powi(3))).sqrt();
    let judge = |place: Placement| {
        let [x, y] = [DVec3::X, DVec3::Y].map(|axis| {
            let (along, centre) = (place.turned(axis), place.placed(DVec3::ZERO));
            format!("({}*x + {}*y - {})", along.x, along.y, along.dot(centre))
        });
        let room = DVec3::new(12.0, 12.0, 0.0) * CELL;
        let scene = format!(
            "gravity = [0, 0]\n{}
             time.end = {}
             materials.it = {{ density = 1000, viscosity = 0.001, surface_tension = 0.07 }}
             liquid = [{{ material = 'it', shape.implicit = 'hypot({x}/1.2, {y}*1.2) - {radius}' }}]",
            place.domain(-room, room),
            (f64::from(swings) + 1.5) * half_period,
        );
        let run = trial.run(&scene, &[])?;
        let peak = |swing: u32| {
            let rows = run.0.iter().filter(|row| (row.time / half_period) as u32 == swing);
            greatest(rows.map(|row| row.kinetic_energy))
        };
        let expected = (-8e-6 / (radius * radius) * f64::from(swings) * half_period).exp();
        Ok(Check::relative("energy after five periods", peak(swings) / peak(0), expected, 0.2)
            .from("Lamb 1932"))
    };
    let (skipped, tried) = if trial.full { (0, 6) } else { (2, 1) };
    Ok(Findings::from_iter([worst(Placement::all(2, CELL).skip(skipped).take(tried), judge)?]))
}

/// Water stays at rest for long, however its surface meets the wall of its bowl.
fn still_water(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |level: &f64| {
        let scene = format!(
            "domain = {{ min = [-0.05, -0.05], max = [0.05, 0.05], resolution = 32 }}
             time.end = 3
             materials.it = {{ density = 1000, viscosity = 0.001 }}
             solid = [{{ invert = true, shape.sphere = {{ center = [0.0013, 0.0005], radius = 0.044 }} }}]
             liquid = [{{ material = 'it', shape.implicit = 'y - {level}' }}]"
        );
        let speed = trial.run(&scene, &[])?.greatest(|row| row.max_speed)
            / (9.81 * (level + 0.0435)).sqrt();
        Ok(Check::absolute("greatest speed in √(gH)", speed, 0.0, 1e-4).from("rest"))
    };
    let levels = [-0.0205, 0.0105, 0.0275, 0.0128, -0.033, -0.0017];
    Ok(Findings::from_iter([worst(&levels[..if trial.full { 6 } else { 2 }], judge)?]))
}
