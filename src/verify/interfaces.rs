//! Tension between two liquids.

use glam::DVec3;

use super::invariants::vector;
use super::materials::placements;
use super::placement::{Placement, worst, worst_of_each};
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};
use crate::grid::Snapshot;

pub(super) const CASES: &[Case] = &[
    Case { name: "hysing", run: hysing },
    Case { name: "drop-in-liquid", run: drop_in_liquid },
    Case { name: "lens", run: lens },
    Case { name: "two-faced-drop", run: two_faced_drop },
    Case { name: "oil-film", run: oil_film },
    Case { name: "marangoni", run: marangoni },
];

/// The first bubble of Hysing and others (2009), of eight cells' radius. Its walls are solids, so that it can lie anywhere.
fn hysing(trial: &Trial) -> Result<Findings, CaseError> {
    worst_of_each(placements(trial, 2, 1.0 / 32.0).enumerate(), |(index, place)| {
        // Slip walls are the domain's own, so across it the grid is changed instead.
        let (floor, across) = (place.placed(DVec3::ZERO).y, 32 + index as u32);
        let (top, resolution) = (2.0 + 2.0 / f64::from(across), 2 * across + 2);
        let scene = format!(
            "gravity = [0, -0.98]
             domain = {{ min = [0, 0], max = [1, {top}], resolution = {resolution}, walls.x = 'slip' }}
             time = {{ end = 3, fps = 10 }}
             materials.outer = {{ density = 1000, viscosity = 10 }}
             materials.inner = {{ density = 100, viscosity = 1 }}
             interface = [{{ materials = ['outer', 'inner'], surface_tension = 24.5 }}]
             solid = [{{ invert = true, shape.box = {{ min = [-1, {floor}], max = [2, '2 + {floor}'] }} }}]
             liquid = [
                 {{ material = 'outer', shape.implicit = 'y - 9' }},
                 {{ material = 'inner', shape.sphere = {{ center = [0.5, '0.5 + {floor}'], radius = 0.25 }} }},
             ]"
        );
        let frames = trial.frames(&scene, &[])?;
        let heights =
            Vec::from_iter(frames.iter().map(|it| it.1.mean_of(1, |point| point).y - floor));
        let speed = greatest(heights.windows(2).map(|it| 10.0 * (it[1] - it[0])));
        Ok(vec![
            Check::relative("greatest speed of rise", speed, 0.2417, 0.02)
                .from("Hysing and others 2009"),
            Check::relative("height at t = 3", heights[30], 1.0817, 0.02)
                .from("Hysing and others 2009"),
        ])
    })
}

/// A weightless drop of oil rests in water.
fn drop_in_liquid(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for (dimension, radius, end) in
        [(2, 0.008, 1.0), (3, 0.008, if trial.full { 0.4 } else { 0.06 })]
    {
        let judge = |place: Placement| {
            let [gravity, min, max, corner] =
                [0.0, -0.014, 0.014, 0.011].map(|it| vector([it; 3], dimension));
            let centre = place.point(DVec3::ZERO);
            let scene = format!(
                "gravity = {gravity}
                 domain = {{ min = {min}, max = {max}, resolution = 28 }}
                 time.end = {end}
                 interface = [{{ materials = ['olive-oil', 'water'], surface_tension = 0.024 }}]
                 liquid = [
                     {{ material = 'water', shape.implicit = 'y - 1' }},
                     {{ material = 'olive-oil', shape.sphere = {{ center = {centre}, radius = {radius} }} }},
                 ]
                 probe = [
                     {{ name = 'in', shape.sphere = {{ center = {centre}, radius = 0.004 }} }},
                     {{ name = 'out', shape.sphere = {{ center = {corner}, radius = 0.002 }} }},
                 ]"
            );
            let run = trial.run(&scene, &[])?;
            let [inside, outside] =
                [0, 1].map(|it| run.last().probes[it].pressure.unwrap_or(f64::NAN));
            let speed = run.greatest(|row| row.max_speed) / (0.024_f64 / (1000.0 * radius)).sqrt();
            let laplace = 0.024 * (dimension - 1) as f64 / radius;
            Ok(vec![
                Check::relative(format!("pressure, {dimension}D"), inside - outside, laplace, 0.01)
                    .from("Laplace"),
                Check::absolute(
                    format!("greatest speed in √(γ/ρR), {dimension}D"),
                    speed,
                    0.0,
                    0.03,
                )
                .from("rest"),
            ])
        };
        checks.extend(worst_of_each(placements(trial, dimension, 0.001), judge)?.checks);
    }
    Ok(Findings::from_iter(checks))
}

/// The angles in degrees that the two arcs of a lens make with its chord, above and below. Each is the circle through three points.
fn lens_angles(snapshot: &Snapshot) -> [f64; 2] {
    let middle = snapshot.mean_of(1, |point| point).x;
    let sides = |offset: f64| {
        let column = [-0.016, 0.016].map(|y| DVec3::new(middle + offset, y, 0.0));
        let [below, within] = [0, 1].map(|material| snapshot.length_in(material, column));
        [below + within, below]
    };
    let [top, bottom] = sides(0.0);
    let reach = 0.5 * snapshot.volume_of(1) / (top - bottom);
    let [left, right] = [-reach, reach].map(sides);
    let radius = |side: usize, apex: f64| {
        let sag = (apex - 0.5 * (left[side] + right[side])).abs();
        (reach * reach + sag * sag) / (2.0 * sag)
    };
    let radii = [radius(0, top), radius(1, bottom)];
    let apart = radii[0] + radii[1] - (top - bottom);
    let angle = |own: f64, other: f64| {
        ((apart * apart + own * own - other * other) / (2.0 * apart * own)).acos()
    };
    [angle(radii[0], radii[1]), angle(radii[1], radii[0])].map(f64::to_degrees)
}

