//! Several liquids keep their own volumes, rest in layers, stay whole when they are stirred, and keep their shapes when they are stiff.

use std::f64::consts::{PI, TAU};

use glam::DVec3;

use super::invariants::vector;
use super::placement::{Placement, worst, worst_of_each};
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};
use crate::grid::Snapshot;

pub(super) const CASES: &[Case] = &[
    Case { name: "water-on-syrup", run: water_on_syrup },
    Case { name: "layers-at-rest", run: layers_at_rest },
    Case { name: "marbling", run: marbling },
    Case { name: "stiff-lump", run: stiff_lump },
    Case { name: "many-materials", run: many_materials },
];

/// The quick set has one of them, which is off the grid's lines and turned.
pub(super) fn placements(
    trial: &Trial,
    dimension: usize,
    cell: f64,
) -> impl Iterator<Item = Placement> {
    let (first, count) = if trial.full { (0, 6) } else { (2, 1) };
    Placement::all(dimension, cell).skip(first).take(count)
}

/// A drop of water spreads over syrup, into a film that is a cell deep.
fn water_on_syrup(trial: &Trial) -> Result<Findings, CaseError> {
    worst_of_each(placements(trial, 2, 0.1 / 48.0), |place| {
        let (level, centre) =
            (0.02 + place.placed(DVec3::ZERO).y, place.along_x().point(0.027 * DVec3::Y));
        let scene = format!(
            "domain = {{ min = [-0.05, 0], max = [0.05, 0.06], resolution = 48 }}
             time.end = 0.6
             liquid = [
                 {{ material = 'golden-syrup', shape.implicit = 'y - {level}' }},
                 {{ material = 'water', shape.sphere = {{ center = {centre}, radius = 0.008 }} }},
             ]"
        );
        let frames = trial.frames(&scene, &[])?;
        let error = |volume: f64| (volume / (PI * 0.008 * 0.008) - 1.0).abs();
        let first = frames[0].0.material_volumes[1];
        let held = greatest(frames.iter().map(|it| (it.0.material_volumes[1] / first - 1.0).abs()));
        let exported = greatest(frames.iter().map(|it| error(it.1.exported_volume_of(1))));
        let drawn = Vec::from_iter(frames.iter().map(|it| error(it.1.volume_of(1))));
        Ok(vec![
            Check::absolute("greatest change in the water's volume", held, 0.0, 0.001).from("mass"),
            Check::absolute("greatest error in what is exported", exported, 0.0, 0.02).from("π r²"),
            Check::absolute("error in the film that is drawn", drawn[drawn.len() - 1], 0.0, 0.02)
                .from("π r²"),
            Check::reported("the greatest while it splashes", greatest(drawn)),
        ])
    })
}

/// Layers of 800 and 1000 kg/m³ lie in a round bowl, and round a ball that stands in it.
fn layers_at_rest(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for (dimension, what, is_slanted, top, viscosity) in [
        (2, "open", false, 0.011, 0.001),
        (2, "full, under slanted gravity", true, 1.0, 0.001),
        (2, "open and thick, under slanted gravity", true, 0.011, 0.3),
        (3, "open", false, 0.011, 0.001),
        (3, "full, under slanted gravity", true, 1.0, 0.001),
    ] {
        let (resolution, end) =
            if dimension == 2 { (32, 2.0) } else { (20, if trial.full { 2.0 } else { 0.5 }) };
        let judge = |place: Placement| {
            let up = if is_slanted { place.turned(DVec3::new(0.28, 0.96, 0.0)) } else { DVec3::Y };
            let [min, max, normal, gravity] =
                [DVec3::splat(-0.05), DVec3::splat(0.05), up, -9.81 * up]
                    .map(|it| vector(it.into(), dimension));
            let under = |height: f64| {
                let point = vector((place.placed(DVec3::ZERO) + height * up).into(), dimension);
                format!("shape.half_space = {{ point = {point}, normal = {normal} }}")
            };
            let [centre, ball] =
                [DVec3::ZERO, DVec3::new(0.009, -0.017, 0.003)].map(|it| place.point(it));
            let scene = format!(
                "gravity = {gravity}
                 domain = {{ min = {min}, max = {max}, resolution = {resolution} }}
                 time.end = {end}
                 materials.upper = {{ density = 800, viscosity = {viscosity} }}
                 materials.lower = {{ density = 1000, viscosity = {viscosity} }}
                 solid = [
                     {{ invert = true, shape.sphere = {{ center = {centre}, radius = 0.044 }} }},
                     {{ shape.sphere = {{ center = {ball}, radius = 0.011 }} }},
                 ]
                 liquid = [{{ material = 'upper', {} }}, {{ material = 'lower', {} }}]",
                under(top),
                under(-0.0213),
            );
            let speed =
                trial.run(&scene, &[])?.greatest(|row| row.max_speed) / (9.81_f64 * 0.055).sqrt();
            let quantity = format!("greatest speed in √(gH), {dimension}D, {what}");
            Ok(Check::absolute(quantity, speed, 0.0, 1e-3).from("rest"))
        };
        checks.push(worst(placements(trial, dimension, 0.1 / f64::from(resolution)), judge)?);
    }
    Ok(Findings::from_iter(checks))
}

