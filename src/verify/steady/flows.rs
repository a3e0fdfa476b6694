//! Steady flows, against other methods' results.

use glam::{DVec3, Vec3Swizzles};

use crate::fem::{Fields, Order};
use crate::steady::Solution;
use crate::verify::rows::greatest;
use crate::verify::{CaseError, Check, Findings, Trial};

/// The capillary number, the deformation and the angle, by a spectral boundary-integral method.
const DROPS: [[f64; 3]; 4] = [
    [0.1, 0.103_885, 38.820],
    [0.2, 0.203_790, 32.936],
    [0.3, 0.297_100, 27.771],
    [0.4, 0.382_496, 23.404],
];

/// The film's height at x = 0, 2, 4 and so on, by pyoomph 0.2.2 on 800 × 16 elements: at Reynolds
/// numbers of 12.2 and 25.5.
const FILMS: [[f64; 51]; 2] = [
    [
        1.00000, 1.00803, 1.01452, 1.02795, 1.05209, 1.09222, 1.15237, 1.23285, 1.33063, 1.44151,
        1.56180, 1.68874, 1.81925, 1.93537, 1.98209, 1.85155, 1.44240, 1.01054, 1.34191, 1.43631,
        1.56070, 1.68846, 1.81912, 1.93527, 1.98197, 1.85128, 1.43963, 0.92915, 0.92144, 0.99198,
        1.00096, 0.99936, 1.00003, 1.00001, 1.00000, 1.00001, 1.00001, 1.00001, 1.00001, 1.00001,
        1.00001, 1.00001, 1.00001, 1.00001, 1.00001, 1.00001, 1.00001, 1.00001, 1.00002, 1.00002,
        1.00000,
    ],
    [
        1.00000, 1.00054, 1.00171, 1.00499, 1.01460, 1.04114, 1.10554, 1.22226, 1.36199, 1.50674,
        1.65462, 1.80313, 1.95004, 2.07414, 2.11439, 1.96501, 1.52848, 0.97886, 0.95315, 1.67616,
        1.50506, 1.80705, 1.95811, 2.07188, 2.11399, 1.96475, 1.52785, 0.96731, 0.74973, 0.88562,
        0.96387, 0.97703, 0.99016, 0.99627, 0.99798, 0.99917, 0.99965, 0.99983, 0.99993, 0.99997,
        0.99999, 0.99999, 1.00000, 1.00000, 1.00000, 1.00000, 1.00000, 1.00000, 1.00000, 1.00000,
        1.00000,
    ],
];

pub(super) fn sheared_drop(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for &[capillary, deformation, angle] in
        DROPS.iter().skip(usize::from(!trial.full)).step_by(if trial.full { 1 } else { 2 })
    {
        let drop = trial
            .solution("steady/sheared-drop", &[&format!("parameters.capillary={capillary}")])?;
        let margin = if capillary > 0.35 { 1e-3 } else { 5e-4 };
        checks.extend([
            Check::absolute(
                format!("deformation at Ca {capillary}"),
                drop.result("deformation"),
                deformation,
                margin,
            ),
            Check::absolute(format!("angle at Ca {capillary}"), drop.result("angle"), angle, 0.2),
        ]);
    }
    Ok(checks.into_iter().map(|check| check.from("boundary integrals")).collect())
}

/// How far the surface is from the reference at the higher Reynolds number, or else the lower.
pub(crate) fn film_error(film: &Solution, is_fast: bool) -> f64 {
    let height = |x: f64| {
        let mut elements = film.surface.windows(3).step_by(2);
        let Some(nodes) = elements.find(|nodes| x <= nodes[2].x + 1e-9) else { return f64::NAN };
        let share = |k: usize| {
            [1, 2].map(|j| nodes[(k + j) % 3].x).map(|other| (x - other) / (nodes[k].x - other))
        };
        (0..3).map(|k| nodes[k].y * share(k).iter().product::<f64>()).sum()
    };
    greatest(
        FILMS[usize::from(is_fast)]
            .iter()
            .zip(0..)
            .map(|(y, k)| (height(2.0 * f64::from(k)) - y).abs()),
    )
}

