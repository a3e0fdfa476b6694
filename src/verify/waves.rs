//! Gravity neither feeds a wave nor damps it.

use super::rows::greatest;
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[Case { name: "slosh-energy", run: slosh }];

/// An inviscid wave of one cell sloshes for ten periods. Each peak of its kinetic energy is `ρ g a² L / 4`.
fn slosh(trial: &Trial) -> Result<Findings, CaseError> {
    const PERIOD: f64 = 1.182;
    let energy = 1000.0 * 9.81 * 0.025 * 0.025 / 4.0;
    let mut found = Vec::new();
    for offset in &[0.44, 0.0, 0.12, 0.31, 0.5, 0.77][..if trial.full { 6 } else { 1 }] {
        let scene = format!(
            "domain = {{ min = [0, 0], max = [1, 0.75], resolution = 40, walls = 'slip' }}
             time = {{ end = 12, fps = 24 }}
             materials.it = {{ density = 1000, viscosity = 0 }}
             liquid = [{{ material = 'it', shape.implicit = 'y - 0.5 - {offset}/40 - 0.025*cos(pi*x)' }}]"
        );
        let run = trial.run(&scene, &[])?;
        let peak = |period: u32| {
            let rows = run.0.iter().filter(|row| (row.time / PERIOD) as u32 == period);
            greatest(rows.map(|row| row.kinetic_energy)) / energy
        };
        found.extend((0..10).map(peak));
    }
    let least = -greatest(found.iter().map(|it| -it));
    Ok(Findings::from_iter([
        Check::relative("least peak / the start", least, 1.0, 0.05).from("energy"),
        Check::at_most("greatest peak / the start", greatest(found), 1.0, 1.01).from("energy"),
    ]))
}