/// Of the rod and of the pot, in metres, and how far the rod turns.
const RADII: [f64; 2] = [0.01, 0.03];
const TURN: f64 = 3.0 * PI;

/// The least share of white along the middles of the two arms, and the greatest halfway between them, from `first` radius on.
fn spirals(snapshot: &Snapshot, place: Placement, first: f64) -> [f64; 2] {
    let [rod, pot] = RADII.map(|it| it * it);
    let along = |start: f64| {
        (0..2000).map(move |k| {
            let radius = first + (0.029 - first) * f64::from(k / 2) / 1000.0;
            let angle = start
                + PI * f64::from(k % 2)
                + TURN * rod / (pot - rod) * (pot / (radius * radius) - 1.0);
            snapshot.share(1, place.placed(radius * DVec3::new(angle.cos(), angle.sin(), 0.0)))
        })
    };
    [-greatest(along(0.0).map(|it| -it)), greatest(along(0.5 * PI))]
}

/// A rod winds a white bar, eight cells wide, into spirals of 0.4 cell, and unwinds it.
fn marbling(trial: &Trial) -> Result<Findings, CaseError> {
    worst_of_each(placements(trial, 2, 0.001), |place| {
        let (centre, bar) = (place.point(DVec3::ZERO), place.slice(DVec3::Y, [-0.004, 0.004]));
        let scene = format!(
            "gravity = [0, 0]
             domain = {{ min = [-0.032, -0.032], max = [0.032, 0.032], resolution = 64 }}
             time = {{ end = 4, fps = 3 }}
             materials.dark = {{ density = 1250, viscosity = 10 }}
             materials.white = {{ density = 1250, viscosity = 10 }}
             liquid = [{{ material = 'dark', shape.implicit = 'y - 1' }}, {{ material = 'white', shape = {bar} }}]
             [[solid]]
             invert = true
             shape.sphere = {{ center = {centre}, radius = 0.03 }}
             [[solid]]
             shape.sphere = {{ center = {centre}, radius = 0.01 }}
             keyframe = [{{ time = 2, rotate = 540 }}, {{ time = 4, rotate = 0 }}]"
        );
        let frames = trial.frames(&scene, &[])?;
        let ([arms, gaps], last) = (spirals(&frames[6].1, place, 0.013), &frames[12].1);
        let is_home = |point: DVec3| {
            DVec3::X * f64::from(place.own_point(Some(point.into())).y.abs() < 0.005)
        };
        let white = frames[0].0.material_volumes[1];
        let drawn = greatest(frames.iter().map(|it| (it.1.volume_of(1) / white - 1.0).abs()));
        Ok(vec![
            Check::at_least("least white along the spirals", arms, 0.25).from("Couette"),
            Check::absolute("most white between them", gaps, 0.0, 0.1).from("Couette"),
            Check::at_least("white that is back within a cell", last.mean_of(1, is_home).x, 0.95)
                .from("Stokes reversibility"),
            Check::absolute("greatest error in what is drawn of it", drawn, 0.0, 0.02).from("mass"),
        ])
    })
}

