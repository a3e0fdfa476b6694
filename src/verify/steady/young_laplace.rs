//! Shapes at rest in 2D, by integrating the Young-Laplace equation. `φ` is the surface's slope, as an
//! angle, and the curvature is `dφ/ds`.

use glam::{DMat2, DVec2, DVec3};

const STEPS: usize = 1000;

/// The classical Runge-Kutta method, from 0 to 1. Returns the state at every step.
fn integrate(start: DVec3, rate: impl Fn(DVec3) -> DVec3) -> Vec<DVec3> {
    let h = 1.0 / STEPS as f64;
    let step = |&state: &DVec3| {
        let a = rate(state);
        let b = rate(state + a * h / 2.0);
        let c = rate(state + b * h / 2.0);
        Some(state + (a + 2.0 * (b + c) + rate(state + c * h)) * h / 6.0)
    };
    std::iter::successors(Some(start), step).take(STEPS + 1).collect()
}

/// Newton's method, with differences for its Jacobian.
fn root(mut guess: DVec2, miss: impl Fn(DVec2) -> DVec2) -> DVec2 {
    for _ in 0..20 {
        let [a, b] =
            DVec2::AXES.map(|axis| (miss(guess + 1e-6 * axis) - miss(guess - 1e-6 * axis)) / 2e-6);
        guess -= (DMat2::from_cols(a, b).inverse() * miss(guess)).clamp_length_max(0.5);
    }
    guess
}

/// The area between a curve of `(x, y, φ)` and the line `y = level`.
fn area_to(curve: &[DVec3], level: f64) -> f64 {
    curve
        .windows(2)
        .map(|pair| (pair[1].x - pair[0].x) * (level - pair[0].midpoint(pair[1]).y))
        .sum()
}

/// A curve from its lowest point, where it has `curvature`. That grows with height at `gradient`.
fn rising(curvature: f64, gradient: f64, length: f64) -> Vec<DVec3> {
    integrate(DVec3::ZERO, |at| {
        length * DVec3::new(at.z.cos(), at.z.sin(), curvature + gradient * at.y)
    })
}

/// The height of a meniscus against the distance from the middle of a slit of width 1.
pub(super) fn meniscus(bond: f64, contact_angle: f64, area: f64) -> impl Fn(f64) -> f64 {
    let (slope, curve) =
        (std::f64::consts::FRAC_PI_2 - contact_angle, |p: DVec2| rising(p.x, bond, p.y));
    let found = root(DVec2::new(2.0 * slope.sin(), 0.5), |p| {
        let end = curve(p)[STEPS];
        DVec2::new(end.x - 0.5, end.z - slope)
    });
    let curve = curve(found);
    let level = area + 2.0 * area_to(&curve, 0.0);
    move |x| {
        let after = curve.partition_point(|point| point.x < x).clamp(1, STEPS);
        let [a, b] = [curve[after - 1], curve[after]];
        level + a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x)
    }
}

/// The Bond number at which a drop of area `π/2` hangs to `depth` from a slot of half-width 1.
pub(super) fn pendant_bond(depth: f64) -> f64 {
    let mut found = DVec2::new(1.0, 0.0);
    // The first integral, `cos φ = 1 − κ y + Bo y²/2`, gives `dx/dy`. With `y = depth s²` it is smooth.
    let miss = |p: DVec2, depth: f64| {
        let terms = (0..STEPS).map(|step| {
            let s = (step as f64 + 0.5) / STEPS as f64;
            let y = depth * s * s;
            let cos = 1.0 - p.x * y + p.y * y * y / 2.0;
            DVec2::new(1.0, 2.0 * (depth - y)) * cos / (1.0 - cos * cos).sqrt() * 2.0 * depth * s
        });
        terms.sum::<DVec2>() / STEPS as f64 - DVec2::new(1.0, std::f64::consts::FRAC_PI_2)
    };
    // From the half disc, by degrees.
    for share in 1..=10 {
        found = root(found, |p| miss(p, 1.0 + (depth - 1.0) * f64::from(share) / 10.0));
    }
    found.y
}
