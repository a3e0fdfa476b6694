//! The liquid knows how old it is and where it began, and may thicken with its age.

use glam::DVec3;

use super::materials::placements;
use super::placement::{Placement, worst_of_each};
use super::rows::{component, greatest};
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[
    Case { name: "age-of-a-jet", run: age_of_a_jet },
    Case { name: "rest-coordinates", run: rest_coordinates },
    Case { name: "curing", run: curing },
];

/// A weightless jet starts late, and goes straight on at 1 m/s, so what is `x` from its nozzle is `x` seconds old.
fn age_of_a_jet(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    // A tracer takes one time of pouring for the two cells of jet that a step pours.
    for (viscosity, what, cells_off) in
        [("1", "as a label", 0.5), ("'1 + 4*age'", "as a tracer", 1.5)]
    {
        let judge = |place: Placement| {
            let domain = place.domain(DVec3::new(-0.15, -0.2, 0.0), DVec3::new(1.2, 0.2, 0.0));
            let (centre, velocity) = (place.point(DVec3::ZERO), place.vector(DVec3::X));
            let scene = format!(
                "gravity = [0, 0]
                 {domain}
                 time = {{ end = 4, fps = 0.25 }}
                 materials.it = {{ density = 1, viscosity = {viscosity} }}
                 inflow = [{{ material = 'it', center = {centre}, diameter = 0.2, velocity = {velocity}, wobble = 0, start = 3 }}]"
            );
            let snapshot = &trial.frames(&scene, &[])?[1].1;
            let points = || {
                (0..40).map(|k| {
                    DVec3::new(0.2 + 0.11 * f64::from(k / 5), 0.04 * f64::from(k % 5) - 0.08, 0.0)
                })
            };
            let cells = |own: DVec3| snapshot.cells(place.placed(own));
            let age =
                greatest(points().map(|it| (f64::from(snapshot.age_at(cells(it))) - it.x).abs()));
            let rest = greatest(
                points()
                    .map(|it| snapshot.rest_at(cells(it)).distance(place.placed(it - DVec3::X))),
            );
            Ok(vec![
                Check::absolute(
                    format!("error in cells of its age {what}"),
                    age / 0.025,
                    0.0,
                    cells_off,
                )
                .from("free flight"),
                Check::absolute(
                    format!("error in cells of its rest coordinates, {what}"),
                    rest / 0.025,
                    0.0,
                    0.5,
                )
                .from("free flight"),
            ])
        };
        checks.extend(worst_of_each(placements(trial, 2, 0.025), judge)?.checks);
    }
    Ok(Findings::from_iter(checks))
}

/// A stiff ball drifts, and turns through two radians.
fn rest_coordinates(trial: &Trial) -> Result<Findings, CaseError> {
    worst_of_each(placements(trial, 3, 1.0), |place| {
        let (start, drift) = (place.placed(DVec3::ZERO), DVec3::new(5.0, 3.0, 2.0));
        let scene = format!(
            "gravity = [0, 0, 0]
             domain = {{ min = [-10, -10, -10], max = [16, 16, 16], resolution = 26 }}
             time = {{ end = 1, fps = 1 }}
             materials.it = {{ density = 1, viscosity = 1e5 }}
             [[liquid]]
             material = 'it'
             shape.sphere = {{ center = {}, radius = 7 }}
             velocity = ['5 - 2*(y - {})', '3 + 2*(x - {})', 2]",
            place.point(DVec3::ZERO),
            start.y,
            start.x
        );
        let snapshot = &trial.frames(&scene, &[])?[1].1;
        let arms = DVec3::AXES
            .into_iter()
            .chain([DVec3::ONE.normalize()])
            .flat_map(|it| [-7.0, -3.0, 7.0].map(|r| r * it));
        let error = |arm: DVec3| {
            snapshot
                .rest_at(snapshot.cells(start + drift + arm.rotate_z(2.0)))
                .distance(start + arm)
        };
        let quantity = "error in cells, at the surface and within";
        Ok(vec![
            Check::absolute(quantity, greatest(arms.map(error)), 0.0, 0.5).from("a rigid motion"),
        ])
    })
}

/// A film of glue, 1 cm deep, runs down a wall as it cures.
fn curing(trial: &Trial) -> Result<Findings, CaseError> {
    let speed = |law: &str, time: f64| {
        let scene = format!(
            "gravity = [9.81, 0]
             domain = {{ min = [0, 0], max = [0.005, 0.02], resolution = 32, walls.x = 'periodic' }}
             time = {{ end = {time}, fps = 50 }}
             materials.glue = {{ density = 1000, {law} }}
             liquid = [{{ material = 'glue', shape.implicit = 'y - 0.01' }}]
             probe = [{{ name = 'all', shape.implicit = 'y - 1' }}]"
        );
        Ok::<_, CaseError>(component(trial.run(&scene, &[])?.last().probes[0].velocity, 0))
    };
    let nusselt = |viscosity: f64| 9810.0 * 1e-4 / (3.0 * viscosity);
    // The yield stress is then half that on the wall.
    let bingham = nusselt(50.0) * (1.0 - 1.5 * 0.5 + 0.5 * 0.125);
    Ok(Findings::from_iter([
        Check::relative(
            "mean speed, as the viscosity grows",
            speed("viscosity = '50*exp(age)'", 1.0)?,
            nusselt(50.0 * 1.0_f64.exp()),
            0.02,
        )
        .from("Nusselt"),
        Check::relative(
            "as the yield stress does",
            speed("viscosity = 50, yield_stress = '49.05*age'", 1.0)?,
            bingham,
            0.02,
        )
        .from("Bingham"),
    ]))
}
