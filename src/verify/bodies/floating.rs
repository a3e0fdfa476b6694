//! Free solids that float.

use std::f64::consts::PI;

use glam::DVec3;

use super::setting::{body, placements, tank};
use crate::measurements::Measurements;
use crate::verify::case::Findings;
use crate::verify::check::Check;
use crate::verify::placement::{Placement, worst};
use crate::verify::trial::{CaseError, Trial};

/// A probe for the level, over a strip of the floor from `min` to `max`, and how to read it.
fn gauge(
    at: &Placement,
    min: DVec3,
    max: DVec3,
) -> (String, impl Fn(&Measurements) -> f64 + use<>) {
    let area = (max.x - min.x) * if max.z > min.z { max.z - min.z } else { 1.0 };
    let probe = format!(
        "probe=[{{ name = 'level', shape = {} }}]",
        at.block(min.with_y(-9.0), max.with_y(99.0))
    );
    (probe, move |row: &Measurements| row.probes[0].volume / area)
}

/// A flat box is let go with its draught a cell and a half short.
pub(super) fn draught(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |(dimension, ratio): (usize, f64)| {
        let depth = DVec3::new(1.0, 1.0, dimension as f64 - 2.0);
        let (half, room) = if dimension == 2 {
            (DVec3::new(11.3, 4.2, 0.0), 26.0)
        } else {
            (DVec3::new(6.7, 2.8, 6.2), 14.0)
        };
        let chosen = if dimension == 2 {
            placements(trial, 2, &[3], &[0, 1, 2, 4, 6, 7])
        } else {
            placements(trial, 3, &[3], &[4])
        };
        worst(chosen, |at| {
            let (level, exact) = (12.4, 2.0 * half.y * ratio);
            let centre = DVec3::Y * (level - exact + 1.5 + half.y);
            let scene = tank(
                &at,
                [DVec3::new(-room, 0.0, -room) * depth, DVec3::new(room, 24.0, room) * depth],
                level,
                1.5,
            ) + &format!(
                "density = {ratio}\nshape = {}",
                at.block(centre - half, centre + half)
            );
            let (probe, level) = gauge(
                &at,
                DVec3::new(2.0 - room, 0.0, -4.0) * depth,
                DVec3::new(5.0 - room, 0.0, 4.0) * depth,
            );
            let run = trial.run(&scene, &[&probe, "time={ end = 90, fps = 0.1 }"])?;
            let found =
                level(run.last()) - at.own_point(Some(body(run.last()).position)).y + half.y;
            Ok(Check::absolute(
                format!("draught in cells, {dimension}D, density {ratio}"),
                found,
                exact,
                0.25,
            )
            .from("Archimedes"))
        })
    };
    let cases: &[(usize, f64)] =
        if trial.full { &[(2, 0.1), (2, 0.4), (2, 0.8), (3, 0.6)] } else { &[(2, 0.4)] };
    cases.iter().copied().map(judge).collect()
}

/// A square bar of 16 cells is set level, and nudged.
pub(super) fn tilt(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |(ratio, exact): (f64, f64)| {
        worst(placements(trial, 2, &[1], &[0, 2, 3, 7]), |at| {
            let (level, half) = (21.3, DVec3::new(8.0, 8.0, 0.0));
            let centre = DVec3::Y * (level + 8.0 - 16.0 * ratio);
            let scene = tank(&at, [DVec3::X * -30.0, DVec3::new(30.0, 44.0, 0.0)], level, 0.6)
                + &format!(
                    "density = {ratio}\nspin = 0.04\nshape = {}",
                    at.block(centre - half, centre + half)
                );
            let angle = body(trial.run(&scene, &["time={ end = 200, fps = 0.1 }"])?.last()).angle;
            // A quarter turn leaves a square as it was.
            let found = 45.0 - (angle.rem_euclid(90.0) - 45.0).abs();
            Ok(Check::absolute(format!("degrees, density {ratio}"), found, exact, 2.0)
                .from("hydrostatics"))
        })
    };
    let cases = [(0.25, 0.5_f64.atan().to_degrees()), (0.5, 45.0)];
    cases.into_iter().take(if trial.full { 2 } else { 1 }).map(judge).collect()
}

/// The capillary length is 8 cells.
const MENISCUS: &str = r#"
    gravity = [0, -1]
    parameters = { angle = 90, density = 1, x0 = 0, y0 = 0 }
    domain = { min = [-56, 0], max = [56, 36], resolution = 112, walls.x = "slip" }
    time = { end = 90, fps = 0.1 }
    materials.oil = { density = 1, viscosity = 12, surface_tension = 64 }
    liquid = [{ material = "oil", shape.implicit = "y - 21 - y0" }]
    solid = [{ density = "density", contact_angle = "angle", shape.sphere = { center = ["x0", "21 + y0"], radius = 6.6 } }]
    probe = [{ name = "level", shape.box = { min = [-99, -9], max = [-53, 99] } }]"#;

/// Surface tension holds up a disc that is denser than the liquid, or pulls down a light one. Either way the disc and its
/// meniscus together displace its weight.
pub(super) fn held_by_tension(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |(angle, density): (f64, f64)| {
        worst(placements(trial, 2, &[1], &[0, 3]), |at| {
            let [x, y, _] = at.placed(DVec3::ZERO).to_array();
            let parameters = format!(
                "parameters={{ angle = {angle}, density = {density}, x0 = {x}, y0 = {y} }}"
            );
            let run = trial.run(MENISCUS, &[&parameters])?;
            let displaced = 112.0 / 3.0 * run.last().probes[0].volume - run.last().volume;
            // The lack is a force, and this is its share of the most that the two contact lines could give.
            let lack = (displaced - density * PI * 6.6 * 6.6) / 128.0;
            Ok(Check::absolute(format!("unbalanced force / 2γ, at {angle}°"), lack, 0.0, 0.1)
                .from("Archimedes"))
        })
    };
    [(120.0, 1.3), (50.0, 0.5)].into_iter().map(judge).collect()
}
