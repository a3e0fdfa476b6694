//! Liquid is neither made nor lost, nor moved between bodies that do not touch.

use std::f64::consts::PI;

use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[
    Case { name: "jets", run: jets },
    Case { name: "sieve", run: sieve },
    Case { name: "splash", run: splash },
    Case { name: "drain", run: drain },
];

fn jets(trial: &Trial) -> Result<Findings, CaseError> {
    let quick: [(&str, &[&str]); 2] = [
        ("jet-2d", &["domain.resolution=60", "time.end=2.5"]),
        ("jet-3d", &["domain.resolution=40", "time.end=1.5"]),
    ];
    let full: [(&str, &[&str]); 3] = [("jet-2d", &[]), ("jet-3d", &[]), ("honey-coil", &[])];
    let pour = |&(name, overrides): &(&str, &[&str])| {
        let scene = trial.scene(name, overrides)?;
        let poured =
            scene.inflows[0].section(scene.dimension()) * scene.inflows[0].speed * scene.time.end;
        let volume = trial.run(name, overrides)?.last().volume;
        Ok(Check::relative(format!("volume of {name}"), volume, poured, 0.001)
            .from("area × speed × time"))
    };
    if trial.full { &full[..] } else { &quick[..] }.iter().map(pour).collect()
}

fn sieve(trial: &Trial) -> Result<Findings, CaseError> {
    let volume = trial.run("sieve", &[])?.last().volume;
    Ok(Findings::from_iter([
        Check::relative("volume", volume, PI * 0.027 * 0.027, 0.005).from("π r²")
    ]))
}

fn splash(trial: &Trial) -> Result<Findings, CaseError> {
    let run = trial.run("splash", &[])?;
    let change =
        run.greatest(|row| (row.probes[0].volume / run.first().probes[0].volume - 1.0).abs());
    Ok(Findings::from_iter([Check::absolute(
        "greatest change in the pool's volume",
        change,
        0.0,
        5e-4,
    )
    .from("rest")]))
}

/// A block drifts out through an open wall until a quarter of it is left.
fn drain(trial: &Trial) -> Result<Findings, CaseError> {
    let scene = "
        gravity = [0, 0]
        domain = { min = [0, 0], max = [1, 0.5], resolution = 64, walls = 'open' }
        time.end = 0.5
        materials.it = { density = 1000, viscosity = 10 }
        liquid = [{ material = 'it', shape.box = { min = [0.4, 0.15], max = [0.8, 0.35] }, velocity = [1, 0] }]";
    let run = trial.run(scene, &[])?;
    Ok(Findings::from_iter([
        Check::relative("volume left", run.last().volume, 0.1 * 0.2, 0.02).from("free flight"),
        Check::relative("volume_expected", run.last().volume_expected, 0.1 * 0.2, 0.02)
            .from("free flight"),
    ]))
}
