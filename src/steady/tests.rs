//! The Jacobians against finite differences, the rate at which Newton's method converges, and a
//! path taken up again from each of its steps.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Continuation;
use super::corrector::{Corrector, moved};
use super::entries::Entries;
use super::equations::Equations;
use super::headings;
use super::layout::Mode;
use super::start::start;
use super::terms::Context;
use crate::examples;
use crate::fem::newton::Iterate;
use crate::scene::SteadyScene;

/// Between them these have every term, on every shape of cell.
const SCENES: &[(&str, &[&str])] = &[
    ("steady/meniscus", &["mesh.box.x.cells=2", "mesh.box.y.cells=2"]),
    (
        "steady/meniscus",
        &[
            "mesh.box.x.cells=2",
            "mesh.box.y.cells=2",
            "mesh.box.triangles=true",
            "boundary.x_min={ kind = 'slip', contact_angle = 70, shape = 'x + 0.5 + 0.002*y^2' }",
            "boundary.y_max.pressure='x*y'",
        ],
    ),
    ("steady/sheared-drop", &["mesh.inclusion.rings=2", "materials.drop.density=2"]),
    ("steady/bucket", &["mesh.cylinder.rings=2"]),
    (
        "steady/bucket",
        &[
            "mesh.cylinder.rings=2",
            "materials.oil.surface_tension=0.3",
            "boundary.side={ kind = 'slip', shape = 'x^2 + z^2 - 1', contact_angle = 60 }",
        ],
    ),
    (
        "steady/bucket",
        &[
            "mesh.cylinder.rings=2",
            "materials.oil.surface_tension=0.3",
            "boundary.side.contact_angle=80",
        ],
    ),
    ("steady/horseshoe", &["mesh.box.x.cells=3", "mesh.box.y.cells=2"]),
    ("steady/film", &["mesh.box.x={ at = [0, 100], cells = 12 }", "mesh.box.y.cells=2"]),
    ("steady/duct", &["mesh.box.x.cells=4", "mesh.box.y.cells=2", "boundary.x_max.pressure='y^2'"]),
    ("steady/die-swell", &["parameters.lip=9", "materials.melt.surface_tension=1"]),
    (
        "steady/round-die",
        &[
            "parameters.lip=9",
            "gravity=[0, -1]",
            "materials.melt={ density = 2, viscosity = 1, surface_tension = 0.1, flow_index = 0.4, yield_stress = 0.3 }",
            "boundary.die={ kind = 'wall', pinned = true, slip_length = 0.3, velocity = [0, 'y/9'] }",
        ],
    ),
    (
        "steady/bucket",
        &[
            "mesh.cylinder.rings=2",
            "materials.oil={ density = 1, viscosity = 1, flow_index = 0.6, relaxation_time = 2 }",
            "boundary.y_min.slip_length=0.2",
        ],
    ),
    (
        "steady/sessile-drop",
        &["mesh.scale=1", "boundary.floor.velocity=['x/9', 0]", "materials.water.density=2"],
    ),
    (
        "steady/sheared-drop",
        &[
            "mesh={ inclusion = { min = [-3, -3], max = [3, 3], radius = 1, rings = 2, right = true }, axisymmetric = true }",
            "boundary={ interface = { kind = 'interface', surface_tension = 1, center = { y = 0.1 } }, x_min.kind = 'symmetry', \
             x_max.kind = 'slip', y_min.kind = 'wall', y_max.kind = 'outflow' }",
        ],
    ),
    (
        "steady/pendant-drop",
        &[
            "gravity=[0, 0]",
            "mesh.disc={ radius = 1, rings = 2 }",
            "boundary={ rim.kind = 'free' }",
        ],
    ),
];

fn scene(name: &str, overrides: &[&str]) -> Arc<SteadyScene> {
    examples::parse(name, overrides).and_then(|scene| scene.steady(name)).unwrap()
}