/// A disc of four cells' radius, 10,000 times as viscous as its bath, sinks through seven diameters.
fn stiff_lump(trial: &Trial) -> Result<Findings, CaseError> {
    worst_of_each(placements(trial, 2, 0.00125), |place| {
        let centre = vector((place.placed(DVec3::ZERO) + 0.1 * DVec3::Y).into(), 2);
        let scene = format!(
            "domain = {{ min = [-0.02, 0], max = [0.02, 0.12], resolution = 96 }}
             time = {{ end = 20, fps = 0.25 }}
             materials.syrup = {{ density = 50, viscosity = 10 }}
             materials.pitch = {{ density = 1050, viscosity = 1e5 }}
             liquid = [
                 {{ material = 'syrup', shape.implicit = 'y - 1' }},
                 {{ material = 'pitch', shape.sphere = {{ center = {centre}, radius = 0.005 }} }},
             ]"
        );
        let frames = trial.frames(&scene, &[])?;
        let centres = Vec::from_iter(frames.iter().map(|it| it.1.mean_of(1, |point| point)));
        let misses = frames.iter().zip(&centres).flat_map(|((_, snapshot), &centre)| {
            (0..64).map(move |k| {
                let (sine, cosine) = (TAU * f64::from(k) / 64.0).sin_cos();
                snapshot.length_in(1, [centre, centre + 0.015 * DVec3::new(cosine, sine, 0.0)])
                    / 0.005
                    - 1.0
            })
        });
        let ratio: f64 = 0.25;
        let drag = -ratio.ln() - 0.9157 + 1.7244 * ratio.powi(2) - 1.7302 * ratio.powi(4);
        let speed = (centres[1].y - centres[4].y) / 12.0;
        Ok(vec![
            Check::absolute(
                "greatest error in its radius",
                greatest(misses.map(f64::abs)),
                0.0,
                0.03,
            )
            .from("a strain of 0.01"),
            Check::relative("speed", speed, 1000.0 * 9.81 * 0.005 * 0.005 / 40.0 * drag, 0.15)
                .from("Faxén 1946"),
        ])
    })
}

/// Six liquids of different weights stand side by side, slump over each other, and are joined by a jet of a seventh.
fn many_materials(trial: &Trial) -> Result<Findings, CaseError> {
    worst_of_each(placements(trial, 2, 0.002), |place| {
        let mut scene = String::from(
            "domain = { min = [-0.04, 0], max = [0.04, 0.06], resolution = 40 }
             time = { end = 0.6, fps = 10 }
             materials.jet = { density = 1200, viscosity = 0.8 }
             inflow = [{ material = 'jet', center = [0.003, 0.052], diameter = 0.008, velocity = [0, -0.1] }]\n",
        );
        for k in 0..6 {
            let (left, density) = (0.012 * f64::from(k) - 0.036, 900 + 130 * (5 * k % 6));
            let shape = place
                .along_x()
                .block(DVec3::new(left, -1.0, 0.0), DVec3::new(left + 0.012, 0.03, 0.0));
            scene += &format!(
                "[materials.m{k}]\ndensity = {density}\nviscosity = {}\n",
                0.2 * f64::from(k + 1)
            );
            scene += &format!("[[liquid]]\nmaterial = 'm{k}'\nshape = {shape}\n");
        }
        let frames = trial.frames(&scene, &[])?;
        let errors = frames[1..].iter().flat_map(|(row, snapshot)| {
            let first = &frames[0].0.material_volumes;
            (0..7).map(move |k| {
                let expected = first[k] + if k == 6 { 0.008 * 0.1 * row.time } else { 0.0 };
                [row.material_volumes[k], snapshot.exported_volume_of(k)]
                    .map(|it| (it / expected - 1.0).abs())
            })
        });
        let errors = Vec::from_iter(errors);
        let [held, exported] = [0, 1].map(|which| greatest(errors.iter().map(|it| it[which])));
        Ok(vec![
            Check::absolute("greatest error in a material's volume", held, 0.0, 0.001).from("mass"),
            Check::absolute("the same for what is exported", exported, 0.0, 0.02).from("mass"),
        ])
    })
}
