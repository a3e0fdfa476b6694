//! The answer holds at any viscosity and any size.

use super::rows::component;
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] =
    &[Case { name: "viscosities", run: viscosities }, Case { name: "sizes", run: sizes }];

/// Up to this `μ Δt / (ρ h²)` a solver must answer. Beyond it, it may refuse.
const MUST_ANSWER: f64 = 1e5;

/// A film on a slope, and above it a drop in free fall. Cells are 1 mm and steps 2 ms, so α is 2 μ.
const FILM_AND_DROP: &str = "
    gravity = [3, -4]
    domain = { min = [0, 0], max = [0.04, 0.064], resolution = 64, walls.x = 'periodic' }
    time = { end = 0.04, max_step = 0.002, fps = 25 }
    materials.it = { density = 1000, viscosity = 0 }
    liquid = [
        { material = 'it', shape.half_space = { point = [0, 0.016], normal = [0, 1] } },
        { material = 'it', shape.sphere = { center = [0.02, 0.045], radius = 0.007 } },
    ]
    probe = [{ name = 'drop', shape.half_space = { point = [0, 0.025], normal = [0, -1] } }]";

fn viscosities(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for viscosity in [0.0, 50.0, 5e4, 1e8] {
        let thickness = format!("materials.it.viscosity={viscosity:e}");
        let film_alone = "liquid=[{ material = 'it', shape.half_space = { point = [0, 0.016], normal = [0, 1] } }]";
        let runs = trial
            .run(FILM_AND_DROP, &[&thickness])
            .and_then(|both| Ok([both, trial.run(FILM_AND_DROP, &[&thickness, film_alone])?]));
        if let Err(CaseError::Solver(error)) = &runs
            && let Some(alpha) = error.refused_alpha()
        {
            let name = format!("α refused by name, μ = {viscosity:e}");
            checks.push(Check::at_least(name, alpha, MUST_ANSWER));
            continue;
        }
        let [both, film] = runs?;
        let name = |what: &str| format!("{what}, μ = {viscosity:e}");
        let fall = -component(both.last().probes[0].velocity, 1);
        checks.push(
            Check::relative(name("speed of a falling drop"), fall, 4.0 * 0.04, 0.01).from("g t"),
        );
        // An inviscid film slips, and the others have long been steady.
        let (speed, source) = if viscosity == 0.0 {
            (3.0 * 0.04, "g t")
        } else {
            (1500.0 * 0.016 * 0.016 / viscosity, "ρ g h² / 2μ")
        };
        checks.push(
            Check::relative(name("speed of a film"), film.last().max_speed, speed, 0.01)
                .from(source),
        );
    }
    Ok(checks.into_iter().collect())
}

/// A block slumps at the same Reynolds and Froude numbers, in a box from a millimetre to 100 m.
fn sizes(trial: &Trial) -> Result<Findings, CaseError> {
    let scene = "
        parameters.L = 1
        domain = { min = [0, 0], max = ['L', 'L/2'], resolution = 32 }
        time = { end = 'sqrt(L)', fps = '10/sqrt(L)' }
        materials.it = { density = 1000, viscosity = '100*L^1.5' }
        liquid = [{ material = 'it', shape.box = { min = [0, 0], max = ['0.3*L', '0.4*L'] } }]";
    let travel = |size: f64| {
        let run = trial.run(scene, &[&format!("parameters.L={size}")])?;
        Ok::<_, CaseError>(
            (component(run.last().centroid, 0) - component(run.first().centroid, 0)) / size,
        )
    };
    let at_one_metre = travel(1.0)?;
    let compare = |size: f64| {
        Ok(Check::relative(
            format!("centroid's travel / L, L = {size} m"),
            travel(size)?,
            at_one_metre,
            0.002,
        )
        .from("similarity"))
    };
    [0.001, 100.0].into_iter().map(compare).collect()
}
