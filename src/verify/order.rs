//! The error falls with the square of the step.

use super::placement::worst;
use super::rows::{Run, component, greatest};
use super::{Case, CaseError, Check, Findings, Trial};
use crate::measurements::Measurements;

pub(super) const CASES: &[Case] = &[Case { name: "time-order", run: orders }];

/// What the scenes call `offset`, in cells.
const OFFSETS: [f64; 6] = [0.31, 0.0, 0.12, 0.5, 0.77, 0.93];
const DEFAULT_FPS: f64 = 30.0;

/// A wave of three cells sinks into a deep layer.
const CREEPING: &str = "
    domain = { min = [0, 0], max = [3.2, 3.2], resolution = 32, walls.x = 'slip' }
    time.end = 1.6
    materials.it = { density = 1000, viscosity = 3000 }
    liquid = [{ material = 'it', shape.implicit = 'y - 2 - offset/10 - 0.3*cos(pi*x/3.2)' }]";

/// A wave of one cell sloshes across a tank.
const INERTIAL: &str = "
    domain = { min = [0, 0], max = [3.2, 3.2], resolution = 32, walls = 'slip' }
    time.end = 1.2
    materials.it = { density = 1000, viscosity = 1 }
    liquid = [{ material = 'it', shape.implicit = 'y - 1.6 - offset/10 - 0.1*cos(pi*x/3.2)' }]";

/// The same, under a lighter liquid that fills the tank.
const LAYERS: &str = "
    domain = { min = [0, 0], max = [3.2, 3.2], resolution = 32, walls = 'slip' }
    time.end = 1.6
    materials.light = { density = 200, viscosity = 1 }
    materials.heavy = { density = 1000, viscosity = 1 }
    liquid = [
        { material = 'light', shape.implicit = 'y - 9' },
        { material = 'heavy', shape.implicit = 'y - 1.6 - offset/10 - 0.1*cos(pi*x/3.2)' },
    ]";

/// A heavy disc is pushed from rest through a full box.
const PUSHED: &str = "
    gravity = [0, 0]
    domain = { min = [0, 0], max = [1, 1], resolution = 32 }
    time.end = 0.8
    materials.it = { density = 1000, viscosity = 100 }
    liquid = [{ material = 'it', shape.implicit = 'y - 2' }]
    solid = [{ density = 2e4, force = [800, 0], shape.sphere = { center = ['0.3 + offset/32', '0.5 + offset/50'], radius = 0.16 } }]";

/// The push begins late, and later drops to a quarter.
const SWITCHED: &str = "solid.0.force.0='600 + 600*sign(t - 2/15) - 900*max(0, sign(t - 8/15))'";

/// A name, a scene with its settings, and what is measured.
type Flow = (&'static str, &'static str, &'static [&'static str], fn(&Measurements) -> f64);

/// The step is twice the default, and is then halved twice, or in full five times, by `time.cfl` and `time.fps` together. Each run is compared with the
/// next at all the frames that they share, so that no chance crossing of their errors counts.
fn orders(trial: &Trial) -> Result<Findings, CaseError> {
    let flows: [Flow; 5] = [
        ("creeping", CREEPING, &[], |row| component(row.centroid, 0)),
        ("inertial", INERTIAL, &[], |row| component(row.audit.map(|it| it.momentum), 0)),
        ("two materials", LAYERS, &[], |row| component(row.audit.map(|it| it.momentum), 0)),
        ("free solid", PUSHED, &[], |row| row.free_solids[0].position[0]),
        ("switched force", PUSHED, &[SWITCHED], |row| row.free_solids[0].position[0]),
    ];
    let mut checks = Vec::new();
    for (name, scene, settings, value) in flows {
        let halvings = if trial.full { 5 } else { 2 };
        let gaps = |offset: &f64| -> Result<Vec<f64>, CaseError> {
            let scene = format!("parameters.offset = {offset}\n{scene}");
            let run = |halving: i32| {
                let cfl = 2.0 * 0.5_f64.powi(halving);
                let step = [format!("time.cfl={cfl}"), format!("time.fps={}", DEFAULT_FPS / cfl)];
                trial.run(&scene, &[settings, &step.each_ref().map(String::as_str)].concat())
            };
            let runs: Vec<Run> = (0..=halvings).map(run).collect::<Result<_, _>>()?;
            Ok(runs.windows(2).map(|pair| gap(&pair[0], &pair[1], value)).collect())
        };
        let offsets = &OFFSETS[..if trial.full { OFFSETS.len() } else { 1 }];
        let found: Vec<_> = offsets.iter().map(gaps).collect::<Result<_, _>>()?;
        let order = |quantity: String, last: usize| {
            worst(&found, |gaps| {
                let order = (gaps[0] / gaps[last]).log2() / last as f64;
                Ok(Check::at_least(&quantity, order, 1.8).from("convergence"))
            })
        };
        checks.push(order(format!("order, {name}"), 1)?);
        if trial.full {
            checks.push(order("the same, down to a sixteenth".into(), 4)?);
        }
    }
    Ok(Findings::from_iter(checks))
}

/// The greatest difference at the frames of the longest step.
fn gap(a: &Run, b: &Run, value: fn(&Measurements) -> f64) -> f64 {
    let frames = (0.5 * DEFAULT_FPS * a.last().time).round() as u32;
    let times = (1..=frames).map(|frame| f64::from(2 * frame) / DEFAULT_FPS);
    greatest(times.map(|time| (a.at(time, value) - b.at(time, value)).abs()))
}
