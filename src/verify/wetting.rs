//! A weightless drop on a solid, which settles into a cap at its contact angle.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::DVec3;

use super::placement::{Placement, worst};
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[Case { name: "sessile-drop", run: sessile_drop }];

/// In cells, when the drop stands at a right angle.
const RADIUS: f64 = 8.0;
/// Each contact angle, the angle that the drop starts at, its viscosity, and how long it takes to settle. A shallow drop
/// spreads slowly. A steep one bounces unless it is thick, and in 3D may jump off.
const ANGLES: [[f64; 4]; 5] = [
    [30.0, 40.0, 0.7, 450.0],
    [155.0, 90.0, 2.5, 400.0],
    [60.0, 90.0, 0.7, 160.0],
    [90.0, 105.0, 0.7, 100.0],
    [125.0, 90.0, 0.7, 120.0],
];

/// A circular or spherical cap with the drop's volume.
struct Cap {
    radius: f64,
    centroid_height: f64,
}

impl Cap {
    fn new(dimension: usize, angle: f64) -> Self {
        // Of a cap of radius 1: its volume, and how far its centroid is from its centre.
        let unit = |angle: f64| {
            let (sin, cos) = angle.sin_cos();
            if dimension == 2 {
                let area = angle - sin * cos;
                (area, 2.0 / 3.0 * sin.powi(3) / area)
            } else {
                let volume = PI / 3.0 * (1.0 - cos).powi(2) * (2.0 + cos);
                (volume, 0.75 * (1.0 + cos).powi(2) / (2.0 + cos))
            }
        };
        let (volume, centroid) = unit(angle);
        let radius = RADIUS * (unit(FRAC_PI_2).0 / volume).powf(1.0 / dimension as f64);
        Self { radius, centroid_height: radius * (centroid - angle.cos()) }
    }
}

/// In degrees, of the cap whose centroid is at `height`.
fn angle_of(dimension: usize, height: f64) -> f64 {
    let tenths = (50..1800).map(|tenths| f64::from(tenths) / 10.0);
    let mut higher =
        tenths.skip_while(|it| Cap::new(dimension, it.to_radians()).centroid_height < height);
    higher.next().unwrap_or(180.0)
}

fn sessile_drop(trial: &Trial) -> Result<Findings, CaseError> {
    // The dimension, and how many angles and placements it tries.
    let sets: &[_] = if trial.full { &[(2, 5, 8), (3, 3, 3)] } else { &[(2, 2, 2)] };
    let mut checks = Vec::new();
    for &(dimension, angles, placements) in sets {
        for &[angle, first_angle, viscosity, end] in &ANGLES[..angles] {
            let judge = |place: Placement| {
                let radius = Cap::new(dimension, first_angle.to_radians()).radius;
                let scene = format!(
                    "gravity = {}\n{}
                     time = {{ end = {end}, fps = {} }}
                     materials.it = {{ density = 1, viscosity = {viscosity}, surface_tension = 1 }}
                     solid = [{{ contact_angle = {angle}, shape = {} }}]
                     liquid = [{{ material = 'it', shape.sphere = {{ center = {}, radius = {radius} }} }}]",
                    place.vector(DVec3::ZERO),
                    place.domain(DVec3::new(-24.0, -3.0, -24.0), DVec3::new(24.0, 20.0, 24.0)),
                    end.recip(),
                    place.half_space(DVec3::ZERO, DVec3::Y),
                    place.point(-radius * first_angle.to_radians().cos() * DVec3::Y),
                );
                let height = place.own_point(trial.run(&scene, &[])?.last().centroid).y;
                let quantity = format!("degrees, in {dimension}D");
                Ok(Check::absolute(quantity, angle_of(dimension, height), angle, 3.0).from("Young"))
            };
            let all = Placement::all(dimension, 1.0).skip(usize::from(!trial.full));
            checks.push(worst(all.take(placements), judge)?);
        }
    }
    Ok(Findings::from_iter(checks))
}
