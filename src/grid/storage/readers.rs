//! The stencils by which a kernel may read an input `a`.
//!
//! | Call | Gives |
//! |---|---|
//! | `a_star()` | `a` at the cell and its six neighbours, as `c`, `xm`, `xp` and so on. For a struct, each scalar or vector member also has a `ScalarStar` or a `Star` of its own |
//! | `a_cube(corners)` | the packed texels round a point |
//! | `a_at(corners)` | `a` between them, by linear interpolation |

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::gpu::{Channel, Input, Packing};

/// A star's members, and the offsets that they are read at.
const ARMS: [(&str, &str); 7] = [
    ("c", "vec3i(0)"),
    ("xm", "-X"),
    ("xp", "X"),
    ("ym", "-Y"),
    ("yp", "Y"),
    ("zm", "-Z"),
    ("zp", "Z"),
];

/// Those that `code` calls.
pub(crate) fn readers(code: &str, inputs: &[Input]) -> String {
    let (mut text, mut structs) = (String::new(), BTreeSet::new());
    for &Input { name, packing } in inputs {
        let calls = |reader: &str| code.contains(&format!("{name}_{reader}("));
        if let Some(packing) = packing.filter(|_| calls("star")) {
            let (star_type, declaration, value) = star(packing);
            let loads = ARMS.map(|(arm, offset)| format!("let {arm} = {name}(near({offset}));"));
            let _ = writeln!(
                text,
                "fn {name}_star() -> {star_type} {{ {} return {value}; }}",
                loads.join(" ")
            );
            structs.insert(declaration);
        }
        if calls("cube") || calls("at") {
            let layer =
                |layer| [0, 1, 2, 3].map(|i| format!("{name}_texel(k.{layer}[{i}])")).join(", ");
            let [low, high] = ["low", "high"].map(layer);
            let _ = writeln!(
                text,
                "fn {name}_cube(k: Corners) -> Cube {{ return Cube(mat4x4f({low}), mat4x4f({high}), k.f); }}"
            );
        }
        if let Some(packing) = packing.filter(|_| calls("at")) {
            let (own_type, field) = (packing.wgsl_type(), &packing.name);
            let _ = writeln!(
                text,
                "fn {name}_at(k: Corners) -> {own_type} {{ return unpack_{field}(linear({name}_cube(k))); }}"
            );
        }
    }
    text.extend(structs);
    text
}

/// The type of a field's star, that type's declaration, and its value in terms of the arms.
fn star(packing: &Packing) -> (String, String, String) {
    if let Some((star_type, value)) = packing.whole().and_then(channel_star) {
        return (star_type.into(), String::new(), value);
    }
    let own_type = packing.wgsl_type();
    let arms = ARMS.map(|(arm, _)| (format!("{arm}: {own_type}"), arm.to_owned()));
    let channels = packing.channels.iter().filter_map(|channel| {
        let (star_type, value) = channel_star(channel)?;
        Some((format!("{}: {star_type}", channel.member()?), value))
    });
    let (members, values): (Vec<String>, Vec<String>) = arms.into_iter().chain(channels).unzip();
    let name = packing.part() + "Star";
    let declaration = format!("struct {name} {{ {} }}\n", members.join(", "));
    let value = format!("{name}({})", values.join(", "));
    (name, declaration, value)
}

/// The type and the value of a scalar's or a vector's star.
fn channel_star(channel: &Channel) -> Option<(&'static str, String)> {
    let path = channel.member().map_or(String::new(), |member| format!(".{member}"));
    let arms = ARMS.map(|(arm, _)| format!("{arm}{path}"));
    let [c, xm, xp, ym, yp, zm, zp] = &arms;
    match channel.lanes.len() {
        1 => Some((
            "ScalarStar",
            format!("ScalarStar({c}, vec3f({xm}, {ym}, {zm}), vec3f({xp}, {yp}, {zp}))"),
        )),
        3 => Some(("Star", format!("Star({})", arms.join(", ")))),
        _ => None,
    }
}