#[test]
fn every_jacobian_matches_finite_differences() {
    let (mut random, mut seen) = (fastrand::Rng::with_seed(5), BTreeSet::new());
    for (&(name, overrides), mode) in
        SCENES.iter().flat_map(|it| [(it, Mode::Steady), (it, Mode::Transient)])
    {
        let scene = scene(name, overrides);
        let entries = Arc::new(Entries::new(&scene));
        let (equations, mut state) = Equations::new(&scene, &entries, mode).unwrap();
        equations.remember(&mut state);
        let ends: Vec<f64> = scene.stages.iter().map(|stage| stage.to).collect();
        let (system, context) =
            (&equations.system, Context { rate: 0.7, ..equations.context(&ends).unwrap() });
        let mut noise = || Vec::from_iter((0..system.size()).map(|_| random.f64() - 0.5));
        // Far from any solution, so that no term vanishes, but with the cells the right way out.
        let mut offset = system.expand(&noise());
        let positions = entries.position.of(&Vec::from_iter(0..scene.mesh.points.len()));
        positions.iter().chain(entries.aspects.values()).for_each(|&entry| offset[entry] *= 0.002);
        let (mut state, direction) = (moved(&state, 1.0, &offset), noise());
        headings::follow(&equations, &context, &state.clone(), &mut state).unwrap();

        let exact = equations.jacobian(&context, &state).unwrap().times(&direction);
        // Of fourth order, so that the step can be long enough for rounding not to matter.
        let step = 1e-6;
        let [far_below, below, above, far_above] = [-2.0, -1.0, 1.0, 2.0].map(|steps| {
            equations
                .residual(&context, &moved(&state, steps * step, &system.expand(&direction)))
                .unwrap()
        });
        for (row, exact) in exact.iter().enumerate() {
            let difference = (8.0 * (above[row] - below[row]) - (far_above[row] - far_below[row]))
                / (12.0 * step);
            let margin = 1e-5 * exact.abs() + 1e-6 * (1.0 + above[row].abs());
            assert!(
                (difference - exact).abs() < margin,
                "{name}, row {row}: {exact} or {difference}"
            );
        }
        let variant = |term| format!("{term:?}").split(' ').next().map(String::from);
        seen.extend(equations.terms.iter().filter_map(variant));
    }
    let all = "Centre Elastic Flow Head Inertia Isochoric Kinematic Midway Orthogonal Outflow Plane Position \
               Press Pull Relief Shape Slip Stillness Sweep Tension Thinning Unturned Velocity";
    assert_eq!(Vec::from_iter(seen).join(" "), all);
}

#[test]
fn newtons_method_converges_quadratically() {
    let overrides =
        ["mesh.inclusion.rings=3", "materials.drop.density=5", "continuation.0.from=0.05"];
    let scene = scene("steady/sheared-drop", &overrides);
    let entries = Arc::new(Entries::new(&scene));
    let (mut corrector, root): (Corrector, _) = start(&scene, &entries).unwrap();
    corrector.values = vec![0.2];
    let mut attempt = corrector.attempt(root.point, None);
    let sizes = [(); 6].map(|()| {
        attempt.linearise().unwrap();
        let correction = attempt.correction().unwrap();
        attempt.apply(&correction);
        attempt.size(&correction)
    });
    let above_rounding = sizes.windows(2).filter(|pair| pair[1] > 1e-12);
    assert!(above_rounding.clone().count() >= 2 && sizes[5] < 1e-12, "{sizes:?}");
    assert!(above_rounding.into_iter().all(|pair| pair[1] < 10.0 * pair[0] * pair[0]), "{sizes:?}");
}

#[test]
fn a_restored_continuation_goes_on_exactly_and_knows_its_end() {
    let scene = scene("steady/sheared-drop", &["mesh.inclusion.rings=3"]);
    let bytes = |path: &Continuation| postcard::to_stdvec(&path.save()).unwrap();
    let mut path = Continuation::new(Arc::clone(&scene));
    assert!(path.save().is_none() && !path.is_finished());
    path.step().unwrap();
    loop {
        let mut restored = Continuation::new(Arc::clone(&scene));
        restored.restore(path.save().unwrap()).unwrap();
        assert_eq!(restored.is_finished(), path.is_finished());
        if path.is_finished() {
            break;
        }
        // A continuation may move to another thread.
        let other = std::thread::spawn(move || restored.step().map(|_| restored));
        path.step().unwrap();
        assert!(bytes(&other.join().unwrap().unwrap()) == bytes(&path));
    }
    assert!(path.step().is_err() && path.is_finished());
}

#[test]
fn a_failed_continuation_repeats_its_error() {
    let overrides =
        ["mesh.box.x.cells=4", "mesh.box.y.cells=2", "boundary.x_max.pressure='sqrt(-1 - y^2)'"];
    let mut path = Continuation::new(scene("steady/duct", &overrides));
    let [first, second] = [(); 2].map(|()| path.step().err().unwrap().to_string());
    assert_eq!(first, second);
    assert!(path.save().is_none() && !path.is_finished());
}
