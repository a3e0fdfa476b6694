//! Free solids that strike the liquid.

use std::f64::consts::PI;

use glam::DVec3;

use super::setting::{body, placements, tank};
use crate::measurements::Measurements;
use crate::verify::case::Findings;
use crate::verify::check::Check;
use crate::verify::placement::{Placement, worst};
use crate::verify::rows::Run;
use crate::verify::trial::{CaseError, Trial};

fn axes(dimension: usize) -> DVec3 {
    DVec3::new(1.0, 1.0, dimension as f64 - 2.0)
}

/// A ball three times as dense as the liquid falls into it from a radius above.
pub(super) fn dropped_ball(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for dimension in 2..if trial.full { 4 } else { 3 } {
        let (radius, room, level) =
            if dimension == 2 { (6.3, 30.0, 30.4) } else { (4.3, 13.0, 17.4) };
        let drop = |at: Placement| {
            let corners =
                [DVec3::new(-room, 0.0, -room), DVec3::new(room, level + 4.0 * radius, room)];
            let centre = at.point(DVec3::new(0.4, level + 2.0 * radius, 0.0));
            let scene = tank(&at, corners.map(|it| it * axes(dimension)), level, 6.0)
                + &format!(
                    "density = 3\nshape.sphere = {{ center = {centre}, radius = {radius} }}"
                );
            Ok((at, trial.run(&scene, &["time={ end = 120, fps = 0.1 }"])?))
        };
        let chosen = if dimension == 2 {
            placements(trial, 2, &[3], &[0, 1, 2, 4, 7])
        } else {
            placements(trial, 3, &[3], &[4])
        };
        let runs: Vec<(Placement, Run)> =
            chosen.into_iter().map(drop).collect::<Result<_, CaseError>>()?;
        let mut judge = |name: &str, limit: Option<f64>, find: &dyn Fn(&Placement, &Run) -> f64| {
            let name = format!("{name}, {dimension}D");
            let check = |found: f64| {
                limit.map_or(Check::reported(&name, found), |it| {
                    Check::absolute(&name, found, 0.0, it)
                })
            };
            worst(&runs, |(at, run)| Ok(check(find(at, run)).from("rest")))
                .map(|it| checks.push(it))
        };
        judge("cells from the floor", Some(0.02), &|at, run| {
            at.own_point(Some(body(run.last()).position)).y - radius
        })?;
        judge("last speed / greatest", Some(1e-3), &|_, run| {
            let speed = |row: &Measurements| DVec3::from(body(row).velocity).length();
            speed(run.last()) / run.greatest(speed)
        })?;
        judge("error in the volume", Some(0.003), &|_, run| run.last().volume_error())?;
        judge("its greatest on the way", None, &|_, run| {
            run.greatest(|row| row.volume_error().abs())
        })?;
    }
    Ok(Findings::from_iter(checks))
}

/// With no gravity, a ball strikes a resting blob off its middle.
pub(super) fn collision(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |(dimension, density, viscosity, tension): (usize, f64, f64, f64)| {
        let (ball, blob) = if dimension == 2 { (7.2, 14.4) } else { (4.3, 8.2) };
        let mass = density * PI * ball * ball * if dimension == 2 { 1.0 } else { 4.0 / 3.0 * ball };
        let chosen = if dimension == 2 {
            placements(trial, 2, &[2], &[0, 1, 3, 5, 7])
        } else {
            placements(trial, 3, &[2], &[1])
        };
        worst(chosen, |at| {
            let scene = format!(
                "gravity = {}\n{}\ntime = {{ end = {}, fps = 0.1 }}\nprobe = [{{ name = 'all', shape.implicit = 'y - 999' }}]\n\
                 materials.oil = {{ density = 1, viscosity = {viscosity}, surface_tension = {tension} }}\n\
                 liquid = [{{ material = 'oil', shape.sphere = {{ center = {}, radius = {blob} }} }}]\n\
                 solid = [{{ density = {density}, velocity = {}, shape.sphere = {{ center = {}, radius = {ball} }} }}]",
                at.vector(DVec3::ZERO),
                at.domain(-3.0 * blob * axes(dimension), 4.0 * blob * axes(dimension)),
                4.0 * blob,
                at.point(DVec3::ZERO),
                at.vector(DVec3::X),
                at.point(DVec3::new(-blob - ball - 2.0, -0.4 * blob, 0.0)),
            );
            let run = trial.run(&scene, &[])?;
            let change = run.greatest(|row| {
                let liquid = row.probes[0].volume * at.own_vector(row.probes[0].velocity);
                (at.own_vector(Some(body(row).velocity)) + liquid / mass).distance(DVec3::X)
            });
            // They have surely met if the ball has lost a third of its speed.
            let change = if DVec3::from(body(run.last()).velocity).length() < 0.67 {
                change
            } else {
                f64::NAN
            };
            Ok(Check::absolute(
                format!("change of momentum, {dimension}D, μ = {viscosity}"),
                change,
                0.0,
                0.01,
            )
            .from("Newton"))
        })
    };
    let cases =
        [(2, 2.0, 30.0, 0.0), (2, 2.0, 0.8, 0.2), (2, 0.3, 1000.0, 0.0), (3, 2.0, 10.0, 0.2)];
    cases.into_iter().take(if trial.full { 4 } else { 2 }).map(judge).collect()
}
