//! Free solids that the liquid's viscosity holds back, or carries along.

use std::f64::consts::PI;

use glam::DVec3;

use super::setting::{body, placements, tank};
use crate::verify::case::Findings;
use crate::verify::check::Check;
use crate::verify::placement::{Placement, worst};
use crate::verify::rows::greatest;
use crate::verify::trial::{CaseError, Trial};

const RADIUS: f64 = 8.0;
/// Faxén's drag over `μ U`, on a disc midway between plates that are five diameters apart.
const FAXEN: f64 = 16.533;

/// The speed over Faxén's, at the step when that is furthest from 1. The disc crosses a cell.
fn settle(trial: &Trial, at: &Placement, ratio: f64, viscosity: f64) -> Result<Check, CaseError> {
    let speed = PI * RADIUS * RADIUS * (1.0 - ratio) / (FAXEN * viscosity);
    let (half, step) = (DVec3::new(5.0, 8.0, 0.0) * RADIUS, 0.2 / speed.abs());
    let scene = tank(at, [-half, half], 1e3, viscosity)
        + &format!(
            "density = {ratio}\nshape.sphere = {{ center = {}, radius = {RADIUS} }}",
            at.point(DVec3::ZERO)
        );
    let run = trial
        .run(&scene, &[&format!("time={{ end = {}, fps = {} }}", 7.0 * step, step.recip())])?;
    let settled = run.0.iter().filter(|row| row.time > 1.9 * step);
    let shares = settled.map(|row| at.own_vector(Some(body(row).velocity)).y / speed);
    let share =
        shares.max_by(|a, b| (a - 1.0).abs().total_cmp(&(b - 1.0).abs())).unwrap_or(f64::NAN);
    Ok(Check::relative(format!("speed / exact, density {ratio}"), share, 1.0, 0.02)
        .from("Faxén 1946"))
}

pub(super) fn settling_disc(trial: &Trial) -> Result<Findings, CaseError> {
    let ratios: &[f64] = if trial.full { &[0.001, 0.1, 0.9, 2.0, 10.0] } else { &[0.001, 10.0] };
    // The Reynolds number is then 0.003.
    let viscosity = |ratio: f64| 250.0 * (ratio - 1.0).abs().sqrt();
    let judge = |&ratio: &f64| {
        worst(placements(trial, 2, &[2], &[0, 1, 3, 4, 5, 6, 7]), |at| {
            settle(trial, &at, ratio, viscosity(ratio))
        })
    };
    ratios.iter().map(judge).collect()
}

/// Almost no mass, in liquid for which `μ Δt / (ρ h²)` is over 10⁸.
pub(super) fn weightless_disc(trial: &Trial) -> Result<Findings, CaseError> {
    [worst(placements(trial, 2, &[2], &[1, 5]), |at| settle(trial, &at, 1e-6, 1e5))]
        .into_iter()
        .collect()
}

/// A torque turns a wheel on its axle, and the thick coat on it turns too. Only their inertia resists.
pub(super) fn coated_wheel(trial: &Trial) -> Result<Findings, CaseError> {
    let ([wheel, coat], density, end) = ([11.3_f64, 17.4_f64], 0.5, 8.0);
    let inertia = PI / 2.0 * (density * wheel.powi(4) + coat.powi(4) - wheel.powi(4));
    let judge = |at: Placement| {
        let (centre, reach) = (at.point(DVec3::ZERO), DVec3::new(24.0, 24.0, 0.0));
        let scene = format!(
            "gravity = [0, 0]\n{}\ntime = {{ end = {end}, fps = 1 }}\nmaterials.oil = {{ density = 1, viscosity = 1e4 }}\n\
             liquid = [{{ material = 'oil', shape.sphere = {{ center = {centre}, radius = {coat} }} }}]\n\
             [[solid]]\ndensity = {density}\nlock = ['x', 'y']\ntorque = '100*t'\nshape.sphere = {{ center = {centre}, radius = {wheel} }}",
            at.domain(-reach, reach)
        );
        let spin = body(trial.run(&scene, &[])?.last()).spin[2];
        Ok(Check::relative("spin", spin, 50.0 * end * end / inertia, 0.01).from("angular momentum"))
    };
    [worst(placements(trial, 2, &[1], &[0, 3, 6]), judge)].into_iter().collect()
}

