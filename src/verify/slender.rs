//! Thin sheets and threads that bend, twist and stretch, wherever they lie on the grid.

use std::f64::consts::PI;

use glam::DVec3;

use super::placement::{Placement, worst};
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const STIFF_CASES: &[Case] = &[
    Case {
        name: "bent-sheet",
        run: |trial| bent(trial, 2, &[(6.0, 0.06), (7.5, 0.04), (8.0, 0.04)]),
    },
    Case { name: "bent-thread", run: |trial| bent(trial, 3, &[(5.5, 0.08), (8.0, 0.04)]) },
    Case { name: "twisted-thread", run: twisted },
];

pub(super) const CASES: &[Case] = &[
    Case { name: "falling-sheet", run: |trial| falling(trial, 2) },
    Case { name: "falling-thread", run: |trial| falling(trial, 3) },
];

/// A cantilever's length over its thickness. Shear then adds under 1% to the slender theory's speed.
const ASPECT: f64 = 14.0;

/// The placements that the quick set tries for a 3D case: one on grid lines, one off them and one slanted.
fn placements(trial: &Trial, dimension: usize) -> impl Iterator<Item = Placement> {
    Placement::all(dimension, 1.0).take(if trial.full || dimension == 2 { usize::MAX } else { 3 })
}

/// A thread or a sheet along x, which starts inside a solid, in cells of 1 m.
fn rod(place: Placement, thickness: f64, length: f64, room: f64) -> String {
    let reach = DVec3::splat(0.5 * thickness + room);
    format!(
        "{}\nliquid = [{{ material = 'it', shape.cylinder = {{ from = {}, to = {}, radius = {} }} }}]",
        place.domain(-reach, reach + length * DVec3::X),
        place.point(-4.0 * DVec3::X),
        place.point(length * DVec3::X),
        0.5 * thickness
    )
}

/// Each size is a thickness in cells, and the error that is allowed at it.
fn bent(trial: &Trial, dimension: usize, sizes: &[(f64, f64)]) -> Result<Findings, CaseError> {
    let judge = |place: Placement, (thickness, limit): (f64, f64)| {
        let (length, gravity) = (ASPECT * thickness, 0.1);
        // Thick enough for inertia to die within a step.
        let viscosity = 20.0 * length.powi(4) / thickness.powi(2);
        let scene = format!(
            "gravity = {}\n{}
             time = {{ end = 3, fps = 1 }}
             materials.it = {{ density = 1, viscosity = {viscosity} }}
             solid = [{{ shape = {} }}]
             probe = [{{ name = 'tip', shape = {} }}]",
            place.vector(-gravity * DVec3::Y),
            rod(place, thickness, length, 5.0),
            place.half_space(DVec3::ZERO, DVec3::X),
            place.half_space(0.9 * length * DVec3::X, DVec3::NEG_X),
        );
        let speed = -place.own_vector(trial.run(&scene, &[])?.last().probes[0].velocity).y;
        let (factor, source) = if dimension == 2 {
            (3.0 / 8.0, "3 ρ g L⁴ / 8μh²")
        } else {
            (2.0 / 3.0, "ρ g L⁴ / 6μa²")
        };
        let tip = factor * gravity * length.powi(4) / (viscosity * thickness * thickness);
        // The deflection goes as s² (6 − 4s + s²) / 3, and the probe takes its mean over the last tenth.
        let integral = |s: f64| s.powi(3) * (2.0 - s + s * s / 5.0) / 3.0;
        let measured = speed * 0.1 / (integral(1.0) - integral(0.9));
        Ok(Check::relative(format!("tip speed, {thickness} cells"), measured, tip, limit)
            .from(source))
    };
    sizes
        .iter()
        .map(|&size| worst(placements(trial, dimension), |place| judge(place, size)))
        .collect()
}

