//! The `[[interface]]` tables.

use super::error::{Checked, Key};
use super::numbers::Numbers;
use super::{Domain, Material, file};
use crate::text::did_you_mean;

/// Two materials that do not mix.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interface {
    /// Indices into the scene's materials.
    pub materials: [usize; 2],
    /// In N/m.
    pub tension: f64,
}

impl Interface {
    /// The longest step that its tension allows, where both of its sides resist a ripple.
    pub fn capillary_time(&self, materials: &[Material], domain: &Domain) -> f64 {
        let least = |property: fn(f64, f64) -> f64| {
            self.materials.iter().map(|&it| materials[it].range(domain, property)[0]).sum()
        };
        let [density, viscosity] = [least(|density, _| density), least(|_, viscosity| viscosity)];
        Material::ripple_time(self.tension, domain.cell, density, viscosity)
    }
}

/// Those that have any tension, among the `materials` that are in use.
pub(super) fn read(
    tables: &[file::Interface],
    materials: &[Material],
    numbers: &Numbers,
) -> Checked<Vec<Interface>> {
    let (mut all, names) =
        (Vec::<Interface>::new(), || materials.iter().map(|it| it.name.as_str()));
    for (index, raw) in tables.iter().enumerate() {
        let table = Key::new("interface").at(index);
        let key = table.at("materials");
        let number = |name: &String| {
            let is_air = name.eq_ignore_ascii_case("air") && names().all(|it| it != name);
            key.require(!is_air, "the tension with the air is a material's own `surface_tension`")?;
            names().position(|it| it == name).ok_or_else(|| {
                key.fault(format!(
                    "no liquid or inflow is of `{name}`{}",
                    did_you_mean(name, names())
                ))
            })
        };
        let [first, second] = &raw.materials[..] else {
            return Err(key.fault("name the two materials that meet"));
        };
        let mut materials = [number(first)?, number(second)?];
        materials.sort_unstable();
        key.require(first != second, "name two different materials")?;
        key.require(
            all.iter().all(|it| it.materials != materials),
            format!("`{first}` and `{second}` have an interface already"),
        )?;
        let key = table.at("surface_tension");
        let tension = numbers.between(&raw.surface_tension, &key, 0.0, f64::INFINITY)?;
        all.push(Interface { materials, tension });
    }
    all.retain(|it| it.tension > 0.0);
    Ok(all)
}
