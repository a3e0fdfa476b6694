//! Liquids whose viscosity depends on the shear rate, as a film that runs down a wall.

use super::rows::component;
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[Case { name: "rheology", run: films }];

/// The shear stress is 10 at the wall, and falls evenly to 0 at the surface.
const FILM: &str = r#"
    gravity = [10, 0]
    domain = { min = [0, 0], max = [0.25, 1.25], resolution = 40, walls.x = "periodic" }
    time = { end = 1.5, fps = 20 }
    materials.goo.density = 1
    liquid = [{ material = "goo", shape.implicit = "y - 1" }]
    probe = [{ name = "all", shape.implicit = "y - 9" }]"#;

/// `∫ γ(τ) (1 − y) dy` over the film, from `τ(γ)` by bisection.
fn mean_speed(stress: fn(f64) -> f64) -> f64 {
    let rate = |goal: f64| {
        let halve = |[low, high]: [f64; 2], _| {
            if stress(low.midpoint(high)) < goal {
                [low.midpoint(high), high]
            } else {
                [low, low.midpoint(high)]
            }
        };
        (0..50).fold([0.0, 1e3], halve)[0]
    };
    (0..1000)
        .map(|k| (f64::from(k) + 0.5) / 1000.0)
        .map(|depth| rate(10.0 * depth) * depth / 1000.0)
        .sum()
}

/// A name, the keys of a material, and its stress at a shear rate.
type Law = (&'static str, &'static str, fn(f64) -> f64);

fn films(trial: &Trial) -> Result<Findings, CaseError> {
    let laws: [Law; 3] = [
        ("power law", "viscosity = 6, flow_index = 0.5", |rate| 6.0 * rate.sqrt()),
        (
            "Carreau",
            "viscosity = 12, flow_index = 0.4, relaxation_time = 3, infinite_viscosity = 1",
            |rate| rate * (1.0 + 11.0 * (1.0 + 9.0 * rate * rate).powf(-0.3)),
        ),
        ("Herschel-Bulkley", "viscosity = 4, flow_index = 0.7, yield_stress = 4", |rate| {
            4.0 + 4.0 * rate.powf(0.7)
        }),
    ];
    let speed = |keys: &str| {
        let run = trial.run(FILM, &[&format!("materials.goo={{ density = 1, {keys} }}")])?;
        Ok::<_, CaseError>(component(run.last().probes[0].velocity, 0))
    };
    let mut checks = Vec::new();
    for (name, keys, stress) in laws {
        checks.push(
            Check::relative(format!("mean speed, {name}"), speed(keys)?, mean_speed(stress), 0.03)
                .from("the exact film"),
        );
    }
    checks.push(
        Check::absolute(
            "mean speed below the yield stress",
            speed("viscosity = 4, yield_stress = 15")?,
            0.0,
            1e-3,
        )
        .from("rest"),
    );
    Ok(Findings::from_iter(checks))
}
