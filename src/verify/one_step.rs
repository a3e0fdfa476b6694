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
    [3.731e-2, 2.988e-2, 1.895e-2],
    [1.129e-2, 1.395e-2, 1.045e-2],
    [4.768e-3, 8.965e-3, 7.010e-3],
    [2.321e-3, 7.657e-3, 4.094e-3],
];
const ANNULUS: [Errors; 4] = [
    [3.540e-1, 5.385e-1, 2.711e-1],
    [7.387e-2, 1.721e-1, 6.407e-2],
    [1.553e-2, 8.470e-2, 3.890e-2],
    [6.556e-3, 4.589e-2, 1.725e-2],
];
const COATED: [Errors; 4] = [
    [4.360e-2, 6.343e-2, 2.114e-2],
    [1.199e-2, 1.581e-2, 1.003e-2],
    [4.328e-3, 7.549e-3, 6.892e-3],
    [2.077e-3, 7.041e-3, 4.076e-3],
];
const COUETTE: [Errors; 4] = [
    [1.277e-2, 3.041e-2, 9.047e-3],
    [3.797e-3, 1.184e-2, 3.703e-3],
    [1.347e-3, 8.556e-3, 2.295e-3],
    [6.099e-4, 4.838e-3, 1.115e-3],
];
const GRADED: [Errors; 4] = [
    [9.138e-2, 1.318e-1, 4.915e-2],
    [3.118e-2, 4.580e-2, 2.657e-2],
    [9.666e-3, 1.823e-2, 1.763e-2],
    [3.589e-3, 1.155e-2, 1.046e-2],
];
const SHELL: [Errors; 3] = [
    [1.299e-2, 1.749e-2, 8.120e-3],
    [4.111e-3, 1.190e-2, 3.580e-3],
    [1.410e-3, 5.906e-3, 1.844e-3],
];
const REFERENCE: &str = "f64 implementation";
/// How many times those errors are allowed.
const ALLOWANCE: f64 = 1.25;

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
    let mut checks = vec![
        Check::at_least("order of the velocity in L1", order(&curves[0]), 1.0)
            .from("Batty and Bridson 2010"),
    ];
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
        "first order",
        vec![[coarsest, least * finest / coarsest], [finest, least]],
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
