//! Keeps each material's volume, as set out in `shaders/surface/portions.wgsl`.

use std::sync::LazyLock;

use crate::gpu::{Field, bind};
use crate::grid::solids::Solids;
use crate::grid::storage::{Named, Tiles, blurred, blurred_back};
use crate::scene::{MAX_OBJECTS, Scene};

/// The materials that a field has room for.
const GROUP: usize = 3;

/// Of the field for each group.
static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
    (0..MAX_OBJECTS.div_ceil(GROUP)).map(|group| format!("portions{group}")).collect()
});

/// The first material of each group. A scene of one material has none.
pub(crate) fn groups(scene: &Scene) -> impl ExactSizeIterator<Item = u32> + use<> {
    let count = if scene.materials.len() > 1 { scene.materials.len() } else { 0 };
    (0..count as u32).step_by(GROUP)
}

/// A field for each group, with nothing known.
pub(crate) fn unknown(band: &Tiles, scene: &Scene) -> Named {
    NAMES[..groups(scene).len()].iter().map(|name| (name.as_str(), band.zeros())).collect()
}

/// Moves the interfaces of `regions` until each material has what `flux` has left it. The cells held `level_set`'s
/// liquid before that, in these `portions` and `old_regions`. Returns the new regions and portions.
pub(crate) fn restored(
    band: &Tiles,
    [old_regions, regions]: [&Field; 2],
    portions: &Named,
    [level_set, flux]: [&Field; 2],
    solids: &Solids,
) -> (Field, Named) {
    let (Solids { fluid_face, inflow, .. }, mut so_far) = (solids, regions.clone());
    let group = |((name, portions), first): ((&'static str, &Field), u32)| {
        let first = band.engine().constant(first);
        let [old_shares, _] = band.run("region_shares", bind![regions = old_regions, first]);
        let [shares, areas] = band.run("region_shares", bind![regions, first]);
        let inputs =
            bind![portions, old_shares, shares, areas, level_set, flux, fluid_face, inflow];
        let [wet_areas, shortfalls] = band.run("portion_shortfall", inputs);
        let per_area =
            band.map("share_portions", bind![shortfalls, nearby = blurred(band, &wet_areas)]);
        let nearby = blurred_back(band, &per_area);
        let [shifted, kept] =
            band.run("shift_regions", bind![regions, so_far, shares, areas, nearby, first]);
        so_far = shifted;
        (name, kept)
    };
    let portions = portions.iter().zip((0..).step_by(GROUP)).map(group).collect();
    (so_far, portions)
}

/// Each group's field is packed as `portions` is.
pub(super) fn wgsl(scene: &Scene) -> String {
    let field = |name: &String| format!("#field {name} {{ share: xyz = 0, is_known: w = 0 }}\n");
    NAMES[..groups(scene).len()].iter().map(field).collect()
}
