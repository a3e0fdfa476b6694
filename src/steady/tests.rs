//! The Jacobians against finite differences, the rate at which Newton's method converges, and a
//! path taken up again from each of its steps.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Continuation;
use super::corrector::{Corrector, moved};
use super::entries::Entries;
use super::equations::Equations;
use super::start::start;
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
];

fn scene(name: &str, overrides: &[&str]) -> Arc<SteadyScene> {
    examples::parse(name, overrides).and_then(|scene| scene.steady(name)).unwrap()
}

#[test]
fn every_jacobian_matches_finite_differences() {
    let (mut random, mut seen) = (fastrand::Rng::with_seed(5), BTreeSet::new());
    for &(name, overrides) in SCENES {
        let scene = scene(name, overrides);
        let entries = Arc::new(Entries::new(&scene));
        let (equations, state) = Equations::new(&scene, &entries, false).unwrap();
        let ends: Vec<f64> = scene.stages.iter().map(|stage| stage.to).collect();
        let (system, context) = (&equations.system, equations.context(&ends).unwrap());
        let mut noise = || Vec::from_iter((0..system.size()).map(|_| random.f64() - 0.5));
        // Far from any solution, so that no term vanishes, but with the cells the right way out.
        let mut offset = system.expand(&noise());
        let positions = entries.position.of(&Vec::from_iter(0..scene.mesh.points.len()));
        positions.iter().chain(entries.aspects.values()).for_each(|&entry| offset[entry] *= 0.002);
        let (state, direction) = (moved(&state, 1.0, &offset), noise());

        let exact = equations.jacobian(&context, &state).unwrap().times(&direction);
        let step = 1e-7;
        let [below, above] = [-step, step].map(|step| {
            equations.residual(&context, &moved(&state, step, &system.expand(&direction))).unwrap()
        });
        for (row, exact) in exact.iter().enumerate() {
            let difference = (above[row] - below[row]) / (2.0 * step);
            let margin = 1e-5 * exact.abs() + 1e-6 * (1.0 + above[row].abs());
            assert!(
                (difference - exact).abs() < margin,
                "{name}, row {row}: {exact} or {difference}"
            );
        }
        let variant = |term| format!("{term:?}").split(' ').next().map(String::from);
        seen.extend(equations.terms.iter().filter_map(variant));
    }
    let all = "Angle Centre Elastic Flow Isochoric Kinematic Orthogonal Outflow Plane Position \
               Press Pull Shape Slip Tension Velocity";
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