/// A weightless drop floats on a pool. The three tensions, of the pool, the drop and the interface, balance at its rim.
fn lens(trial: &Trial) -> Result<Findings, CaseError> {
    let tensions: &[[f64; 3]] = &[[0.05, 0.04, 0.03], [0.05, 0.03, 0.045], [0.04, 0.04, 0.04]];
    let judge = |&[pool, drop, between]: &[f64; 3], place: Placement| {
        let (centre, level) = (place.point(DVec3::ZERO), place.placed(DVec3::ZERO).y);
        let scene = format!(
            "gravity = [0, 0]
             domain = {{ min = [-0.028, -0.016], max = [0.028, 0.016], resolution = 56, walls = 'slip' }}
             time = {{ end = 4, fps = 0.25 }}
             materials.pool = {{ density = 1000, viscosity = 1, surface_tension = {pool} }}
             materials.drop = {{ density = 900, viscosity = 1, surface_tension = {drop} }}
             interface = [{{ materials = ['pool', 'drop'], surface_tension = {between} }}]
             liquid = [
                 {{ material = 'pool', shape.implicit = 'y - {level}' }},
                 {{ material = 'drop', shape.sphere = {{ center = {centre}, radius = 0.009 }} }},
             ]"
        );
        let [above, below] = lens_angles(&trial.frames(&scene, &[])?[1].1);
        let neumann = |own: f64, other: f64| {
            ((pool * pool + own * own - other * other) / (2.0 * pool * own)).acos()
        };
        let exact = [neumann(drop, between), neumann(between, drop)].map(f64::to_degrees);
        let quantity = format!("error in degrees of {:.0}° and {:.0}°", exact[0], exact[1]);
        let error = greatest([above - exact[0], below - exact[1]].map(f64::abs));
        Ok(Check::absolute(quantity, error, 0.0, 5.0).from("Neumann"))
    };
    let tensions = &tensions[..if trial.full { 3 } else { 1 }];
    tensions.iter().map(|it| worst(placements(trial, 2, 0.001), |place| judge(it, place))).collect()
}

/// A weightless drop, of which each half has its own tension, has no way to push itself along.
fn two_faced_drop(trial: &Trial) -> Result<Findings, CaseError> {
    worst_of_each(placements(trial, 2, 0.001), |place| {
        let ball =
            format!("{{ sphere = {{ center = {}, radius = 0.01 }} }}", place.point(DVec3::ZERO));
        let half = place.half_space(DVec3::ZERO, DVec3::X);
        let scene = format!(
            "gravity = [0, 0]
             domain = {{ min = [-0.02, -0.02], max = [0.02, 0.02], resolution = 40 }}
             time.end = 2
             materials.a = {{ density = 1000, viscosity = 5, surface_tension = 0.05 }}
             materials.b = {{ density = 1000, viscosity = 5, surface_tension = 0.03 }}
             interface = [{{ materials = ['a', 'b'], surface_tension = 0.035 }}]
             liquid = [{{ material = 'a', shape = {ball} }}, {{ material = 'b', shape.intersect = [{ball}, {half}] }}]"
        );
        let run = trial.run(&scene, &[])?;
        let drift = run.greatest(|row| place.own_point(row.centroid).length()) / 0.001;
        Ok(vec![Check::absolute("drift in cells", drift, 0.0, 0.25).from("momentum")])
    })
}

/// Oil lies on water from wall to wall, a cell deep or less.
fn oil_film(trial: &Trial) -> Result<Findings, CaseError> {
    worst_of_each(
        placements(trial, 2, 0.001).zip([1.2, 0.5, 0.8, 1.5, 1.0, 2.1]),
        |(place, depth)| {
            let level = 0.012 + place.placed(DVec3::ZERO).y;
            let scene = format!(
                "domain = {{ min = [0, 0], max = [0.032, 0.02], resolution = 32 }}
             time.end = 2
             interface = [{{ materials = ['olive-oil', 'water'], surface_tension = 0.024 }}]
             liquid = [
                 {{ material = 'olive-oil', shape.implicit = 'y - {level} - {depth}/1000' }},
                 {{ material = 'water', shape.implicit = 'y - {level}' }},
             ]"
            );
            let speed =
                trial.run(&scene, &[])?.greatest(|row| row.max_speed) / (9.81 * level).sqrt();
            Ok(vec![Check::absolute("greatest speed in √(gH)", speed, 0.0, 1e-3).from("rest")])
        },
    )
}

/// Two liquids of different tensions meet at the surface of a shallow pool, whose floor then takes all of the difference.
fn marangoni(trial: &Trial) -> Result<Findings, CaseError> {
    worst_of_each(placements(trial, 2, 0.001), |place| {
        let DVec3 { x, y, .. } = place.placed(DVec3::ZERO);
        let scene = format!(
            "gravity = [0, 0]
             domain = {{ min = [-0.04, -0.003], max = [0.04, 0.012], resolution = 80, walls.x = 'slip' }}
             time.end = 0.1
             materials.a = {{ density = 1000, viscosity = 10, surface_tension = 0.03 }}
             materials.b = {{ density = 1000, viscosity = 10, surface_tension = 0.05 }}
             solid = [{{ name = 'floor', shape.implicit = 'y - {y}' }}]
             liquid = [
                 {{ material = 'a', shape.implicit = 'y - 0.006' }},
                 {{ material = 'b', shape.box = {{ min = [{x}, -1], max = [1, 0.006] }} }},
             ]"
        );
        let force = trial.run(&scene, &[])?.last().loads[0].map_or(f64::NAN, |it| it.force[0]);
        Ok(vec![Check::relative("force on the floor", force, 0.05 - 0.03, 0.02).from("Δγ")])
    })
}