/// The sphere's weight in the oil is given as a force. Gravity would do the same, in five times the steps.
const TEN_CATE: &str = r#"
    gravity = [0, 0, 0]
    parameters = { rho = 970, mu = 0.373, radius = 0.0075, x0 = 0, y0 = 0, z0 = 0 }
    domain = { min = [0, 0, 0], max = [0.1, 0.16, 0.1], resolution = 86 }
    time = { end = 1, fps = 1 }
    materials.oil = { density = "rho", viscosity = "mu" }
    liquid = [{ material = "oil", shape.implicit = "y - 1" }]
    [[solid]]
    density = 1120
    force = [0, "-9.81*(1120 - rho)*4/3*pi*radius^3", 0]
    shape.sphere = { center = ["0.05 + x0", "0.1275 + y0", "0.05 + z0"], radius = "radius" }"#;

pub(super) fn settling_sphere(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |(density, viscosity, end, speed): (f64, f64, f64, f64)| {
        worst(placements(trial, 3, &[2], &[0, 6]), |at| {
            let [x, y, z] = (at.placed(DVec3::ZERO) * 0.16 / 86.0).to_array();
            let parameters = format!(
                "parameters={{ rho = {density}, mu = {viscosity}, radius = 0.0075, x0 = {x}, y0 = {y}, z0 = {z} }}"
            );
            let run = trial.run(TEN_CATE, &[&parameters, &format!("time.end={end}")])?;
            let found = greatest(run.0.iter().map(|row| -body(row).velocity[1]));
            Ok(Check::relative(format!("greatest speed, {viscosity} Pa s"), found, speed, 0.05)
                .from("ten Cate and others 2002"))
        })
    };
    [(970.0, 0.373, 2.0, 0.0365), (962.0, 0.113, 1.1, 0.087)].into_iter().map(judge).collect()
}

/// Belts that are six times its length apart shear the liquid at a rate of 1.
const JEFFERY: &str = r#"
    gravity = [0, 0]
    parameters = { x0 = 0, y0 = 0, reach = 48 }
    domain = { min = [-48, -51], max = [48, 51], resolution = 102, walls.x = "periodic" }
    time = { end = 16.5, fps = 1, cfl = 2 }
    materials.oil = { density = 1, viscosity = 1e4 }
    liquid = [{ material = "oil", shape.implicit = "y - 99", velocity = ["y - y0", 0] }]
    solid = [
        { density = 1, spin = -0.2, shape.implicit = "((x - x0)/8)^2 + ((y - y0)/4)^2 - 1" },
        { surface_velocity = ["reach", 0], shape.half_space = { point = [0, "y0 + reach"], normal = [0, -1] } },
        { surface_velocity = ["-reach", 0], shape.half_space = { point = [0, "y0 - reach"], normal = [0, 1] } },
    ]"#;

pub(super) fn ellipse(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |at: Placement| {
        let centre = at.placed(DVec3::ZERO);
        let run = trial.run(
            JEFFERY,
            &[&format!("parameters.x0={}", centre.x), &format!("parameters.y0={}", centre.y)],
        )?;
        let whole = run.0.windows(2).find(|rows| body(&rows[1]).angle <= -360.0);
        let period = whole.map_or(f64::NAN, |rows| {
            let [before, after] = [0, 1].map(|row| body(&rows[row]).angle);
            rows[0].time + rows[1].dt * (before + 360.0) / (before - after)
        });
        Ok(Check::relative("period", period, 2.0 * PI * 2.5, 0.03).from("Jeffery 1922"))
    };
    [worst(placements(trial, 2, &[2], &[0, 1, 3]), judge)].into_iter().collect()
}
