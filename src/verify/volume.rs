//! Liquid is neither made nor lost, nor moved between bodies that do not touch.

use std::f64::consts::PI;

use super::placement::worst;
use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};
use crate::output::Skin;

pub(super) const CASES: &[Case] = &[
    Case { name: "jets", run: jets },
    Case { name: "sieve", run: sieve },
    Case { name: "splash", run: splash },
    Case { name: "water-splash", run: water_splash },
    Case { name: "drain", run: drain },
    Case { name: "dye", run: dye },
];

fn jets(trial: &Trial) -> Result<Findings, CaseError> {
    let quick: [(&str, &[&str]); 2] = [
        ("jet-2d", &["domain.resolution=60", "time.end=2.5"]),
        ("jet-3d", &["domain.resolution=40", "time.end=1.5"]),
    ];
    let full: [(&str, &[&str]); 3] = [("jet-2d", &[]), ("jet-3d", &[]), ("honey-coil", &[])];
    let pour = |&(name, overrides): &(&str, &[&str])| {
        let scene = trial.scene(name, overrides)?;
        let rate = scene.inflows[0].section(scene.dimension()) * scene.inflows[0].speed;
        let rows = trial.run(name, overrides)?.0;
        let shares = rows
            .iter()
            .filter(|row| row.step > 0)
            .map(|row| (row.volume - rows[0].volume) / (rate * row.time));
        let share = 1.0 + greatest(shares.map(|it| (it - 1.0).abs()));
        Ok(Check::relative(format!("volume of {name} / poured"), share, 1.0, 0.001)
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

/// A ball of water lands on a floor, and spreads into a film of a quarter of a cell.
fn water_splash(trial: &Trial) -> Result<Findings, CaseError> {
    let (mut rows, mut skins) = (Vec::new(), Vec::new());
    for offset in &[0.31, 0.0, 0.12, 0.5, 0.77, 0.93][..if trial.full { 6 } else { 1 }] {
        let scene = format!(
            "domain = {{ min = [0, 0, 0], max = [0.1, 0.1, 0.1], resolution = 32 }}
             time.end = 0.3
             [[liquid]]
             material = 'water'
             shape.sphere = {{ center = ['0.05 + {offset}/320', '0.08 - {offset}/320', '0.05 + {offset}/500'], radius = 0.012 }}"
        );
        let scene = trial.scene(&scene, &[])?;
        let mut simulation = trial.simulation(&scene)?;
        while !simulation.is_finished() {
            rows.push(simulation.step()?.volume_error().abs());
            if simulation.frame().is_some() {
                let enclosed = Skin::of(&scene, &simulation.snapshot()?).volume();
                skins.push((enclosed / simulation.measurements().volume_expected - 1.0).abs());
            }
        }
    }
    Ok(Findings::from_iter([
        Check::absolute("greatest error in the volume", greatest(rows), 0.0, 0.001)
            .from("the start"),
        Check::absolute("the same for its exported surface", greatest(skins), 0.0, 0.01)
            .from("the start"),
    ]))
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

/// Discs of dye, 5 cells in radius, are carried 100 cells by a stream that fills a periodic box.
const DYES: &str = r#"
    gravity = [0, 0]
    parameters.v = 0
    domain = { min = [0, 0], max = [32, 32], resolution = 32, walls = "periodic" }
    time = { end = 100, fps = 0.01 }
    [materials]
    base = { density = 1, viscosity = 1 }
    a = { density = 1, viscosity = 1 }
    b = { density = 1, viscosity = 1 }
    c = { density = 1, viscosity = 1 }
    [[liquid]]
    material = "base"
    shape.implicit = "y - 99"
    velocity = [1, "v"]"#;

fn dye(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |(cfl, slant, dyes): (f64, f64, usize)| {
        let discs = [("a", [8.3, 7.6]), ("b", [20.5, 9.1]), ("c", [14.0, 22.77])].map(|(name, centre)| {
            format!("\n[[liquid]]\nmaterial = '{name}'\nvelocity = [1, 'v']\nshape.sphere = {{ center = {centre:?}, radius = 5 }}")
        });
        let settings = [&format!("time.cfl={cfl}")[..], &format!("parameters.v={slant}")];
        let run = trial.run(&(DYES.to_owned() + &discs[..dyes].concat()), &settings)?;
        let error = run.greatest(|row| {
            greatest(row.material_volumes[1..].iter().map(|it| (it / (25.0 * PI) - 1.0).abs()))
        });
        Ok(Check::absolute("greatest error in a dye's volume", error, 0.0, 0.01).from("π r²"))
    };
    let ways = [
        (0.5, 0.0, 1),
        (1.7, 0.37, 3),
        (0.77, 1.0, 1),
        (0.1, 0.6, 1),
        (2.0, 0.0, 2),
        (0.3, 0.2, 3),
    ];
    Ok(Findings::from_iter([worst(ways.into_iter().take(if trial.full { 6 } else { 3 }), judge)?]))
}
