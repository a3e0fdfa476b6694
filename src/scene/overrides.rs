//! `--set KEY=VALUE`.

use toml::{Table, Value};

use super::error::Key;
use super::pasted;

/// Far more than any key has.
const MAX_KEY_PARTS: usize = 64;
const FORM: &str = "an override is KEY=VALUE, such as domain.resolution=64";

/// The key, whose parts may be quoted as in TOML, and the value's text.
pub(super) fn split(assignment: &str) -> Result<(Key, &str), String> {
    let (mut parts, mut rest) = (Vec::new(), assignment.trim_start());
    loop {
        let quoted = if rest.starts_with(['"', '\'']) { pasted::string_length(rest) } else { 0 };
        let unclosed = || if quoted > 0 { "a quote in the key is not closed" } else { FORM };
        let end = quoted + rest[quoted..].find(['.', '=']).ok_or_else(unclosed)?;
        let part = rest[..end].trim();
        let has_room = parts.len() < MAX_KEY_PARTS;
        parts.push(match (quoted > 0).then(|| part.parse()) {
            Some(Ok(Value::String(name))) if has_room => name,
            None if has_room && !part.is_empty() => part.to_owned(),
            _ => {
                let key = assignment.split('=').next().unwrap_or_default().trim();
                return Err(format!("`{key}` is not a dotted path such as domain.resolution"));
            }
        });
        let is_last = rest[end..].starts_with('=');
        rest = rest[end + 1..].trim();
        if is_last {
            return Ok((Key(parts), rest));
        }
    }
}

/// Applies one `KEY=VALUE`, making the tables on the way.
pub(super) fn assign(root: &mut Value, assignment: &str) -> Result<(), String> {
    let (key, text) = split(assignment)?;
    let mut place = root;
    for (depth, part) in key.0.iter().enumerate() {
        let parent = key.0[..depth].join(".");
        let list_follows = key.0.get(depth + 1).is_some_and(|next| next == "0");
        let blank = if list_follows { Value::Array(Vec::new()) } else { Table::new().into() };
        place = match place {
            Value::Table(table) => table.entry(part).or_insert(blank),
            Value::Array(items) => {
                let count = items.len();
                let index = part.parse::<usize>().ok().filter(|index| *index <= count);
                let index = index.ok_or(format!(
                    "`{parent}` is a list of {count}, numbered from 0, and has no entry `{part}`"
                ))?;
                if index == count {
                    items.push(blank);
                }
                &mut items[index]
            }
            _ => return Err(format!("`{parent}` is a single value; set the whole of it instead")),
        };
    }
    *place = match pasted::plain(text).parse() {
        Ok(value) => value,
        Err(error) if text.starts_with(['[', '{', '"', '\'']) => {
            let error: toml::de::Error = error;
            return Err(format!("this is not a TOML value: {}", error.message().trim_end()));
        }
        Err(_) => Value::String(text.to_owned()),
    };
    Ok(())
}
