//! What the Lagrangian method can run.

use glam::DVec3;
use toml::Value;

use super::error::{Checked, Key};
use super::{Advection, Lagrangian, Scene, Scheme, SolverKind};

/// The most cells in the domain.
const MAX_CELLS: f64 = 2e6;

/// The keys that it takes, by table, where a `*` is any entry. Any other is refused, so a key that scenes gain is
/// never ignored. Some of these it takes only at the values that [`Lagrangian::check`] allows.
const KEYS: [(&str, &str); 12] = [
    ("", "version method gravity parameters lagrangian"),
    ("domain", "min max resolution walls"),
    ("time", "end fps max_step cfl"),
    (
        "materials.*",
        "density viscosity surface_tension color transparency color_depth refractive_index roughness",
    ),
    ("materials.*", "flow_index yield_stress relaxation_time infinite_viscosity min_shear_rate"),
    ("liquid.*", "material shape velocity"),
    ("solid.*", "shape invert name pivot color transparent thicken"),
    ("solid.*", "velocity spin keyframe surface_velocity suction"),
    ("probe.*", "name shape"),
    ("drain.*", "shape"),
    ("solver", "kind tolerance max_iterations advection"),
    ("output", "formats size cache checkpoint_interval"),
];

/// The first key under `key` that is not among the [`KEYS`].
fn unlisted(value: &Value, key: &Key) -> Option<Key> {
    let fits = |(own, part): (&str, &String)| own == "*" || own == part;
    let paths = KEYS.iter().flat_map(|(table, names)| {
        names.split(' ').map(move |name| table.split_terminator('.').chain([name]))
    });
    let fitting = paths.filter(|path| path.clone().zip(&key.0).all(fits));
    match (fitting.map(Iterator::count).min(), value) {
        (Some(length), _) if length <= key.0.len() => None,
        (Some(_), Value::Table(table)) => {
            table.iter().find_map(|(name, own)| unlisted(own, &key.at(name)))
        }
        (Some(_), Value::Array(items)) => {
            items.iter().enumerate().find_map(|(index, own)| unlisted(own, &key.at(index)))
        }
        _ => Some(key.clone()),
    }
}

impl Lagrangian {
    /// Refuses what the method cannot do, and returns warnings.
    pub(super) fn check(&self, scene: &Scene) -> Checked<Vec<String>> {
        let refuse = |key: Key, has: bool, what: &str| {
            key.require(
                !has,
                format!("the lagrangian method cannot do {what}; use method = \"grid\""),
            )
        };
        let domain = &scene.domain;
        refuse(Key::new("domain.min"), domain.dimension == 3, "3D scenes")?;
        refuse(Key::new("inflow.0"), !scene.inflows.is_empty(), "inflows")?;
        refuse(
            Key::new("domain.walls"),
            domain.is_periodic(0) || domain.is_periodic(1),
            "periodic walls",
        )?;
        refuse(Key::new("surface"), scene.traction.is_some(), "a stress on the surface")?;
        refuse(Key::new("materials"), !scene.is_newtonian(), "a `flow_index` or a `yield_stress`")?;
        refuse(Key::new("materials"), scene.ages(), "a viscosity that depends on `age`")?;
        refuse(Key::new("domain"), scene.has_contact_angles(), "a `contact_angle`")?;
        let is_inviscid = scene.materials.iter().any(|it| it.viscosity.as_constant() == Some(0.0));
        for (index, solid) in scene.solids.iter().enumerate() {
            let key = Key::new("solid").at(index);
            refuse(
                key.clone(),
                solid.free.is_some(),
                "free solids, which a `density` or a `mass` makes",
            )?;
            refuse(key.clone(), solid.motion.moves(), "moving solids")?;
            refuse(key.at("surface_velocity"), solid.surface_velocity != DVec3::ZERO, "belts")?;
            refuse(key.at("suction"), solid.suction > 0.0, "suction")?;
            refuse(key, is_inviscid, "a liquid with no viscosity, which would slide on a solid")?;
        }
        let written = Value::Table(scene.text.parse().unwrap_or_default());
        unlisted(&written, &Key::default()).map_or(Ok(()), |key| refuse(key, true, "this"))?;
        let message = format!(
            "the lagrangian method takes a domain of at most {MAX_CELLS} cells; lower this"
        );
        Key::new("domain.resolution")
            .require(domain.cells().element_product() <= MAX_CELLS, message)?;
        let message = "\"fsm\" sets the pressure on the surface to 0, so it cannot have surface tension; use \"fsmi\"";
        Key::new("lagrangian.scheme")
            .require(self.scheme != Scheme::Fsm || !scene.has_tension(), message)?;

        let mut solids = written.get("solid").and_then(Value::as_array).into_iter().flatten();
        let thickens = solids.any(|solid| solid.get("thicken") == Some(&true.into()));
        let warnings = [
            (
                self.scheme == Scheme::Fsm,
                "the scheme \"fsm\" loses volume, and is only for comparison",
            ),
            (
                self.sound_speed.is_some() && !self.scheme.has_boundary_term(),
                "lagrangian.sound_speed has no effect on this scheme",
            ),
            (
                scene.solver.kind != SolverKind::Auto,
                "solver.kind has no effect on the lagrangian method",
            ),
            (
                scene.solver.advection != Advection::Cubic,
                "solver.advection has no effect on the lagrangian method",
            ),
            (
                thickens,
                "`thicken` has no effect on the lagrangian method, which takes a wall as it is",
            ),
        ];
        Ok(warnings.into_iter().filter(|(holds, _)| *holds).map(|(_, text)| text.into()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_that_scenes_gain_is_refused() {
        let known = "time.end = 1\nparameters.a = 1\nmaterials.'a.b'.density = 1\nsolid = [{ shape.box.min = [0, 0] }]";
        let first = |text: &str| {
            unlisted(&Value::Table(text.parse().unwrap()), &Key::default()).map(|it| it.to_string())
        };
        assert_eq!(first(known), None);
        assert_eq!(first(&format!("{known}\ntime.speed = 2")).unwrap(), "time.speed");
        assert_eq!(first(&format!("{known}\nheat.air = 2")).unwrap(), "heat");
        assert_eq!(
            first(&known.replace("density", "conductivity")).unwrap(),
            "materials.a.b.conductivity"
        );
        assert_eq!(
            first(&known.replace("}]", "}, { slip_length = 1 }]")).unwrap(),
            "solid.1.slip_length"
        );
    }
}
