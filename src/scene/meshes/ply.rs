//! PLY files, text and binary of either byte order.

use std::str::SplitWhitespace;

use glam::DVec3;

use super::reading::{add_polygon, keyword, number};
use crate::geometry::Triangles;
use crate::text::{decode, lines};

const CUT_SHORT: &str = "it is cut short: it holds less than its header says";
const TOO_LONG: &str = "it holds more than its header says";
/// Of the smallest triangle that programs write.
const FACE_BYTES: usize = 13;

/// A kind of number: `i`, `u` or `f`, and its bytes.
#[derive(Clone, Copy)]
struct Kind(char, usize);

struct Property {
    name: String,
    /// Of the count, if it is a list.
    count: Option<Kind>,
    kind: Kind,
}

struct Element {
    name: String,
    count: u64,
    properties: Vec<Property>,
}

enum Body<'a> {
    Text(Words<'a>),
    Binary { rest: &'a [u8], is_big_endian: bool },
}

/// The values of a text file. An element should have a line to itself, but some programs wrap them.
struct Words<'a> {
    line: SplitWhitespace<'a>,
    lines: Box<dyn Iterator<Item = &'a str> + 'a>,
    line_number: usize,
    /// The first element that did not just fill its line. It is the cause of whatever goes wrong later.
    misfit: Option<String>,
}

impl<'a> Words<'a> {
    fn peek(&mut self) -> Option<&'a str> {
        while self.line.clone().next().is_none() {
            self.line = self.lines.next()?.split_whitespace();
            self.line_number += 1;
        }
        self.line.clone().next()
    }
}

