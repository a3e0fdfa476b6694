//! Quantities are restored by their names.

use crate::grid::RestoreError;
use crate::{Gpu, Scene, Simulation};

#[test]
fn a_missing_quantity_takes_its_default_or_is_refused_by_name() {
    let settings = ["domain.resolution=24", "materials.red.yield_stress=20"];
    let (gpu, scene) =
        (Gpu::open(None).unwrap(), Scene::load("scenes/stir.toml", &settings).unwrap());
    let mut simulation = Simulation::new(&scene, &gpu).unwrap();
    simulation.step().unwrap();
    let restored = |from: &str, to: Option<&str>| {
        let (mut saved, mut fresh) =
            (simulation.save().unwrap(), Simulation::new(&scene, &gpu).unwrap());
        let bytes = saved.quantities.remove(from).unwrap();
        assert!(bytes.iter().any(|&byte| byte != 0), "{from} is all zeros");
        saved.quantities.extend(to.map(|name| (name.into(), bytes)));
        fresh.restore(saved).map(|()| fresh.save().unwrap().quantities)
    };

    let mut expected = simulation.save().unwrap().quantities;
    expected.get_mut("shear_rate.value").unwrap().fill(0);
    assert!(restored("shear_rate.value", None).unwrap() == expected);
    assert!(
        matches!(restored("level_set.held", None), Err(RestoreError::Missing(name)) if name == "level_set.held")
    );
    assert!(
        matches!(restored("shear_rate.value", Some("heat")), Err(RestoreError::Unknown(name)) if name == "heat")
    );
}
