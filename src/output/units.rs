//! The units of the history's columns.

use crate::scene::{AnyScene, ByMethod};

/// Empty for a count, a ratio or a scene's own parameter.
pub(crate) fn unit_of(scene: &AnyScene, column: &str) -> &'static str {
    // In a plane, an amount is for each metre across it.
    let is_plane = match &scene.0 {
        ByMethod::Grid(scene) | ByMethod::Lagrangian(scene, _) => scene.dimension() == 2,
        ByMethod::Steady(scene) => scene.mesh.dimension == 2 && !scene.mesh.is_axisymmetric,
    };
    let amount = |whole, in_plane| if is_plane { in_plane } else { whole };
    let (owner, own) = column.rsplit_once('.').unwrap_or(("", column));
    let along_axis = ["_x", "_y", "_z"].iter().find_map(|axis| own.strip_suffix(axis));
    let is_parameter = owner == "parameters" && matches!(scene.0, ByMethod::Steady(_));
    match along_axis.unwrap_or(own) {
        _ if is_parameter => "",
        "time" | "dt" => "s",
        "centroid" | "min" | "max" | "position" => "m",
        "max_speed" | "velocity" => "m/s",
        "spin" | "frequency" => "rad/s",
        "growth_rate" => "1/s",
        "angle" => "°",
        "pressure" => "Pa",
        "volume" | "volume_expected" => amount("m³", "m²"),
        "surface_area" => amount("m²", "m"),
        "flux" => amount("m³/s", "m²/s"),
        "kinetic_energy" | "potential_energy" => amount("J", "J/m"),
        "momentum" => amount("kg m/s", "kg/s"),
        "angular_momentum" => amount("kg m²/s", "kg m/s"),
        "force" => amount("N", "N/m"),
        "torque" => amount("N m", "N m/m"),
        _ => "",
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::blank_row;

    #[test]
    fn only_counts_and_ratios_have_no_unit() {
        for (name, volume) in [("bodies/blocks", "m²"), ("bodies/fruit", "m³"), ("stir", "m²")] {
            let any = crate::examples::parse(name, &["solid.0.name=a"]).unwrap();
            let row = blank_row(&any.clone().transient(name).unwrap());
            let mut columns = Vec::from_iter(row.iter().map(|(name, _)| name));
            assert_eq!(unit_of(&any, "volume"), volume);
            columns.retain(|it| unit_of(&any, it).is_empty() && !it.contains(".rotation_"));
            assert_eq!(columns, ["step", "iterations", "residual", "pieces"]);
        }
    }
}
