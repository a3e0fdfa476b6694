//! One Stokes step against [exact solutions](super::exact), on finer and finer grids.

use super::check::order;
use super::exact::{self, Exact};
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};
use crate::grid::{Quantity, Sample};
use crate::output::{Chart, Curve, Scale};

/// The velocity's error in L1 and at its greatest, and the pressure's in L1.
type Errors = [f64; 3];

// The errors of an independent program that assembles the same equations in double precision,
// from the coarsest grid on.
const DISK: [Errors; 4] = [
    [3.607e-2, 6.561e-2, 1.556e-2],
    [9.282e-3, 1.948e-2, 4.290e-3],
    [2.689e-3, 5.649e-3, 1.126e-3],
    [8.029e-4, 1.642e-3, 4.331e-4],
];
const ANNULUS: [Errors; 4] = [
    [2.588e-1, 2.182e-1, 1.039e-1],
    [7.693e-2, 7.818e-2, 1.985e-2],
    [2.029e-2, 2.115e-2, 6.273e-3],
    [5.178e-3, 5.324e-3, 1.758e-3],
];
const COATED: [Errors; 4] = [
    [4.896e-2, 1.081e-1, 2.507e-2],
    [1.301e-2, 3.328e-2, 7.123e-3],
    [4.042e-3, 1.003e-2, 1.890e-3],
    [1.203e-3, 2.897e-3, 6.438e-4],
];
const COUETTE: [Errors; 4] = [
    [8.355e-3, 4.084e-3, 3.791e-3],
    [2.428e-3, 1.247e-3, 8.302e-4],
    [6.225e-4, 3.374e-4, 2.020e-4],
    [1.591e-4, 9.291e-5, 4.771e-5],
];
const GRADED: [Errors; 4] = [
    [1.462e-1, 2.489e-1, 4.882e-2],
    [4.787e-2, 8.161e-2, 1.506e-2],
    [1.503e-2, 2.540e-2, 4.296e-3],
    [4.586e-3, 7.592e-3, 1.580e-3],
];
const SHELL: [Errors; 2] = [[1.199e-2, 1.315e-2, 5.419e-3], [3.860e-3, 4.813e-3, 1.976e-3]];
const REFERENCE: &str = "f64 implementation";
/// How many times those errors are allowed.
const ALLOWANCE: f64 = 1.5;
/// The scheme is of second order, but the grids are too coarse to show all of that.
const LEAST_ORDER: f64 = 1.6;
/// A stress along a slanted surface leaves a small error of first order. The `traction` case's flow is so smooth
/// that this is most of its error beyond the first number of cells, and it is then held to the second.
const SMOOTH_FLOW: (u32, f64) = (256, 1.5);

pub(super) const CASES: &[Case] = &[
    Case { name: "disk", run: |trial| converge(trial, &exact::disk(), &DISK) },
    Case { name: "annulus", run: |trial| converge(trial, &exact::annulus(), &ANNULUS) },
    Case { name: "coated", run: |trial| converge(trial, &exact::coated(), &COATED) },
    Case { name: "couette", run: |trial| converge(trial, &exact::couette(), &COUETTE) },
    Case { name: "graded", run: |trial| converge(trial, &exact::graded(), &GRADED) },
    Case { name: "shell", run: |trial| converge(trial, &exact::shell(), &SHELL) },
    Case { name: "traction", run: |trial| converge(trial, &exact::traction(), &[]) },
];

const NAMES: [&str; 4] = ["velocity L1", "velocity max", "pressure L1", "stress L1"];

