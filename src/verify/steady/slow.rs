//! Water that is stirred far more slowly than its tension could move it.

use super::meshes::{BOX_CELLS, worst_of};
use crate::verify::{CaseError, Check, Findings, Trial};

const TANK: &str = r#"
    method = "steady"
    mesh.box = { x = { at = [0, 0.01], cells = 9 }, y = { at = [0, 0.01], cells = 7 } }
    region.liquid.material = "water"
    [boundary]
    x_min = { kind = "wall", contact_angle = 40 }
    x_max = { kind = "wall", contact_angle = 40 }
    y_min = { kind = "wall", velocity = ["speed", 0] }
    y_max = { kind = "free" }"#;

/// Each with what it changes in the tank.
const KINDS: [(&str, &[&str]); 9] = [
    ("contact angles", &[]),
    (
        "a pin, and gravity at a slant",
        &["boundary.x_min={ kind = 'slip', pinned = true }", "gravity=[2, -9]"],
    ),
    (
        "walls that slip",
        &[
            "boundary.x_min={ kind = 'slip', contact_angle = 130 }",
            "boundary.x_max.slip_length=1e-4",
        ],
    ),
    (
        "curved walls",
        &[
            "mesh.map=['x + 3000*(x - 0.005)*y^2', 'y']",
            "boundary.x_min={ kind = 'slip', contact_angle = 70, shape = 'x + 15*y^2' }",
            "boundary.x_max.shape='x - 0.01 - 15*y^2'",
        ],
    ),
    (
        "three surfaces",
        &[
            "mesh.box.x={ at = [0, 0.004, 0.01], cells = [4, 5] }",
            "mesh.regions.other='x - 0.004'",
            "region.other.material='water'",
            "boundary.interface={ kind = 'interface', surface_tension = 0.02 }",
            "boundary.y_min={ kind = 'wall', pinned = true, velocity = ['speed*sin(100*pi*max(x - 0.004, 0)/0.6)', 0] }",
        ],
    ),
    (
        "three surfaces in 3D",
        &[
            "mesh.box={ x = { at = [0, 0.004, 0.01], cells = 2 }, y = { at = [0, 0.006], cells = 2 }, z = { at = [0, 0.005], cells = 2 } }",
            "mesh.regions.other='x - 0.004'",
            "region.other.material='water'",
            "boundary={ x_min = { kind = 'wall', contact_angle = 80 }, x_max = { kind = 'wall', pinned = true }, \
             z_min.kind = 'symmetry', z_max = { kind = 'wall', pinned = true }, y_max.kind = 'free', \
             interface = { kind = 'interface', surface_tension = 0.02 } }",
            "boundary.y_min={ kind = 'wall', pinned = true, velocity = ['speed*sin(100*pi*max(x - 0.004, 0)/0.6)', 0, 0] }",
        ],
    ),
    (
        "a cylinder",
        &[
            "mesh={ cylinder = { radius = 0.005, rings = 2, y = { at = [0, 0.006], cells = 2 } } }",
            "boundary={ side = { kind = 'wall', contact_angle = 65, shape = 'hypot(x, z) - 0.005' }, y_max.kind = 'free', \
             y_min = { kind = 'wall', velocity = ['speed*(1 - (x^2 + z^2)/0.005^2)', 0, 0] } }",
        ],
    ),
    (
        "round",
        &[
            "mesh.axisymmetric=true",
            "boundary.x_min={ kind = 'symmetry' }",
            "boundary.y_min.velocity=['speed*sin(100*pi*x)', 0]",
        ],
    ),
    (
        "3D",
        &[
            "mesh.box={ x = { at = [0, 0.01], cells = 3 }, y = { at = [0, 0.01], cells = 3 }, z = { at = [0, 0.007], cells = 3 } }",
            "boundary.x_min.contact_angle=70",
            "boundary.x_max.contact_angle=60",
            "boundary.y_min.velocity=['speed', 0, 0]",
            "boundary.z_min={ kind = 'wall', contact_angle = 110 }",
            "boundary.z_max={ kind = 'symmetry' }",
        ],
    ),
];

/// The floor drives the only flow, so no liquid is faster than it.
pub(super) fn slow_water(trial: &Trial) -> Result<Findings, CaseError> {
    let mut checks = Vec::new();
    for (kind, changes) in KINDS {
        let judge = |(cells, speed): (&str, f64)| {
            let own = [&format!("parameters.speed={speed}"), cells];
            let ratio =
                trial.solution(TANK, &[&own, changes].concat())?.result("max_speed") / speed;
            Ok([Check::relative(format!("speed over the floor's, {kind}"), ratio, 1.0, 0.01)
                .from("Stokes flow")])
        };
        checks.extend(worst_of(
            BOX_CELLS.into_iter().flat_map(|it| [(it, 1e-6), (it, 1e-3)]),
            judge,
        )?);
    }
    Ok(Findings::from_iter(checks))
}
