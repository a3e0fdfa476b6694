//! What the readers of every format share.

use std::cmp::Ordering;

use glam::DVec3;

use crate::geometry::Triangles;
use crate::text::{NOT_TEXT, is_text};

pub(super) const MAX_TRIANGLES: usize = 20_000_000;

/// Adds a polygon, as a fan. The winding number makes that right even for one that is not convex.
pub(super) fn add_polygon(triangles: &mut Triangles, corners: &[u32]) -> Result<(), String> {
    let (apex, count) = (apex(triangles, corners).unwrap_or(0), corners.len());
    triangles.faces.extend((2..count).map(|k| [0, k - 1, k].map(|k| corners[(apex + k) % count])));
    (triangles.faces.len() <= MAX_TRIANGLES).then_some(()).ok_or_else(too_many)
}

/// For a polygon that is not convex, the corner with the least coordinates. Its fan folds over itself, so a copy in the
/// other winding is known only if that is cut in the same way.
fn apex(triangles: &Triangles, corners: &[u32]) -> Option<usize> {
    let point = |k: usize| triangles.points.get(corners[k % corners.len()] as usize).copied();
    let points: Vec<DVec3> =
        (corners.len() > 3).then(|| (0..corners.len() + 2).map(point).collect::<Option<_>>())??;
    let mut turns = points.windows(3).map(|it| (it[1] - it[0]).cross(it[2] - it[1]));
    let normal: DVec3 = points
        .windows(2)
        .take(corners.len())
        .map(|it| (it[0] - points[0]).cross(it[1] - points[0]))
        .sum();
    turns.any(|turn| turn.dot(normal) < 0.0).then_some(())?;
    (0..corners.len()).min_by(|&a, &b| {
        points[a].to_array().partial_cmp(&points[b].to_array()).unwrap_or(Ordering::Equal)
    })
}

pub(super) fn too_many() -> String {
    format!("it has over {} million triangles; decimate it", MAX_TRIANGLES / 1_000_000)
}

/// A word that decides something, such as the first of a line. Padding is none.
pub(super) fn keyword(word: Option<&str>) -> Result<&str, String> {
    let word = word.unwrap_or_default();
    let is_garbled = !is_text(word) && word.contains(|c: char| c.is_ascii_alphanumeric());
    if is_garbled { Err(format!("this {NOT_TEXT}")) } else { Ok(word) }
}

pub(super) fn number(word: Option<&str>) -> Result<f64, String> {
    let word = word.ok_or("a number is missing")?;
    keyword(Some(word))?;
    let hint = if word.contains(',') { "; save it with a decimal point, not a comma" } else { "" };
    word.parse().map_err(|_| format!("`{word:.24}` is not a number{hint}"))
}

pub(super) fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<DVec3, String> {
    Ok(DVec3::new(number(words.next())?, number(words.next())?, number(words.next())?))
}