/// A thread between a wall at rest and one that turns about the thread's axis.
fn twisted(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |place: Placement, (diameter, limit): (f64, f64)| {
        let (length, spin, viscosity, pivot) =
            (4.0 * diameter, 1e-3, 1e6, place.point(DVec3::ZERO));
        let scene = format!(
            "gravity = [0, 0, 0]\n{}
             time = {{ end = 2, fps = 1 }}
             materials.it = {{ density = 1, viscosity = {viscosity} }}
             solid = [{{ name = 'fixed', pivot = {pivot}, shape = {} }}, {{ spin = {}, pivot = {pivot}, shape = {} }}]",
            rod(place, diameter, length + 4.0, 5.0),
            place.half_space(DVec3::ZERO, DVec3::X),
            place.vector(spin * DVec3::X),
            place.half_space(length * DVec3::X, DVec3::NEG_X),
        );
        let torque =
            place.own_vector(trial.run(&scene, &[])?.last().loads[0].map(|load| load.torque)).x;
        let expected = viscosity * PI * diameter.powi(4) / 32.0 * spin / length;
        Ok(Check::relative(format!("torque, {diameter} cells"), torque, expected, limit)
            .from("π μ a⁴ Ω / 2L"))
    };
    let sizes = [(5.5, 0.08), (8.0, 0.04)].into_iter();
    sizes.map(|size| worst(placements(trial, 3), |place| judge(place, size))).collect()
}

/// A jet of speed 1 falls along x into a drain, and thins to about half of its section.
fn falling(trial: &Trial, dimension: usize) -> Result<Findings, CaseError> {
    let (thickness, length, viscosity) = (8.0, 80.0, 30.0);
    let (trouton, gravity) = if dimension == 2 { (4.0, 0.05) } else { (3.0, 0.04) };
    let judge = |place: Placement| {
        let scene = format!(
            "gravity = {}\n{}
             time = {{ end = 130, fps = 0.01, cfl = 2 }}
             materials.it = {{ density = 1, viscosity = {viscosity} }}
             inflow = [{{ material = 'it', center = {}, velocity = {}, diameter = {thickness}, wobble = 0 }}]
             drain = [{{ shape = {} }}]
             probe = [{{ name = 'low', shape = {} }}]",
            place.vector(gravity * DVec3::X),
            rod(place, thickness, length, 7.0).replace(&place.point(-4.0 * DVec3::X), &place.point(DVec3::ZERO)),
            place.point(DVec3::ZERO),
            place.vector(DVec3::X),
            place.half_space(length * DVec3::X, DVec3::NEG_X),
            place.slice(DVec3::X, [0.75 * length - 2.0, 0.75 * length + 2.0]),
        );
        let speed = place.own_vector(trial.run(&scene, &[])?.last().probes[0].velocity).x;
        let expected = trouton_speeds(gravity, trouton * viscosity, length)[3 * TROUTON_STEPS / 4];
        Ok(Check::relative("speed at ¾ of the fall", speed, expected, 0.03)
            .from("Trouton's equation"))
    };
    let tried = placements(trial, dimension).skip(if trial.full || dimension == 2 { 0 } else { 2 });
    Ok(Findings::from_iter([worst(tried, judge)?]))
}

const TROUTON_STEPS: usize = 4000;

/// Solves `u u' = g + ν u (u'/u)'` from `u = 1` to an end that is free of stress, by shooting. `ν` is the
/// extensional viscosity over the density.
fn trouton_speeds(gravity: f64, viscosity: f64, length: f64) -> Vec<f64> {
    let step = length / TROUTON_STEPS as f64;
    // With w = u'/u, by the midpoint rule.
    let slopes = |[u, w]: [f64; 2]| [u * w, (u * w - gravity / u) / viscosity];
    let moved = |[u, w]: [f64; 2], [du, dw]: [f64; 2], by: f64| [u + by * du, w + by * dw];
    let shoot = |first: f64| {
        let next =
            |&at: &[f64; 2]| Some(moved(at, slopes(moved(at, slopes(at), 0.5 * step)), step));
        Vec::from_iter(std::iter::successors(Some([1.0, first]), next).take(TROUTON_STEPS + 1))
    };
    let mut range = [0.0, gravity * length / viscosity];
    for _ in 0..50 {
        let middle = range[0].midpoint(range[1]);
        let falls_short = shoot(middle).iter().any(|&[_, w]| w < 0.0);
        range[usize::from(!falls_short)] = middle;
    }
    shoot(range[1]).into_iter().map(|[u, _]| u).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Without inertia `u = A cos²(k (L − x))`, where `2 A k² ν = g`.
    #[test]
    fn the_shooting_matches_the_closed_form_for_very_thick_liquid() {
        let (viscosity, k) = (1e9, 0.8_f64);
        let end = k.cos().powi(-2);
        let speeds = trouton_speeds(2.0 * end * k * k * viscosity, viscosity, 1.0);
        assert!((speeds[TROUTON_STEPS / 2] / (end * (0.5 * k).cos().powi(2)) - 1.0).abs() < 1e-6);
    }
}
