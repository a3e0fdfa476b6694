//! Forgives the ways in which people write a scene that have only one meaning.

use toml::Value;

use super::pasted;

/// The keys whose values are words from a list.
const CHOICES: [&str; 10] =
    ["method", "walls", "kind", "advection", "scheme", "formats", "style", "mapping", "ease", "up"];
/// The tables whose keys are the user's own names.
const NAMED: [&str; 3] = ["parameters", "regions", "boundaries"];

/// Gives `text` TOML's line ends and punctuation, and makes slashes of a Windows path's backslashes, which TOML
/// would take for escapes.
pub(super) fn tidy_text(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let mut bytes = pasted::plain(&pasted::unfenced(&text)).into_bytes();
    let mut at = 0;
    while let Some(found) = bytes[at..].windows(4).position(|word| word == b"file") {
        at += found + 4;
        let gap = bytes[at..].iter().take_while(|byte| b" \t=".contains(byte)).count();
        if !bytes[at..at + gap].contains(&b'=') || bytes.get(at + gap) != Some(&b'"') {
            continue;
        }
        at += gap + 1;
        loop {
            at += match &mut bytes[at..] {
                [] | [b'"' | b'\n', ..] => break,
                [b'\\', b'\\' | b'"', ..] => 2,
                [b'\\', b'u', digits @ ..]
                    if digits.iter().take_while(|it| it.is_ascii_hexdigit()).count() >= 4 =>
                {
                    2
                }
                [slash @ b'\\', ..] => {
                    *slash = b'/';
                    1
                }
                _ => 1,
            };
        }
    }
    crate::text::decode(&bytes).into()
}

/// Makes "No_Slip" into "no-slip", and so on.
pub(super) fn tidy_choices(value: &mut Value, is_choice: bool) {
    match value {
        Value::String(word) if is_choice => {
            *word = word.trim().to_lowercase().replace(|c: char| c == '_' || c.is_whitespace(), "-")
        }
        Value::Array(items) => items.iter_mut().for_each(|item| tidy_choices(item, is_choice)),
        Value::Table(table) => {
            for (key, item) in table.iter_mut().filter(|(key, _)| !NAMED.contains(&key.as_str())) {
                // These are spelt as the history's columns are.
                for word in item.as_array_mut().filter(|_| key == "lock").into_iter().flatten() {
                    if let Value::String(word) = word {
                        *word = word.trim().to_lowercase().replace(['-', ' '], "_");
                    }
                }
                // A boundary or a material may be named "walls" too.
                let is_side = is_choice
                    && key.starts_with(['x', 'y', 'z'])
                    && item.is_str()
                    && key != "yield_stress";
                tidy_choices(item, is_side || CHOICES.contains(&key.as_str()));
            }
        }
        _ => (),
    }
}

/// What to add to a TOML error at byte `at`.
pub(super) fn hint(text: &str, at: usize) -> &'static str {
    let near = text.as_bytes().get(at.saturating_sub(1)..).unwrap_or_default();
    let line = text.get(at..).and_then(|rest| rest.lines().next()).unwrap_or_default();
    let before = text.get(..at).and_then(|it| it.rsplit('\n').next()).unwrap_or_default();
    match near {
        _ if text.lines().any(pasted::is_fence) => "; keep only what is inside the code fence",
        [b'0'..=b'9', b',', b'0'..=b'9', ..] | [b',', b'0'..=b'9', ..] => {
            "; the decimal mark is a point, not a comma"
        }
        _ if [before, line].iter().any(|it| it.contains(pasted::is_curly)) => {
            "; use straight quotes"
        }
        _ if line.starts_with(|c: char| c.is_ascii_digit())
            && line.contains(char::is_alphabetic) =>
        {
            "; put a quantity or an expression in quotes, as in \"5 mm\""
        }
        _ => "",
    }
}
