//! Solids: the loads on them, thin and fast walls, and contact angles.

use std::f64::consts::TAU;

use super::rows::component;
use super::{Case, CaseError, Check, Findings, Trial};
use crate::measurements::{Load, Measurements};

pub(super) const CASES: &[Case] = &[
    Case { name: "loads", run: loads },
    Case { name: "thin-cup", run: thin_cup },
    Case { name: "contact-angle", run: contact_angle },
    Case { name: "shaken", run: shaken },
];

fn load(row: &Measurements, part: impl Fn(Load) -> f64) -> f64 {
    row.loads[0].map_or(f64::NAN, part)
}

const VESSEL: &str = r#"
    domain = { min = [0, 0, 0], max = [1, 1, 1], resolution = 24 }
    time = { end = 0.1, fps = 10 }
    materials.oil = { density = 900, viscosity = 1 }
    liquid = [{ material = "oil", shape.implicit = "y - 0.57" }]
    solid = [{ name = "vessel", invert = true, pivot = [0, 0, 0], shape.sphere = { center = [0.5, 0.5, 0.5], radius = 0.4 } }]"#;

const VISCOMETER: &str = r#"
    gravity = [0, 0]
    domain = { min = [-1, -1], max = [1, 1], resolution = 64 }
    time = { end = 0.1, fps = 50 }
    materials.oil = { density = 1, viscosity = 50 }
    liquid = [{ material = "oil", shape.implicit = "y - 9" }]
    solid = [
        { name = "bob", spin = "60 rpm", shape.sphere = { center = [0, 0], radius = 0.45 } },
        { invert = true, shape.sphere = { center = [0, 0], radius = 0.9 } },
    ]"#;

fn loads(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    let square =
        "solid.0.shape={ box = { min = [0.125, 0.25, 0.125], max = [0.875, 0.9, 0.875] } }";
    for (name, overrides) in [("bowl", &[][..]), ("box", &[square])] {
        let run = trial.run(VESSEL, overrides)?;
        let weight = -9.81 * 900.0 * run.last().volume;
        checks.extend(
            [
                Check::relative(
                    format!("force on a {name}"),
                    load(run.last(), |it| it.force[1]),
                    weight,
                    0.02,
                ),
                Check::relative(
                    "its torque about a corner",
                    load(run.last(), |it| it.torque[2]),
                    0.5 * weight,
                    0.02,
                ),
            ]
            .map(|check| check.from("the liquid's weight")),
        );
    }
    let torque = load(trial.run(VISCOMETER, &[])?.last(), |it| it.torque[2]);
    let couette = -2.0 * TAU * 50.0 * TAU / (0.45_f64.powi(-2) - 0.9_f64.powi(-2));
    checks.push(
        Check::relative("torque on a spinning cylinder", torque, couette, 0.03)
            .from("Couette flow"),
    );
    Ok(Findings::from_iter(checks))
}

/// Its walls are half a cell thick. The probe is what is outside it at the end.
const CUP: &str = r#"
    parameters = { wall = "1/64", speed = 0, x0 = 0.41, x1 = "x0 + 0.2*speed" }
    domain = { min = [0, 0], max = [3, 1], resolution = 96 }
    time = { end = 0.2, fps = 5, cfl = 2 }
    materials.oil = { density = 900, viscosity = 1 }
    liquid = [{ material = "oil", velocity = ["speed", 0], shape.intersect = [
        { sphere = { center = ["x0", 0.5], radius = 0.3 } }, { implicit = "y - 0.5" },
    ] }]
    solid = [{ velocity = ["speed", 0], shape.subtract = [
        { sphere = { center = ["x0", 0.5], radius = "0.3 + wall" } },
        { sphere = { center = ["x0", 0.5], radius = 0.3 } },
        { implicit = "0.7 - y" },
    ] }]
    probe = [{ name = "outside", shape.implicit = "0.3 - hypot(x - x1, y - 0.5)" }]"#;

