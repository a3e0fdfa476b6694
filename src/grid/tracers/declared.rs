//! The tracers that a scene has. Each moves with the band, and goes into checkpoints and exports by its name.

use std::ops::Range;
use std::sync::LazyLock;

use glam::DVec3;

use crate::expression::{Expression, Variable};
use crate::scene::{Liquid, MAX_OBJECTS, Scene};

/// An amount that the liquid holds, for each unit of its volume.
pub(crate) struct Tracer {
    pub name: &'static str,
    /// What the shaders know it by. A share has its material's.
    pub number: usize,
    pub kind: Kind,
    /// The fields that hold a share's subcells.
    pub detail: Vec<&'static str>,
    pub at_start: Box<dyn Fn(&Liquid) -> f64 + Send + Sync>,
    /// A formula in the time, for each of the scene's inflows.
    pub at_inflow: Vec<Expression>,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// A material's share, if it mixes with some other.
    Layered,
    /// The same, if it has tension with every other.
    Sharp,
    /// Anything else. The files have it as `export`, which `shown` gives from its value and the time.
    Smooth { export: &'static str, shown: fn(f32, f64) -> f32 },
}

/// Of each material's share, and then of its detail.
static NAMES: LazyLock<Vec<[String; 5]>> = LazyLock::new(|| {
    let names = |number| {
        ["", "_detail0", "_detail1", "_detail2", "_detail3"].map(|it| format!("share{number}{it}"))
    };
    (0..MAX_OBJECTS).map(names).collect()
});

/// Along each side of a cell.
pub(crate) fn subcells(dimension: usize) -> usize {
    if dimension == 3 { 2 } else { 4 }
}

impl Tracer {
    fn share(scene: &Scene, material: usize) -> Self {
        let fields = subcells(scene.dimension()).pow(scene.dimension() as u32) / 4;
        let partners = scene.interfaces.iter().filter(|it| it.materials.contains(&material));
        let mixes = partners.count() + 1 < scene.materials.len();
        Self {
            name: &NAMES[material][0],
            number: material,
            kind: if mixes { Kind::Layered } else { Kind::Sharp },
            detail: NAMES[material][1..=fields].iter().map(String::as_str).collect(),
            at_start: Box::new(move |liquid| f64::from(liquid.material == material)),
            at_inflow: (scene.inflows.iter())
                .map(|inflow| Expression::constant(f64::from(inflow.material == material)))
                .collect(),
        }
    }

    /// When the liquid was poured. Unlike its age, that changes only by being carried.
    fn birth(scene: &Scene, number: usize) -> Self {
        Self {
            name: "birth",
            number,
            kind: Kind::Smooth { export: "age", shown: age },
            detail: Vec::new(),
            at_start: Box::new(|_| 0.0),
            at_inflow: vec![Expression::variable(Variable::T); scene.inflows.len()],
        }
    }

    pub fn is_share(&self) -> bool {
        !matches!(self.kind, Kind::Smooth { .. })
    }

    /// The fields of its detail that last from step to step.
    pub fn lasting_detail(&self) -> &[&'static str] {
        if matches!(self.kind, Kind::Layered) { &self.detail } else { &[] }
    }
}

/// At `time`, of liquid that was poured at `birth`.
pub(crate) fn age(birth: f32, time: f64) -> f32 {
    (time as f32 - birth).clamp(0.0, time as f32)
}

/// The materials whose shares are carried. One material needs none, and of two the first is what the second leaves.
pub(crate) fn carried_materials(scene: &Scene) -> Range<usize> {
    usize::from(scene.materials.len() < 3)..scene.materials.len()
}

/// The shares come first.
pub(crate) fn tracers(scene: &Scene) -> Vec<Tracer> {
    let count = scene.materials.len();
    let shares = carried_materials(scene).map(|material| Tracer::share(scene, material));
    shares.chain(scene.ages().then(|| Tracer::birth(scene, count))).collect()
}

/// They choose by `select`, since lavapipe compiles a kernel afresh whenever it branches on a uniform.
pub(super) fn wgsl(scene: &Scene) -> String {
    let [mut code, mut formulas, mut poured, mut tense]: [String; 4] = Default::default();
    for Tracer { name, number, kind, detail, at_inflow, .. } in tracers(scene) {
        code += &format!("#field {name} {{ value: x = 0, mass: y = 0, defect: z = 0 }}\n");
        code.extend(detail.iter().map(|name| format!("#field {name}: xyzw = 0\n")));
        for (index, formula) in at_inflow.iter().enumerate() {
            let (own, mark) = (format!("{name}_from_{index}"), index + 1);
            formulas += &formula.to_wgsl(&own, DVec3::ZERO);
            poured += &format!(
                "    value = select(value, {own}(p), (number == {number}u) & (inflow_number == {mark}.0));\n"
            );
        }
        if matches!(kind, Kind::Sharp) {
            tense += &format!("    meets |= number == {number}u;\n");
        }
    }
    for [own, other] in scene.interfaces.iter().flat_map(|it| {
        let [a, b] = it.materials;
        [[a, b], [b, a]]
    }) {
        tense += &format!("    meets |= (number == {own}u) & (share_of(own, {other}.0) > 1e-3);\n");
    }
    let shape = if scene.dimension() == 3 { "cubic" } else { "square" };
    format!(
        "{code}#part scene_detail\n#import {shape}_detail\n#part scene_new_detail\n#import new_{shape}_detail\n\
         #part scene_tracers\n#import formula clock plug_size material_count\n#uniform number: u32\n{formulas}\
         fn is_share() -> bool {{ return number < u32(MATERIALS); }}\n\
         fn poured_value(inflow_number: f32) -> f32 {{\n    let p = vec4f(0.0, 0.0, 0.0, clock.time - 0.5 * clock.dt);\n    \
         var value = 0.0;\n{poured}    return value;\n}}\n\
         #part scene_immiscible\n#import scene_tracers blend_lanes\n\
         fn meets_tension(own: Parts) -> bool {{\n    var meets = false;\n{tense}    return meets;\n}}\n"
    )
}
