//! Free solids in the solve, as set out in `shaders/stokes/grips.wgsl` and `coupling.wgsl`.

mod coupling;
mod immersion;
mod patches;
mod scale;
mod tables;

pub(crate) use coupling::{Coupling, Sense};
pub(crate) use immersion::Immersed;
pub(crate) use patches::claim;
pub(crate) use tables::CouplingTables;

use crate::scene::Scene;

/// The tables' rows, and the parts that let other kernels do without a `grip` when no solid is free.
pub(super) fn wgsl(scene: &Scene) -> String {
    let [grip, carriage] = if scene.has_free_solids() {
        ["#read grip\nfn gripped() -> vec3f { return grip(here).share; }", "#import carried_by_x"]
    } else {
        [
            "fn gripped() -> vec3f { return vec3f(0.0); }",
            "fn carried_flux() -> vec3f { return vec3f(0.0); }",
        ]
    };
    let only = match Vec::from_iter(scene.free_solids())[..] {
        [(index, _)] => index as i32,
        _ => -1,
    };
    let parts = format!(
        "#part scene_grip\n{grip}\n#part scene_carriage\n{carriage}\n#part body_count\nconst BODY_COUNT = {}u;\nconst MARKS = {}u;\nconst ONLY_BODY = {only};\n",
        tables::body_count(scene),
        patches::MARKS
    );
    [parts, patches::Chunk::wgsl(), tables::Role::wgsl(), tables::Link::wgsl()].concat()
}