/// The same in 3D.
const BOWL: [&str; 8] = [
    "domain={ min = [0, 0, 0], max = [2, 1, 1], resolution = 64 }",
    "liquid.0.velocity=['speed', 0, 0]",
    "liquid.0.shape.intersect.0.sphere.center=['x0', 0.5, 0.5]",
    "solid.0.velocity=['speed', 0, 0]",
    "solid.0.shape.subtract.0.sphere.center=['x0', 0.5, 0.5]",
    "solid.0.shape.subtract.1.sphere.center=['x0', 0.5, 0.5]",
    "probe.0.shape.implicit=0.3 - hypot(hypot(x - x1, y - 0.5), z - 0.5)",
    "time.max_step=0.0125",
];

fn thin_cup(trial: &Trial) -> Result<Findings, CaseError> {
    let cases = [
        ("still", 0, &[][..]),
        ("moving", 10, &[]),
        ("still, 3D", 0, &BOWL),
        ("moving, 3D", 5, &BOWL),
    ];
    let mut checks = Vec::new();
    for (name, speed, overrides) in cases {
        let run = trial.run(CUP, &[overrides, &[&format!("parameters.speed={speed}")]].concat())?;
        let kept = (run.last().volume - run.last().probes[0].volume) / run.first().volume;
        checks.push(
            Check::relative(format!("share kept, {name}"), kept, 1.0, 1e-3).from("the start"),
        );
        let cells = 32.0 * f64::from(speed) * 0.2 / run.last().step as f64;
        checks.extend((speed > 0).then(|| Check::reported("cells that it moves in a step", cells)));
    }
    Ok(Findings::from_iter(checks))
}

/// Half of the steady method's slit, which is 1 wide.
const SLIT: &str = r#"
    gravity = [0, -1]
    parameters.angle = 60
    domain = { min = [0, 0], max = [0.625, 1], resolution = 48, walls.x_min = "slip" }
    time = { end = 2, fps = 1 }
    materials.oil = { density = 2, viscosity = 0.3, surface_tension = 1 }
    liquid = [{ material = "oil", shape.implicit = "y - 0.5" }]
    solid = [{ contact_angle = "angle", shape.half_space = { point = [0.5, 0], normal = [-1, 0] } }]
    probe = [{ name = "middle", shape.box = { min = [0, -1], max = ["1/24", 2] } }]"#;

fn contact_angle(trial: &Trial) -> Result<Findings, CaseError> {
    let wall = [
        "solid=[]",
        "domain={ min = [-0.5, 0], max = [0.5, 1], resolution = 48, contact_angle = 'angle' }",
    ];
    let mut checks = Vec::new();
    for (name, angle, overrides) in [("solid", 45, &[][..]), ("wall", 120, &wall)] {
        let angle = format!("parameters.angle={angle}");
        let path = trial.bare().path("steady/meniscus", &[&angle, "parameters.bond=2"])?;
        let surface = &path[path.len() - 1].solution.surface;
        let middle = surface
            .iter()
            .min_by(|a, b| (a.x - 1.0 / 42.0).abs().total_cmp(&(b.x - 1.0 / 42.0).abs()));
        let run = trial.run(SLIT, &[overrides, &[&angle]].concat())?;
        let rise = 24.0 * run.last().probes[0].volume - 0.5;
        let quantity =
            format!("rise of the middle, {}° on a {name}", &angle["parameters.angle=".len()..]);
        checks.push(
            Check::relative(quantity, rise, middle.map_or(f64::NAN, |it| it.y - 4.0), 0.05)
                .from("the steady method"),
        );
    }
    Ok(Findings::from_iter(checks))
}

/// A free blob follows gravity wherever that goes.
fn shaken(trial: &Trial) -> Result<Findings, CaseError> {
    let overrides = [
        "gravity=['0.05*cos(20*t)', 0]",
        "time={ end = 0.15, max_step = 0.002 }",
        "materials.oil.surface_tension=0",
    ];
    let run = trial.run("drop", &overrides)?;
    let travel = component(run.last().centroid, 0) - component(run.first().centroid, 0);
    Ok(Findings::from_iter([Check::relative(
        "travel",
        travel,
        0.05 / 400.0 * (1.0 - 3_f64.cos()),
        0.02,
    )
    .from("∬ g dt dt")]))
}
