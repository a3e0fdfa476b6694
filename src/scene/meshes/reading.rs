//! What the readers of every format share.

use glam::DVec3;

use crate::geometry::Triangles;

pub(super) const MAX_TRIANGLES: usize = 20_000_000;

/// Adds a polygon, as a fan. The winding number makes that right even for one that is not convex.
pub(super) fn add_polygon(triangles: &mut Triangles, corners: &[u32]) -> Result<(), String> {
    triangles.faces.extend((2..corners.len()).map(|k| [corners[0], corners[k - 1], corners[k]]));
    (triangles.faces.len() <= MAX_TRIANGLES).then_some(()).ok_or_else(too_many)
}

pub(super) fn too_many() -> String {
    format!("it has over {} million triangles; decimate it", MAX_TRIANGLES / 1_000_000)
}

pub(super) fn number(word: Option<&str>) -> Result<f64, String> {
    let word = word.ok_or("a number is missing")?;
    let hint = if word.contains(',') { "; save it with a decimal point, not a comma" } else { "" };
    word.parse().map_err(|_| format!("`{word:.24}` is not a number{hint}"))
}

pub(super) fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<DVec3, String> {
    Ok(DVec3::new(number(words.next())?, number(words.next())?, number(words.next())?))
}
