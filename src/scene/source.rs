//! A scene's text with its overrides, and the way back from a key to its line.

use std::ops::Range;

use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::error::{Checked, Fault, Key, SceneError};
use super::{overrides, pasted};
use crate::text::{NOT_TEXT, did_you_mean, is_text};

pub(super) struct Source<'a> {
    pub name: &'a str,
    pub text: &'a str,
    /// Each `KEY=VALUE`.
    pub overrides: &'a [&'a str],
}

impl Source<'_> {
    /// Refuses bytes that are not text, except in comments.
    pub fn check_encoding(&self) -> Result<(), SceneError> {
        let mut at = 0;
        while let Some(first) = self.text[at..].chars().next() {
            let rest = &self.text[at..];
            let part = &rest[..pasted::token_length(rest, first)];
            if part.contains('\0') || (first != '#' && !is_text(part)) {
                let place = self.excerpt(Some(at..at + part.chars().count()));
                return Err(SceneError { message: format!("this line {NOT_TEXT}"), place });
            }
            at += part.len();
        }
        Ok(())
    }

    /// The text as TOML, with the overrides applied.
    pub fn read(&self) -> Result<Value, SceneError> {
        let table: Table = self.text.parse().map_err(|error: toml::de::Error| SceneError {
            message: format!(
                "this is not valid TOML: {}{}",
                error.message().trim_end(),
                super::spelling::hint(self.text, error.span().unwrap_or_default().start)
            ),
            place: self.excerpt(error.span()),
        })?;
        let mut root = Value::Table(table);
        for assignment in self.overrides {
            overrides::assign(&mut root, assignment)
                .map_err(|message| SceneError { message, place: format!("--set {assignment}") })?;
        }
        Ok(root)
    }

    pub fn locate(&self, Fault { key, message }: Fault) -> SceneError {
        let span = self.span(&key);
        let in_file = span.as_ref().is_some_and(|(_, depth)| *depth == key.0.len());
        let overridden = self.overrides.iter().rev().find(|assignment| {
            overrides::split(assignment).is_ok_and(|(set, _)| {
                key.0.starts_with(&set.0) || (!in_file && set.0.starts_with(&key.0))
            })
        });
        let place = match overridden {
            Some(assignment) => format!("--set {assignment}"),
            None => self.excerpt(span.map(|(span, _)| span)),
        };
        let message = if key.0.is_empty() { message } else { format!("{key}: {message}") };
        SceneError { message, place }
    }

    /// Where the longest written prefix of `key` stands, and that prefix's length.
    fn span(&self, key: &Key) -> Option<(Range<usize>, usize)> {
        let root = DeValue::Table(DeTable::parse(self.text).ok()?.into_inner());
        let (mut value, mut found) = (&root, None);
        for (depth, part) in key.0.iter().enumerate() {
            let next = match value {
                DeValue::Table(table) => table
                    .iter()
                    .find(|(name, _)| name.get_ref() == part)
                    .map(|(name, child)| (name.span(), child)),
                DeValue::Array(items) => {
                    part.parse::<usize>().ok().and_then(|i| items.get(i)).map(|v| (v.span(), v))
                }
                _ => None,
            };
            let Some((span, child)) = next else { break };
            (value, found) = (child.get_ref(), Some((span, depth + 1)));
        }
        found
    }

    /// `file:line:column`, then the line with `span` underlined.
    fn excerpt(&self, span: Option<Range<usize>>) -> String {
        let Some((before, span)) = span.and_then(|span| Some((self.text.get(..span.start)?, span)))
        else {
            return self.name.to_owned();
        };
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let number = before.matches('\n').count() + 1;
        let column = before[start..].chars().count();
        let place = format!("{}:{number}:{}", self.name, column + 1);
        let line = self.text[start..].lines().next().unwrap_or_default();
        let length = line.chars().count();
        if length > 200 {
            return place;
        }
        let line: String = line.chars().map(|c| if c.is_control() { ' ' } else { c }).collect();
        let marks = "^".repeat(span.len().min(length.saturating_sub(column)).max(1));
        format!("{place}\n{number:>4} | {line}\n     | {}{marks}", " ".repeat(column))
    }
}

pub(super) fn typed<T: DeserializeOwned>(root: Value) -> Checked<T> {
    serde_path_to_error::deserialize(root).map_err(|error| {
        let parts = error.path().iter().filter_map(|segment| match segment {
            Segment::Seq { index } => Some(index.to_string()),
            Segment::Map { key } | Segment::Enum { variant: key } => Some(key.clone()),
            Segment::Unknown => None,
        });
        reword(Key(parts.collect()), error.inner().message().trim_end())
    })
}

/// Turns serde's wording into a scene author's.
fn reword(key: Key, message: &str) -> Fault {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let unknown = |what: &str| {
        let (word, known) = quoted.split_first()?;
        let hint = match did_you_mean(word, known.iter().copied()) {
            hint if hint.is_empty() => format!("; use one of: {}", known.join(", ")),
            hint => hint,
        };
        let is_key = what == "key" && key.0.last().is_none_or(|last| last != word);
        let key = if is_key { key.at(word) } else { key.clone() };
        Some(key.fault(format!("unknown {what} `{word}`{hint}")))
    };
    let reworded = if message.starts_with("unknown field") {
        unknown("key")
    } else if message.starts_with("unknown variant") {
        unknown("choice")
    } else if message.starts_with("missing field") {
        quoted.first().map(|name| key.fault(format!("`{name}` is missing; add it")))
    } else if message.starts_with("unexpected keys in table") {
        let (word, known) = message["unexpected keys in table: ".len()..]
            .split_once(", available keys: ")
            .unwrap_or_default();
        let word = word.split(", ").next().unwrap_or_default();
        let known = known.split(", ").map(|name| format!("`{name}`")).collect::<Vec<_>>();
        Some(reword(key.clone(), &format!("unknown field `{word}` {}", known.join(" "))))
    } else if message.starts_with("wanted exactly 1 element") {
        Some(key.fault("give exactly one shape here; join several with `union`"))
    } else if message.contains("map, expected a sequence") && key.0 == ["gravity"] {
        Some(key.fault("this is a vector; give the whole of it, as in [0, -9.81]"))
    } else if message.contains("map, expected a sequence") && key.0.len() == 1 {
        Some(key.fault(format!("this is a list; head each entry with [[{key}]]")))
    } else {
        None
    };
    reworded.unwrap_or_else(|| {
        let plain = message.replace("a sequence", "a list").replace("sequence", "a list");
        let plain = plain
            .split_once("expected struct")
            .map_or(plain.clone(), |(found, _)| format!("{found}expected a table"));
        key.fault(plain.replace("invalid type:", "found").replace("found map", "found a table"))
    })
}
