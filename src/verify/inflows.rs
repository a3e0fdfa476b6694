//! Inflows deliver what they say, where they point.

use std::f64::consts::PI;

use glam::DVec3;

use super::invariants::vector;
use super::rows::{component, greatest};
use super::{Case, CaseError, Check, Findings, Trial};

pub(super) const CASES: &[Case] = &[
    Case { name: "inflow", run: delivery },
    Case { name: "moving-inflow", run: moving },
    Case { name: "thin-jet", run: thin_jet },
];

/// A unit box with one inflow.
fn pour(
    dimension: usize,
    resolution: u32,
    centre: DVec3,
    velocity: DVec3,
    diameter: f64,
) -> String {
    let [min, max, centre, velocity] =
        [DVec3::ZERO, DVec3::ONE, centre, velocity].map(|v| vector(v.into(), dimension));
    format!(
        "domain = {{ min = {min}, max = {max}, resolution = {resolution} }}
         time.end = 0.5
         materials.it = {{ density = 1000, viscosity = 30 }}
         inflow = [{{ material = 'it', center = {centre}, velocity = {velocity}, diameter = {diameter} }}]"
    )
}

/// A name, the dimension, the inflow's centre and velocity, and overrides.
type Variant<'a> = (&'a str, usize, [f64; 3], [f64; 3], &'a [&'a str]);

fn delivery(trial: &Trial) -> Result<Findings, CaseError> {
    let pool =
        "liquid=[{ material = 'it', shape.half_space = { point = [0, 0.5], normal = [0, 1] } }]";
    let (high, down) = ([0.5, 0.8, 0.5], [0.0, -0.5, 0.0]);
    let variants: [Variant; 12] = [
        ("in an open wall", 2, [0.5, 1.0, 0.0], down, &["domain.walls.y_max=open"]),
        ("in a wall", 2, [0.5, 1.0, 0.0], down, &[]),
        ("between cells", 2, [0.5113, 0.8071, 0.0], down, &[]),
        ("inviscid", 2, high, down, &["materials.it.viscosity=0", "time.end=0.3"]),
        ("very thick", 2, high, down, &["materials.it.viscosity=1e6"]),
        (
            "slow",
            2,
            high,
            [0.0, -0.03, 0.0],
            &["materials.it.viscosity=1e4", "time.end=2", "time.fps=5"],
        ),
        ("fast, long steps", 2, [0.0, 0.7, 0.0], [6.0, 0.0, 0.0], &["time.end=0.1", "time.cfl=2"]),
        (
            "slanted, short steps",
            2,
            [0.3, 0.7, 0.0],
            [0.6, 0.35, 0.0],
            &["time.end=0.2", "time.max_step=0.002"],
        ),
        (
            "starting and stopping",
            2,
            high,
            down,
            &["inflow.0.start=0.11", "inflow.0.stop=0.47", "materials.it.viscosity=300"],
        ),
        ("submerged", 2, [0.4, 0.2, 0.0], [0.2, 0.5, 0.0], &[pool]),
        ("slanted in a wall, 3D", 3, [0.0, 0.71, 0.47], [0.8, -0.3, 0.25], &["time.end=0.3"]),
        ("between cells, 3D", 3, [0.513, 0.807, 0.49], down, &["time.end=0.3"]),
    ];
    let diameter = 0.13;
    let deliver = |(name, dimension, centre, velocity, overrides): Variant| {
        let scene = pour(
            dimension,
            if dimension == 2 { 48 } else { 32 },
            centre.into(),
            velocity.into(),
            diameter,
        );
        let run = trial.run(&scene, overrides)?;
        let time = trial.scene(&scene, overrides)?.inflows[0].running_time(run.last().time);
        let area = if dimension == 2 { diameter } else { PI / 4.0 * diameter * diameter };
        let (delivered, expected) =
            (run.last().volume - run.first().volume, area * DVec3::from(velocity).length() * time);
        Ok(Check::relative(format!("volume, {name}"), delivered, expected, 0.005)
            .from("area × speed × time"))
    };
    variants.into_iter().map(deliver).collect()
}

/// A nozzle swings and turns while its flow swells and fades, and then a drain takes what it pours.
fn moving(trial: &Trial) -> Result<Findings, CaseError> {
    let scene = pour(2, 48, DVec3::new(0.25, 0.7, 0.0), DVec3::NEG_Y, 0.1);
    let inflow = "inflow.0={ material = 'it', center = [0.25, 0.7], diameter = 0.1, flow_rate = '0.03 + 0.04*sin(2*pi*t)^2', \
                  keyframe = [{ time = 0.25, translate = [0.4, 0.1], rotate = 40 }, { time = 0.5, translate = [0.2, -0.1], ease = 'smooth' }] }";
    let run = trial.run(&scene, &[inflow, "materials.it.viscosity=300"])?;
    let level = ["gravity=[0, 0]", "inflow.0.keyframe=[{ time = 0.5, translate = [0.5, 0] }]"];
    let flight = trial.run(&scene, &level)?;
    let drained = trial.run(
        &scene,
        &["gravity=[0, 0]", "time.end=0.8", "drain=[{ shape.implicit = 'y - 0.3' }]"],
    )?;
    Ok(Findings::from_iter([
        Check::relative("volume, swinging", run.last().volume, 0.025, 0.005).from("∫ flow_rate dt"),
        Check::relative(
            "centroid_x of a weightless jet",
            component(flight.last().centroid, 0),
            0.75,
            0.01,
        )
        .from("the nozzle's speed"),
        Check::relative("volume above a drain", drained.last().volume, 0.1 * 0.4, 0.03)
            .from("free flight"),
        Check::relative("volume_expected", drained.last().volume_expected, 0.1 * 0.4, 0.03)
            .from("free flight"),
    ]))
}

/// A jet three cells wide, at odd places between the cells, with gravity along it.
fn thin_jet(trial: &Trial) -> Result<Findings, CaseError> {
    let resolution = 32;
    let stray = |(dimension, name, along): (usize, &str, DVec3)| {
        let centre = DVec3::new(0.5087, 0.4941, 0.5132) - 0.35 * along;
        let scene = pour(dimension, resolution, centre, 0.6 * along, 3.0 / f64::from(resolution));
        let gravity = format!("gravity={}", vector((2.0 * along).into(), dimension));
        let run = trial.run(&scene, &[&gravity, "time.end=0.6", "materials.it.viscosity=100"])?;
        let across = (0..dimension).filter(|&axis| along[axis] == 0.0);
        let stray = greatest(
            across.map(|axis| (component(run.last().centroid, axis) - centre[axis]).abs()),
        );
        let name = format!("cells off its axis, along {name} in {dimension}D");
        Ok(Check::absolute(name, stray * f64::from(resolution), 0.0, 0.1).from("symmetry"))
    };
    let jets = [
        (2, "−y", DVec3::NEG_Y),
        (2, "+x", DVec3::X),
        (3, "−y", DVec3::NEG_Y),
        (3, "−x", DVec3::NEG_X),
        (3, "+z", DVec3::Z),
    ];
    jets.into_iter().map(stray).collect()
}