pub(super) fn film(trial: &Trial) -> Result<Findings, CaseError> {
    let slow = ["parameters.reynolds=12.2", "parameters.tension=3.38"];
    let mut checks = Vec::new();
    let cases =
        [(true, "orthogonal"), (false, "elastic"), (false, "orthogonal"), (true, "elastic")];
    for &(is_fast, mapping) in &cases[..if trial.full { 4 } else { 2 }] {
        let (flow, reynolds, aspect) =
            if is_fast { (&[][..], 25.5, 0.010_636) } else { (&slow[..], 12.2, 0.010_591) };
        let film = trial.solution(
            "steady/film",
            &[flow, &[&format!("region.liquid.mapping={mapping}")]].concat(),
        )?;
        let quantity = format!("error of the surface, Re {reynolds}, {mapping}");
        checks.push(Check::absolute(quantity, film_error(&film, is_fast), 0.0, 1e-3));
        if mapping == "orthogonal" {
            checks.push(Check::relative(
                "λ of the map",
                film.result("region.liquid.aspect"),
                aspect,
                1e-3,
            ));
        }
    }
    Ok(checks.into_iter().map(|check| check.from("pyoomph")).collect())
}

/// NaN outside the mesh, which must be of quadrilaterals.
fn velocity_at(Fields { mesh, velocity, .. }: &Fields, point: DVec3) -> DVec3 {
    let within = mesh.cells.iter().find_map(|cell| {
        let mut at = cell.shape.centre();
        for _ in 0..6 {
            let (place, tangents) = mesh.place(cell.shape, &cell.nodes, at);
            at += (glam::DMat2::from_mat3(tangents).inverse() * (point - place).xy()).extend(0.0);
            (at.length() < 2.0).then_some(())?;
        }
        let terms = cell.nodes.iter().zip(cell.shape.basis(Order::Quadratic, at));
        (at.min_element() > -1e-9 && at.max_element() < 1.0 + 1e-9)
            .then(|| terms.map(|(&node, basis)| velocity[node] * basis.x).sum())
    });
    within.unwrap_or(DVec3::NAN)
}

pub(super) fn duct(trial: &Trial) -> Result<Findings, CaseError> {
    let mapped = trial.solution("steady/duct", &[])?;
    let sheared = [
        "mesh.map=['x', 'y*(1 + spread*(1 - cos(pi*x/16))/2)']",
        "boundary.y_max={ kind = 'wall' }",
        "region.liquid.mapping=fixed",
        "continuation=[]",
    ];
    let plain = trial.solution("steady/duct", &sheared)?;
    let (mesh, inlet) = (&mapped.fields.mesh, "boundary.x_min.pressure");
    let centres = mesh.cells.iter().map(|cell| cell.nodes[8]);
    let misses = centres.map(|node| {
        mapped.fields.velocity[node].distance(velocity_at(&plain.fields, mesh.points[node]))
    });
    let skews = mesh.cells.iter().map(|cell| {
        let tangents = mesh.place(cell.shape, &cell.nodes, cell.shape.centre()).1;
        (tangents.x_axis.angle_between(tangents.y_axis).to_degrees() - 90.0).abs()
    });
    Ok(Findings::from_iter([
        Check::absolute("greatest difference in velocity", greatest(misses), 0.0, 1e-3)
            .from("an ordinary mesh"),
        Check::relative("pressure at the inlet", mapped.result(inlet), plain.result(inlet), 1e-3)
            .from("an ordinary mesh"),
        Check::absolute("greatest skew of the mesh, in degrees", greatest(skews), 0.0, 0.1)
            .from("orthogonality"),
    ]))
}

pub(super) fn die_swell(trial: &Trial) -> Result<Findings, CaseError> {
    let swell = |lip: f64| {
        trial
            .solution("steady/die-swell", &[&format!("parameters.lip={lip}")])
            .map(|solution| solution.result("max_y"))
    };
    let [coarse, middle, fine] = [swell(0.032)?, swell(0.008)?, swell(0.002)?];
    let order = ((coarse - middle) / (middle - fine)).log(4.0);
    Ok(Findings::from_iter([
        Check::reported("swell ratio, cells of 0.032 at the lip", coarse),
        Check::reported("swell ratio, cells of 0.008 at the lip", middle),
        Check::absolute("swell ratio, cells of 0.002 at the lip", fine, 1.19, 0.005)
            .from("the accepted value")
            .of_order(order),
    ]))
}
