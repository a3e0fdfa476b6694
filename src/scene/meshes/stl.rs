//! STL files, text and binary.

use glam::Vec3;

use super::reading::{MAX_TRIANGLES, add_polygon, keyword, point, too_many};
use crate::geometry::Triangles;
use crate::text::decode;

const HEADER: usize = 84;
const RECORD: usize = 50;

/// A binary file may begin with "solid" too, so the length decides.
pub(super) fn read(bytes: &[u8]) -> Result<Triangles, String> {
    let count = bytes
        .get(HEADER - 4..)
        .and_then(|rest| rest.first_chunk())
        .map(|&it| u32::from_le_bytes(it) as usize);
    let room = bytes.len().saturating_sub(HEADER) / RECORD;
    if count == Some(room) && room > 0 {
        return binary(bytes, room);
    }
    let whole = decode(bytes);
    let opening = String::from_iter(whole.trim_start().chars().take(1024)).to_lowercase();
    let is_text =
        opening.starts_with("solid") && (opening.contains("facet") || opening.contains("endsolid"));
    match count {
        _ if is_text => text(&whole),
        // Some programs leave the count at 0, and some add padding.
        Some(count) if count <= room => binary(bytes, if count == 0 { room } else { count }),
        Some(count) => Err(format!(
            "it is cut short, or is not STL: it holds {room} of {count} triangles. If it is text, save it as UTF-8"
        )),
        None => Err("it is too short to be STL".into()),
    }
}

fn binary(bytes: &[u8], count: usize) -> Result<Triangles, String> {
    if count > MAX_TRIANGLES {
        return Err(too_many());
    }
    let corners = bytes[HEADER..]
        .chunks_exact(RECORD)
        .take(count)
        .flat_map(|record| record[12..48].chunks(12));
    let point = |bytes: &[u8]| {
        Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(bytes.as_chunks().0[axis]))).as_dvec3()
    };
    let faces = (0..count as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect();
    Ok(Triangles { points: corners.map(point).collect(), faces })
}

fn text(text: &str) -> Result<Triangles, String> {
    let (mut triangles, mut corners, mut is_whole) = (Triangles::default(), Vec::new(), false);
    for (line, number) in crate::text::lines(text).zip(1..) {
        let mut words = line.split_whitespace();
        let on_line = |why| format!("line {number}: {why}");
        match keyword(words.next()).map_err(on_line)?.to_ascii_lowercase().as_str() {
            "vertex" => {
                corners.push(triangles.points.len() as u32);
                triangles.points.push(point(&mut words).map_err(on_line)?);
                is_whole = false;
            }
            "endloop" => add_polygon(&mut triangles, &std::mem::take(&mut corners))?,
            "endsolid" | "end" => is_whole = true,
            _ => (),
        }
    }
    is_whole.then_some(triangles).ok_or("it is cut short: `endsolid` is missing".into())
}
