//! Tension at the surface and between materials, as set out in `shaders/stokes/tension.wgsl` and `interfaces.wgsl`.

use super::problem::Problem;
use crate::gpu::{Buffer, Field, bind, uniform};
use crate::grid::solids::Solids;
use crate::grid::storage::{Fields, Named, Tiles, fields};
use crate::grid::tracers::Liquid;
use crate::scene::Scene;

uniform! {
    /// Two materials' numbers, and the tension between them in N/m.
    struct Pair {
        first: f32,
        second: f32,
        tension: f32,
    }
}

/// What the forces need of the surface and of each interface.
pub(crate) struct Tension {
    surface: Option<Named>,
    interfaces: Vec<(Buffer, Named)>,
}

fn tensions_differ(scene: &Scene) -> bool {
    scene.materials.iter().any(|it| it.surface_tension != scene.materials[0].surface_tension)
}

impl Tension {
    /// It may add to the viscosity of `liquid`.
    pub fn find(
        band: &Tiles,
        scene: &Scene,
        liquid: &mut Liquid,
        solids: &Solids,
        runs: bool,
    ) -> Self {
        let inputs = [liquid.named(), solids.named()].map(|it| it.bindings()).concat();
        let surface = scene.has_tension().then(|| {
            // Only runny liquid reads it.
            let curvature = match runs {
                true => band.map("find_curvature", &inputs),
                false => liquid.surface.plane.clone(),
            };
            let capillarity =
                band.map("find_capillarity", &[&inputs[..], bind![curvature]].concat());
            let tensions = tensions_differ(scene).then(|| band.map("find_tensions", &inputs));
            [("capillarity", capillarity)]
                .into_iter()
                .chain(tensions.map(|it| ("tensions", it)))
                .collect()
        });
        let interfaces = scene.interfaces.iter().map(|interface| {
            let [first, second] = interface.materials.map(|number| number as f32);
            let pair =
                band.engine().constant(Pair { first, second, tension: interface.tension as f32 });
            let inputs = [&liquid.named().bindings()[..], bind![pair]].concat();
            let [interface_normal, heights] = band.run("find_heights", &inputs);
            let inputs = [&inputs[..], bind![interface_normal]].concat();
            let [interface_curvature, roughness] =
                band.run("find_interface_curvature", &[&inputs[..], bind![heights]].concat());
            liquid.surface.dilution =
                band.map("damp_interface", &[&inputs[..], bind![roughness]].concat());
            let own = [
                ("interface_normal", interface_normal),
                ("interface_curvature", interface_curvature),
            ];
            (pair, own.into_iter().collect())
        });
        Self { surface, interfaces: interfaces.collect() }
    }

    /// Adds the change of flux that they make in a step.
    pub fn add(
        &self,
        problem: &mut Problem,
        [band, solved]: [&Tiles; 2],
        liquid: &Liquid,
        solids: &Solids,
    ) -> Pull {
        let named = [problem.weights.named(), liquid.named(), solids.named()]
            .map(|it| it.bindings())
            .concat();
        let unread = problem.sources.clone();
        let mut add = |kernel, own: &Named, given: &[_]| {
            let inputs =
                [&named[..], &own.bindings(), given, bind![predicted = problem.predicted]].concat();
            let [predicted, pull, excess] = solved.run_within(band, kernel, &inputs);
            problem.predicted = predicted;
            Pull { pull, excess }
        };
        let first = match &self.surface {
            Some(own) => add("add_tension", own, &[]),
            // With no tension at all, the kernels ignore what it holds.
            None if self.interfaces.is_empty() => Pull::both(unread),
            None => Pull::both(band.zeros()),
        };
        self.interfaces.iter().fold(first, |Pull { pull, excess }, (pair, own)| {
            add("add_interface_tension", own, bind![pair, pulled = pull, exceeded = excess])
        })
    }
}

fields! {
    /// Impulses on the solver's faces.
    struct Pull {
        /// That of the stress, on closed faces too.
        pull: Field,
        /// What the liquid got beyond that.
        excess: Field,
    }
}

impl Pull {
    fn both(field: Field) -> Self {
        Self { pull: field.clone(), excess: field }
    }
}

pub(super) fn wgsl(scene: &Scene) -> String {
    let part = if tensions_differ(scene) { "uneven_tension" } else { "even_tension" };
    format!("{}#part scene_tension\n#import {part}\n", Pair::wgsl())
}
