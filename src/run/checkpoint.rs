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
    pub fn load(
        folder: &Path,
        scene: &Identity,
        end: f64,
        needs_frames: bool,
    ) -> Result<Option<Self>, OutputError> {
        let refuse = |why: &str| Err(refusal(folder, why));
        let changed = |old: &str| {
            let [old, new] =
                [old, &scene.text].map(|text| Value::Table(text.parse().unwrap_or_default()));
            let key = difference(Some(&old), Some(&new), "")?;
            Some(format!("`{key}` has changed, and only these may: {}", FREE.join(", ")))
        };
        let Some(own) = sealed::read::<Self>(&folder.join(NAME))? else {
            let read = |name: &str| std::fs::read_to_string(folder.join(name)).ok();
            let summary: serde_json::Value =
                read("summary.json").and_then(|it| it.parse().ok()).unwrap_or_default();
            let is_early = summary["status"] == "running"
                || summary["status"] == "failed"
                || read("history.csv").is_none();
            return match read("scene.toml").and_then(|old| changed(&old)) {
                Some(why) => refuse(&why),
                None if is_early => Ok(None),
                None => refuse("it is missing"),
            };
        };
        let lacks_frame = |number| !folder.join(format!("frames/{number:06}.png")).exists();
        if let Some(why) = changed(&own.scene.text) {
            refuse(&why)
        } else if needs_frames && (0..own.reel.next_frame).any(lacks_frame) {
            refuse("some frames are missing, and movie.mp4 is made from them")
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