impl Body<'_> {
    fn add(&mut self, triangles: &mut Triangles, element: &Element) -> Result<(), String> {
        let Self::Text(words) = self else { return add(triangles, element, self) };
        words.peek();
        let first = words.line_number;
        let added = add(triangles, element, self);
        if let Self::Text(words @ Words { misfit: None, .. }) = self {
            let (has_more, name) =
                (added.is_ok() && words.line.clone().next().is_some(), &element.name);
            let amount =
                if words.line_number > first { Some("fewer") } else { has_more.then_some("more") };
            words.misfit = amount.filter(|_| added != Err(CUT_SHORT.into())).map(|amount| {
                format!(
                    "line {first} has {amount} values than the header declares for a {name:.24}"
                )
            });
        }
        added
    }

    /// Whether there is more to it than padding or a closing remark.
    fn has_more(&mut self) -> bool {
        match self {
            Self::Text(words) => number(words.peek()).is_ok(),
            Self::Binary { rest, .. } => {
                let is_data = |byte: &u8| {
                    *byte != 0 && !byte.is_ascii_graphic() && !byte.is_ascii_whitespace()
                };
                rest.len() >= FACE_BYTES && rest.iter().any(is_data)
            }
        }
    }

    fn next(&mut self, Kind(family, length): Kind) -> Result<f64, String> {
        let (rest, is_big_endian) = match self {
            Self::Text(words) => {
                words.peek().ok_or(CUT_SHORT)?;
                return number(words.line.next())
                    .map_err(|why| format!("line {}: {why}", words.line_number));
            }
            Self::Binary { rest, is_big_endian } => (rest, *is_big_endian),
        };
        let mut bytes = [0; 8];
        bytes[..length].copy_from_slice(rest.split_off(..length).ok_or(CUT_SHORT)?);
        if is_big_endian {
            bytes[..length].reverse();
        }
        let (bits, spare) = (u64::from_le_bytes(bytes), 64 - 8 * length);
        Ok(match (family, length) {
            ('f', 4) => f32::from_bits(bits as u32).into(),
            ('f', _) => f64::from_bits(bits),
            ('i', _) => ((bits << spare) as i64 >> spare) as f64,
            _ => bits as f64,
        })
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Triangles, String> {
    let text = decode(bytes);
    let end = lines_before_body(text.as_bytes()).filter(|_| text.trim_start().starts_with("ply"));
    let (header, text) =
        text.split_at(end.ok_or("it has no PLY header; if it is text, save it as UTF-8")?);
    let (format, elements) = elements(header)?;
    let rest = &bytes[lines_before_body(bytes).unwrap_or(bytes.len())..];
    let mut body = match format {
        "ascii" => Body::Text(Words {
            line: "".split_whitespace(),
            lines: Box::new(lines(text)),
            line_number: lines(header).count(),
            misfit: None,
        }),
        "binary_little_endian" => Body::Binary { rest, is_big_endian: false },
        "binary_big_endian" => Body::Binary { rest, is_big_endian: true },
        _ => return Err(format!("`{format:.24}` is not a format of PLY")),
    };
    let mut triangles = Triangles::default();
    let read = elements.iter().filter(|it| !it.properties.is_empty()).try_for_each(|element| {
        (0..element.count).try_for_each(|_| body.add(&mut triangles, element))
    });
    match (read.and_then(|()| if body.has_more() { Err(TOO_LONG.into()) } else { Ok(()) }), body) {
        (Err(_), Body::Text(Words { misfit: Some(cause), .. })) | (Err(cause), _) => Err(cause),
        (Ok(()), _) => Ok(triangles),
    }
}

/// Where the line `end_header` ends.
fn lines_before_body(bytes: &[u8]) -> Option<usize> {
    let end = bytes.windows(10).position(|window| window == b"end_header")? + 10;
    let end = end + bytes[end..].iter().take_while(|&&byte| byte == b' ').count();
    Some(
        (end + if bytes[end..].starts_with(b"\r\n") {
            2
        } else {
            usize::from(bytes.get(end).is_some_and(u8::is_ascii))
        })
        .min(bytes.len()),
    )
}

fn kind(name: &str) -> Result<Kind, String> {
    Ok(match name {
        "char" | "int8" => Kind('i', 1),
        "uchar" | "uint8" => Kind('u', 1),
        "short" | "int16" => Kind('i', 2),
        "ushort" | "uint16" => Kind('u', 2),
        "int" | "int32" => Kind('i', 4),
        "uint" | "uint32" => Kind('u', 4),
        "float" | "float32" => Kind('f', 4),
        "double" | "float64" => Kind('f', 8),
        _ => return Err(format!("`{name:.24}` is not a type of PLY")),
    })
}

/// The format, and the elements.
fn elements(header: &str) -> Result<(&str, Vec<Element>), String> {
    let (mut format, mut elements) = ("", Vec::<Element>::new());
    for (line, number) in lines(header).zip(1..) {
        let first = line.split_whitespace().next();
        let is_remark = first.is_some_and(|it| it.starts_with("comment") || it == "obj_info");
        keyword(first.filter(|_| !is_remark)).map_err(|why| format!("line {number}: {why}"))?;
        let property = match Vec::from_iter(line.split_whitespace())[..] {
            ["format", name, ..] => {
                format = name;
                continue;
            }
            ["element", name, count] => {
                let count = count.parse().map_err(|_| format!("`{count:.24}` is not a count"))?;
                elements.push(Element { name: name.into(), count, properties: Vec::new() });
                continue;
            }
            ["property", "list", count, item, name] => {
                Property { name: name.into(), count: Some(kind(count)?), kind: kind(item)? }
            }
            ["property", item, name] => {
                Property { name: name.into(), count: None, kind: kind(item)? }
            }
            ["element" | "property", ..] => {
                return Err(format!("`{:.60}` is not a declaration of PLY", line.trim()));
            }
            _ => continue,
        };
        elements.last_mut().ok_or("a property comes before any element")?.properties.push(property);
    }
    Ok((format, elements))
}

fn add(triangles: &mut Triangles, element: &Element, body: &mut Body) -> Result<(), String> {
    let mut point = DVec3::NAN;
    for property in &element.properties {
        let Some(count) = property.count else {
            let value = body.next(property.kind)?;
            ["x", "y", "z"]
                .iter()
                .position(|axis| *axis == property.name)
                .into_iter()
                .for_each(|axis| point[axis] = value);
            continue;
        };
        let items = (0..whole(body.next(count)?)?).map(|_| body.next(property.kind));
        let items = items.collect::<Result<Vec<f64>, _>>()?;
        if element.name == "face" && property.name.starts_with("vertex_ind") {
            add_polygon(triangles, &items.into_iter().map(whole).collect::<Result<Vec<_>, _>>()?)?;
        }
    }
    triangles.points.extend((element.name == "vertex").then_some(point));
    Ok(())
}

fn whole(value: f64) -> Result<u32, String> {
    let is_whole = value >= 0.0 && value.fract() == 0.0;
    is_whole
        .then_some(value as u32)
        .ok_or_else(|| format!("`{value}` is not a count or a vertex's number"))
}