fn converge(trial: &Trial, exact: &Exact, reference: &[Errors]) -> Result<Findings, CaseError> {
    let scene = |resolution: u32| {
        trial.scene(
            &exact.scene,
            &["time.end=1", "solver.tolerance=1e-5", &format!("domain.resolution={resolution}")],
        )
    };
    let dimension = scene(8)?.dimension();
    let resolutions: &[u32] = match (dimension, trial.full) {
        (2, false) => &[32, 64, 128],
        (2, true) => &[32, 64, 128, 256, 512],
        (_, false) => &[16, 32],
        (_, true) => &[16, 32, 64],
    };
    let mut curves = [const { Vec::new() }; 4];
    for &resolution in resolutions {
        let scene = scene(resolution)?;
        let samples = trial
            .simulation(&scene)?
            .stokes_step(1.0, |p, axis| exact.start(p, axis, dimension))?;
        for (curve, error) in
            curves.iter_mut().zip(errors(exact, &samples, scene.domain.cell_volume()))
        {
            curve.push([f64::from(resolution), error]);
        }
    }
    let converges = |grids: usize, least: f64| {
        let name = format!("order of the velocity in L1, to {}", resolutions[grids - 1]);
        Check::at_least(name, order(&curves[0][..grids]), least).from("the exact solution")
    };
    let usual = resolutions.partition_point(|&it| it <= SMOOTH_FLOW.0 || !reference.is_empty());
    let mut checks = vec![converges(usual, LEAST_ORDER)];
    checks.extend((usual < resolutions.len()).then(|| converges(resolutions.len(), SMOOTH_FLOW.1)));
    for (norm, curve) in curves.iter().enumerate() {
        // The grid that does worst against the reference stands for them all.
        let compared = curve
            .iter()
            .zip(reference)
            .filter_map(|(point, reference)| Some((point, *reference.get(norm)?)));
        let worst = compared.max_by(|a, b| (a.0[1] / a.1).total_cmp(&(b.0[1] / b.1)));
        let name = |resolution: f64| format!("{} error at {resolution}", NAMES[norm]);
        let check = match (worst, curve[curve.len() - 1]) {
            (Some((&[n, error], reference)), _) => {
                Check::at_most(name(n), error, reference, ALLOWANCE).from(REFERENCE)
            }
            (None, [n, error]) => Check::reported(name(n), error),
        };
        checks.push(check.of_order(order(curve)));
    }
    Ok(Findings { checks, charts: vec![convergence(curves)] })
}

fn convergence(errors: [Vec<[f64; 2]>; NAMES.len()]) -> Chart {
    let [coarsest, finest] = [0, errors[0].len() - 1].map(|grid| errors[0][grid][0]);
    let least = errors.iter().flatten().map(|point| point[1]).fold(f64::MAX, f64::min);
    let mut curves =
        Vec::from_iter(NAMES.into_iter().zip(errors).map(|(name, curve)| Curve::line(name, curve)));
    curves.push(Curve::guide(
        "second order",
        vec![[coarsest, least * (finest / coarsest).powi(2)], [finest, least]],
    ));
    Chart {
        title: "error against cells along a side".into(),
        scales: [2.0, 10.0].map(Scale::Powers),
        curves,
    }
}

/// In the order of [`NAMES`].
fn errors(exact: &Exact, samples: &[Sample], cell_volume: f64) -> [f64; 4] {
    let (mut velocity, mut pressure, mut stress) = (Vec::new(), Vec::new(), Vec::new());
    for &Sample { quantity, point, value } in samples {
        match quantity {
            Quantity::Velocity(axis) => velocity.push(value - (exact.velocity)(point)[axis]),
            Quantity::Pressure => pressure.push(value - (exact.pressure)(point)),
            Quantity::Stress(i, j) => stress.push(value - exact.stress(point, i, j)),
        }
    }
    let datum =
        if exact.has_surface { 0.0 } else { pressure.iter().sum::<f64>() / pressure.len() as f64 };
    let l1 = |errors: &[f64], datum: f64| {
        cell_volume * errors.iter().map(|error| (error - datum).abs()).sum::<f64>()
    };
    [
        l1(&velocity, 0.0),
        greatest(velocity.iter().map(|error| error.abs())),
        l1(&pressure, datum),
        l1(&stress, 0.0),
    ]
}
