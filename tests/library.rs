//! The library loads, steps and reads a scene of any method.

use viscid::{AnyScene, Row, Solver};

/// The last row, and the solver that gave it.
fn solved(scene: &AnyScene) -> (Row, Solver) {
    let mut solver = Solver::new(scene, None).unwrap();
    let rows = Vec::from_iter(std::iter::from_fn(|| solver.step().unwrap()));
    assert!((0..).zip(&rows).all(|(number, row)| row.get("step") == Some(number.into())));
    assert!(solver.step().unwrap().is_none());
    (rows.last().unwrap().clone(), solver)
}

#[test]
fn a_pool_at_rest_has_its_hydrostatic_pressure_by_either_method_through_time() {
    let pool = "
        domain = { min = [0, 0], max = [1, 1], resolution = 21 }
        time = { end = 0.1, fps = 20 }
        materials.oil = { density = 900, viscosity = 1 }
        liquid = [{ material = 'oil', shape.implicit = 'y - 0.61' }]";
    for method in ["grid", "lagrangian"] {
        let scene = AnyScene::parse("pool", pool, &[&format!("method={method}")]).unwrap();
        assert_eq!((scene.method(), scene.needs_gpu()), (method, method == "grid"));
        let (row, solver) = solved(&scene);
        assert_eq!((row.get("time"), solver.frame()), (Some(0.1), Some(2)));
        assert!((row.get("volume").unwrap() - 0.61).abs() < 1e-3, "{method}");
        assert_eq!(row.get("no such column"), None);
        let snapshot = solver.snapshot().unwrap();
        let pressure = snapshot.pressure([0.37, 0.2, 0.0]).unwrap();
        assert!((pressure / (900.0 * 9.81 * 0.41) - 1.0).abs() < 1e-3, "{method}: {pressure}");
        assert_eq!(snapshot.velocity([0.37, 0.63, 0.0]), None, "{method}");
        assert_eq!(snapshot.velocity([-0.01, 0.2, 0.0]), None, "{method}");
    }
}

#[test]
fn a_steady_channel_has_poiseuilles_flow_between_its_nodes() {
    let channel = "
        method = 'steady'
        gravity = [0, 0]
        mesh.box = { x = { at = [0, 3], cells = 4 }, y = { at = [0, 1], cells = 3 } }
        materials.oil = { density = 1, viscosity = 2 }
        region.liquid.material = 'oil'
        [boundary]
        x_min = { kind = 'inflow', velocity = ['4*y*(1 - y)', 0] }
        x_max = { kind = 'outflow' }
        y_min = { kind = 'wall' }
        y_max = { kind = 'wall' }";
    for cells in ["mesh.box.triangles=false", "mesh.box.triangles=true"] {
        let scene = AnyScene::parse("channel", channel, &[cells]).unwrap();
        assert!(!scene.needs_gpu());
        let error = Solver::new(&scene, None).unwrap().snapshot().err().unwrap();
        assert!(error.to_string().contains("no solution yet"));
        let snapshot = solved(&scene).1.snapshot().unwrap();
        let [u, v, _] = snapshot.velocity([1.3, 0.27, 0.0]).unwrap();
        assert!((u - 4.0 * 0.27 * 0.73).abs() + v.abs() < 1e-7, "{u} {v}");
        assert!((snapshot.pressure([1.3, 0.27, 0.0]).unwrap() - 16.0 * 1.7).abs() < 1e-6);
        assert_eq!(snapshot.pressure([1.3, 1.01, 0.0]), None);
    }
}
