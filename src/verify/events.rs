//! A short event in a formula is not stepped over, whatever the frame rate.

use super::placement::worst;
use super::rows::component;
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] =
    &[Case { name: "dose", run: dose }, Case { name: "kick", run: kick }];

/// Each has an integral of 0.005 s.
const PULSES: [&str; 2] =
    ["max(0, sign(0.0025 - abs(t - 0.507)))", "5/sqrt(pi)*exp(-((t - 0.3141)/0.001)^2)"];

const SHOT: &str = "
    domain = { min = [-0.02, 0], max = [0.02, 0.02], resolution = 48 }
    time.end = 0.6
    materials.it = { density = 1400, viscosity = 200 }
    inflow = [{ material = 'it', center = [0.0003, 0.0121], diameter = 0.006 }]";

/// Each pulse, at three frame rates.
fn variants() -> impl Iterator<Item = (&'static str, String)> {
    PULSES.into_iter().flat_map(|pulse| [1, 10, 24].map(|fps| (pulse, format!("time.fps={fps}"))))
}

fn dose(trial: &Trial) -> Result<Findings, CaseError> {
    let judge = |(pulse, fps): (&str, String)| {
        let run = trial.run(SHOT, &[&format!("inflow.0.flow_rate=2e-3*{pulse}"), &fps])?;
        Ok(Check::relative("volume", run.last().volume, 1e-5, 0.005).from("∫ flow_rate dt"))
    };
    Ok(Findings::from_iter([worst(variants(), judge)?]))
}

const BLOB: &str = "
    gravity = [0, 0]
    domain = { min = [0, 0], max = [1, 1], resolution = 24 }
    time.end = 0.6
    materials.it = { density = 1000, viscosity = 10 }
    liquid = [{ material = 'it', shape.sphere = { center = [0.41, 0.52], radius = 0.25 } }]
    probe = [{ name = 'all', shape.implicit = 'y - 2' }]";

/// A blob at rest gets an impulse from gravity, or from a pressure that falls along x.
fn kick(trial: &Trial) -> Result<Findings, CaseError> {
    let ways = [
        ("gravity", "gravity.0=20", false),
        ("the surface", "surface.pressure=-20000*x", false),
        ("gravity, Lagrangian", "gravity.0=20", true),
    ];
    let way = |(name, setting, is_lagrangian): (&str, &str, bool)| {
        let judge = |(pulse, fps): (&str, String)| {
            let settings = [&format!("{setting}*{pulse}"), &fps, "method=lagrangian"];
            let run = if is_lagrangian {
                trial.bare().run(BLOB, &settings)
            } else {
                trial.run(BLOB, &settings[..2])
            }?;
            let speed = component(run.last().probes[0].velocity, 0);
            Ok(Check::relative(format!("speed, from {name}"), speed, 0.1, 0.05).from("momentum"))
        };
        worst(variants(), judge)
    };
    ways.into_iter().map(way).collect()
}
