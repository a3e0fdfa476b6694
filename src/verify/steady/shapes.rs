//! Steady shapes in which nothing flows past anything else.

use glam::DVec3;

use super::young_laplace;
use crate::output::{Chart, Curve, Scale};
use crate::steady::Step;
use crate::verify::rows::greatest;
use crate::verify::{CaseError, Check, Findings, Trial};

const SHOOTING: &str = "Young-Laplace";

pub(super) fn meniscus(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for (bond, angle) in [(0.5, 60.0_f64), (8.0, 130.0)] {
        let settings = [format!("parameters.bond={bond}"), format!("parameters.angle={angle}")];
        let solution = trial.solution("steady/meniscus", &[&settings[0], &settings[1]])?;
        let exact = young_laplace::meniscus(bond, angle.to_radians(), 4.0);
        let error =
            greatest(solution.surface.iter().map(|point| (point.y - exact(point.x.abs())).abs()));
        checks.extend([
            Check::absolute(format!("error of the surface, Bo {bond}, {angle}°"), error, 0.0, 1e-4)
                .from(SHOOTING),
            Check::absolute("change of volume", solution.result("volume") - 4.0, 0.0, 1e-8)
                .from("the start"),
        ]);
    }
    Ok(Findings::from_iter(checks))
}

pub(super) fn pendant_drop(trial: &Trial) -> Result<Findings, CaseError> {
    let path = trial.path("steady/pendant-drop", &[])?;
    let point = |step: &Step| [step.values[0], -step.solution.result("min_y")];
    let points: Vec<[f64; 2]> = path.iter().map(point).collect();
    let error = greatest(
        points.iter().map(|&[bond, depth]| (bond - young_laplace::pendant_bond(depth)).abs()),
    );
    let deepest = points[points.len() - 1][1];
    let depths = (0..=50).map(|k| 1.0 + (deepest - 1.0) * f64::from(k) / 50.0);
    let exact: Vec<[f64; 2]> =
        depths.map(|depth| [young_laplace::pendant_bond(depth), depth]).collect();
    let [heaviest, its_depth] =
        exact.iter().copied().fold([0.0; 2], |a, b| if a[0] > b[0] { a } else { b });
    let fold = path.iter().find(|step| step.is_fold).map_or(f64::NAN, |step| step.values[0]);
    let checks = vec![
        Check::absolute("Bond number at the fold", fold, heaviest, 1e-3).from(SHOOTING),
        Check::absolute("error of the Bond number along the branch", error, 0.0, 1e-3)
            .from(SHOOTING),
        Check::at_least("depth at the end, over that at the fold", deepest / its_depth, 1.05)
            .from("past the fold"),
    ];
    let curves = vec![Curve::marked("viscid", points), Curve::guide(SHOOTING, exact)];
    Ok(Findings {
        checks,
        charts: vec![Chart {
            title: "depth against bond".into(),
            scales: [Scale::Linear; 2],
            curves,
        }],
    })
}

pub(super) fn bucket(trial: &Trial) -> Result<Findings, CaseError> {
    let check = |&(froude, turn): &(f64, f64)| {
        let settings = [format!("parameters.froude={froude}"), format!("parameters.turn={turn}")];
        let solution = trial.solution("steady/bucket", &[&settings[0], &settings[1]])?;
        let miss =
            |at: &DVec3| (at.y - 1.0 - froude * ((at.x * at.x + at.z * at.z) / 2.0 - 0.25)).abs();
        let share = greatest(solution.surface.iter().map(miss)) / (froude / 2.0);
        Ok(Check::absolute(
            format!("error over the dip, Fr {froude}, turned {turn}"),
            share,
            0.0,
            0.005,
        )
        .from("a paraboloid"))
    };
    let cases = [(0.1, 0.0), (0.4, 0.3), (0.4, 0.0), (0.1, 0.3)];
    cases[..if trial.full { 4 } else { 2 }].iter().map(check).collect()
}

pub(super) fn horseshoe(trial: &Trial) -> Result<Findings, CaseError> {
    let path = trial.path("steady/horseshoe", &[])?;
    let worst = |result: fn(&Step) -> f64| greatest(path.iter().map(result));
    Ok(Findings::from_iter([
        Check::absolute(
            "greatest change of area",
            worst(|step| (step.solution.result("volume") - 5.0).abs()),
            0.0,
            1e-8,
        )
        .from("the start"),
        Check::at_least(
            "least Jacobian in a cell, over its greatest",
            -worst(|step| -step.solution.result("mesh_quality")),
            0.5,
        )
        .from("0 if inverted"),
    ]))
}
