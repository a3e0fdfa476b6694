//! Small pieces of wording shared by messages, tables and plots, and the reading of text.

use std::borrow::Cow;

/// `"; did you mean `x`?"` for the candidate nearest to `word`, or nothing if none is near.
pub(crate) fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> String {
    let word = word.to_lowercase();
    let likeness = |other: &str| strsim::jaro_winkler(&word, &other.to_lowercase());
    let nearest = candidates.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        Some(nearest) if likeness(nearest) > 0.75 => format!("; did you mean `{nearest}`?"),
        _ => String::new(),
    }
}

/// `value` to `digits` significant figures, with an exponent only where that is shorter to read.
pub(crate) fn figures(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) => {
            rounded.to_string()
        }
        _ => scientific,
    }
}

/// As in `1 case` and `2 cases`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A place, for a message.
pub(crate) fn near(point: glam::DVec3, dimension: usize) -> String {
    let round = |x: f64| figures(if x.abs() < 1e-9 * point.length() { 0.0 } else { x }, 3);
    format!("near ({})", point.to_array().map(round)[..dimension].join(", "))
}

/// A number of bytes, in MiB or GiB.
pub(crate) fn memory(bytes: u64) -> String {
    let mebibytes = bytes as f64 / f64::from(1 << 20);
    if mebibytes < 1024.0 {
        format!("{} MiB", figures(mebibytes, 3))
    } else {
        format!("{} GiB", figures(mebibytes / 1024.0, 3))
    }
}

/// UTF-8, or whatever a byte-order mark says. Bytes that are not text become replacement characters.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// What to say of a line that is not [text](is_text) where it matters.
pub(crate) const NOT_TEXT: &str = "has bytes that are not UTF-8 text; save the file as UTF-8";

/// Whether this part of a file was [decoded](decode) whole. UTF-16 with no mark comes out with nulls.
pub(crate) fn is_text(part: &str) -> bool {
    !part.contains([char::REPLACEMENT_CHARACTER, '\0'])
}

/// With any system's line ends.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('\r'))
}
