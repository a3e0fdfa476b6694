//! What a run needs to go on from where it was, and whether a scene may.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use toml::Value;

use super::frames::Reel;
use crate::output::{OutputError, sealed};

pub(super) const NAME: &str = "checkpoint";
/// The keys that may change, with all that is under them.
const FREE: [&str; 5] =
    ["time.end", "time.max_step", "time.cfl", "solver", "output.checkpoint_interval"];

/// A scene as a run was given it.
#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Identity {
    pub text: String,
    /// Of its mesh files.
    pub checksums: Vec<u32>,
}

#[derive(Deserialize, Serialize)]
pub(crate) struct Checkpoint {
    pub(super) scene: Identity,
    /// Simulated, and by the wall clock.
    pub(super) time: f64,
    pub(super) wall_seconds: f64,
    /// The bytes of `history.csv`.
    pub(super) history: u64,
    pub(super) reel: Reel,
    /// The method's own.
    pub(super) state: Vec<u8>,
}

impl Checkpoint {
    /// The one in `folder`, if `scene` can go on from it until `end`. `None` if a run there stopped before its first.
    pub fn load(folder: &Path, scene: &Identity, end: f64) -> Result<Option<Self>, OutputError> {
        let refuse = |why: &str| Err(refusal(folder, why));
        let Some(own) = sealed::read::<Self>(&folder.join(NAME))? else {
            let summary = std::fs::read(folder.join("summary.json")).unwrap_or_default();
            let summary: serde_json::Value = serde_json::from_slice(&summary).unwrap_or_default();
            return if summary["status"] == "done" || summary["status"] == "interrupted" {
                refuse("it is missing")
            } else {
                Ok(None)
            };
        };
        let [old, new] =
            [&own.scene, scene].map(|scene| Value::Table(scene.text.parse().unwrap_or_default()));
        if let Some(key) = difference(Some(&old), Some(&new), "") {
            refuse(&format!("`{key}` has changed, and only these may: {}", FREE.join(", ")))
        } else if own.scene.checksums != scene.checksums {
            refuse("a mesh file has changed")
        } else if own.time > end {
            refuse(&format!("it is at {} s, which is past `time.end`", own.time))
        } else if !folder.join("history.csv").metadata().is_ok_and(|file| file.len() >= own.history)
        {
            refuse("history.csv is missing, or has been cut short")
        } else if !own.reel.movie.holds(&folder.join("movie.gif")) {
            refuse("movie.gif is missing, or has been cut short")
        } else {
            Ok(Some(own))
        }
    }

    pub(super) fn state<T: DeserializeOwned>(&self, folder: &Path) -> Result<T, OutputError> {
        postcard::from_bytes(&self.state).map_err(|_| refusal(folder, "it is damaged"))
    }
}

pub(super) fn refusal(folder: &Path, why: &str) -> OutputError {
    OutputError::Checkpoint { path: folder.join(NAME), why: why.into() }
}

/// The first key under `path` that differs and may not. A mesh is known by its contents, not its place.
fn difference(old: Option<&Value>, new: Option<&Value>, path: &str) -> Option<String> {
    let under = |part: &str| if path.is_empty() { part.into() } else { format!("{path}.{part}") };
    match (old, new) {
        _ if FREE.contains(&path) || path.ends_with("mesh.file") => None,
        (Some(Value::Table(old)), Some(Value::Table(new))) => old
            .keys()
            .chain(new.keys())
            .find_map(|key| difference(old.get(key), new.get(key), &under(key))),
        (Some(Value::Array(old)), Some(Value::Array(new))) => (0..old.len().max(new.len()))
            .find_map(|k| difference(old.get(k), new.get(k), &under(&k.to_string()))),
        (Some(&Value::Integer(a)), Some(&Value::Float(b)))
        | (Some(&Value::Float(b)), Some(&Value::Integer(a)))
            if a as f64 == b =>
        {
            None
        }
        _ => (old != new).then(|| path.into()),
    }
}
