//! The history's momenta, energy, area and pieces are those of shapes that are known.

use std::f64::consts::PI;

use glam::DVec3;

use super::invariants::vector;
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[Case { name: "audit", run: audit }];

const RADIUS: f64 = 0.2;
const DENSITY: f64 = 900.0;

/// A ball drifts and spins, away from the origin. Half of a lighter one stands on the floor.
fn audit(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for dimension in [2, 3] {
        let axes = DVec3::new(1.0, 1.0, dimension as f64 - 2.0);
        let [ball, dome] =
            [DVec3::new(3.31, 2.613, 0.52), DVec3::new(3.72, 2.0, 0.47)].map(|it| it * axes);
        let [min, max, first, second] =
            [[3.0, 2.0, 0.0], [4.0, 3.0, 1.0], ball.into(), dome.into()]
                .map(|it| vector(it, dimension));
        let scene = format!(
            "domain = {{ min = {min}, max = {max}, resolution = 36 }}
             time.end = 1
             materials.a = {{ density = {DENSITY}, viscosity = 1 }}
             materials.b = {{ density = {}, viscosity = 1 }}
             liquid = [
                 {{ material = 'a', shape.sphere = {{ center = {first}, radius = {RADIUS} }}, velocity = ['0.5 - 3*(y - 2.613)', '3*(x - 3.31)'{}] }},
                 {{ material = 'b', shape.sphere = {{ center = {second}, radius = {RADIUS} }} }},
             ]",
            0.5 * DENSITY,
            if dimension == 3 { ", 0" } else { "" }
        );
        let simulation = trial.simulation(&trial.scene(&scene, &[])?)?;
        let found = simulation.measurements().audit.unwrap_or_default();
        // Of a whole ball: its volume, its area, its inertia over m r², and the height of its upper half's centroid over r.
        let [volume, area, inertia, height] = match dimension {
            2 => [PI * RADIUS.powi(2), 2.0 * PI * RADIUS, 0.5, 4.0 / (3.0 * PI)],
            _ => [4.0 / 3.0 * PI * RADIUS.powi(3), 4.0 * PI * RADIUS.powi(2), 0.4, 0.375],
        };
        let (mass, dome_y) = (DENSITY * volume, dome.y + height * RADIUS);
        let centroid_y = (2.0 * ball.y + dome_y) / 3.0;
        let moment = mass * (3.0 * inertia * RADIUS * RADIUS - 0.5 * (ball.y - centroid_y));
        let potential = 9.81 * mass * (ball.y + 0.25 * dome_y);
        let figures = [
            ("momentum", found.momentum[0], 0.5 * mass, 0.01),
            ("angular momentum", found.angular_momentum[2], moment, 0.02),
            ("potential energy", found.potential_energy, potential, 0.01),
            ("area", found.surface_area, 1.5 * area, 0.02),
            ("pieces", found.pieces.into(), 2.0, 0.0),
        ];
        checks.extend(figures.map(|(name, measured, exact, share)| {
            Check::relative(format!("{name}, {dimension}D"), measured, exact, share)
                .from("geometry")
        }));
    }
    Ok(Findings::from_iter(checks))
}
