//! Wavefront OBJ files. Only vertices and faces matter.

use super::reading::{add_polygon, keyword, point};
use crate::geometry::Triangles;
use crate::text::{decode, lines};

pub(super) fn read(bytes: &[u8]) -> Result<Triangles, String> {
    let (text, mut triangles, mut statement) = (decode(bytes), Triangles::default(), String::new());
    for (line, number) in lines(&text).zip(1..) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        statement.extend([line.trim_end_matches('\\'), " "]);
        if !line.ends_with('\\') {
            add(&mut triangles, &statement).map_err(|why| format!("line {number}: {why}"))?;
            statement.clear();
        }
    }
    Ok(triangles)
}

fn add(triangles: &mut Triangles, statement: &str) -> Result<(), String> {
    let (mut words, count) = (statement.split_whitespace(), triangles.points.len() as i64);
    match keyword(words.next())? {
        "v" => triangles.points.push(point(&mut words)?),
        "f" => {
            // A negative number counts back from the last vertex so far.
            let index = |word: &str| {
                let number: i32 = word.split('/').next()?.parse().ok()?;
                u32::try_from(i64::from(number) + if number < 0 { count } else { -1 }).ok()
            };
            let corners = words.map(|word| {
                index(keyword(Some(word))?)
                    .ok_or_else(|| format!("there is no vertex `{word:.24}`"))
            });
            let corners = corners.collect::<Result<Vec<_>, _>>()?;
            if corners.len() < 3 {
                return Err("a face has fewer than three vertices".into());
            }
            add_polygon(triangles, &corners)?;
        }
        _ => (),
    }
    Ok(())
}
