//! What a run needs to go on from where it was, and whether a scene may.

use std::io::ErrorKind;
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::{format1, summary};
use crate::output::sealed::{self, DAMAGED, Kind, Sealed};
use crate::output::{Folder, MovieMark, OutputError, Series};
use crate::scene::{AnyScene, Format, first_change};
use crate::solver::{self, Method};

const NAME: &str = "checkpoint";
/// MessagePack with named members. A member or a quantity that has a default can be added to it, and
/// any other change needs a new number and a migration.
const FORMAT: u32 = 2;
/// The keys that may change, with all that is under them.
const FREE: [&str; 6] = [
    "time.end",
    "time.max_step",
    "time.cfl",
    "solver",
    "output.checkpoint_interval",
    "output.cache",
];

/// A scene as a run was given it.
#[derive(Deserialize, Serialize)]
pub(super) struct Identity {
    text: String,
    /// Of its mesh files.
    checksums: Vec<u32>,
}

impl Identity {
    pub fn of(scene: &AnyScene) -> Self {
        Self { text: scene.to_toml().into(), checksums: scene.checksums().into() }
    }
}

/// How far the frames have been written.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Written {
    pub next_frame: u32,
    pub series: Series,
    pub movie: MovieMark,
}

#[derive(Deserialize, Serialize)]
pub(crate) struct Checkpoint {
    pub(super) scene: Identity,
    /// Simulated, and by the wall clock.
    pub(super) time: f64,
    pub(super) wall_seconds: f64,
    /// The bytes of `history.csv`.
    pub(super) history: u64,
    pub(super) written: Written,
    /// The method's own.
    pub(super) state: ByteBuf,
}

impl Checkpoint {
    /// The one in `folder`, if `scene` can go on from it. `None` if a run there stopped before its first.
    pub fn load(folder: &Path, scene: &AnyScene) -> Result<Option<Self>, OutputError> {
        let refuse = |why: &str| Err(refusal(folder, why));
        let changed = |old: &str| {
            let key = first_change([old, scene.to_toml()], &FREE)?;
            Some(format!("`{key}` has changed, and only these may: {}", FREE.join(", ")))
        };
        let sealed = match Sealed::read(&folder.join(NAME), Kind::Checkpoint) {
            Err(error) if error.kind() != ErrorKind::NotFound => return refuse(&error.to_string()),
            outcome => outcome.ok(),
        };
        let Some(sealed) = sealed else {
            let read = |name: &str| std::fs::read_to_string(folder.join(name)).ok();
            let summary = serde_json::Value::from(summary::read(folder));
            let is_early = summary["status"] == "running"
                || summary["status"] == "failed"
                || read("history.csv").is_none();
            return match read("scene.toml").and_then(|old| changed(&old)) {
                Some(why) => refuse(&why),
                None if is_early => Ok(None),
                None => refuse("it is missing"),
            };
        };
        let damaged = || refusal(folder, DAMAGED);
        let (format, contents) = (sealed.format, sealed.contents().ok_or_else(damaged)?);
        let contents = match format {
            1 => format1::migrate(&contents).ok_or_else(damaged)?,
            FORMAT => contents,
            _ => return refuse(&sealed.unknown_format()),
        };
        let mut own: Self = rmp_serde::from_slice(&contents).map_err(|_| damaged())?;
        if let Some(why) = changed(&own.scene.text).or_else(|| own.obstacle(folder, scene)) {
            return refuse(&why);
        }
        // Only now is it known that the state is of this scene, without which it cannot be read.
        if format == 1 {
            own.state = solver::format1::migrate(scene, &own.state).ok_or_else(damaged)?.into();
        }
        Ok(Some(own))
    }

    /// When the one in `folder` was written, if there is one.
    pub fn written_at(folder: &Path) -> Option<SystemTime> {
        folder.join(NAME).metadata().and_then(|it| it.modified()).ok()
    }

    /// Why the run in `folder` cannot go on, though its scene is the same.
    fn obstacle(&self, folder: &Path, scene: &AnyScene) -> Option<String> {
        let lacks_frame = |number| !folder.join(format!("frames/{number:06}.png")).exists();
        let needs_frames = scene.output().wants(Format::Mp4);
        Some(if needs_frames && (0..self.written.next_frame).any(lacks_frame) {
            "some frames are missing, and movie.mp4 is made from them".into()
        } else if self.scene.checksums != scene.checksums() {
            "a mesh file has changed".into()
        } else if scene.end_time().is_some_and(|end| self.time > end) {
            format!("it is at {} s, which is past `time.end`", self.time)
        } else if !folder
            .join("history.csv")
            .metadata()
            .is_ok_and(|file| file.len() >= self.history)
        {
            "history.csv is missing, or has been cut short".into()
        } else if !self.written.movie.holds(folder) {
            "movie.gif is missing, or has been cut short".into()
        } else {
            return None;
        })
    }

    pub(super) fn restore(
        &self,
        method: &mut dyn Method,
        folder: &Path,
    ) -> Result<(), OutputError> {
        method.restore(&self.state).map_err(|error| refusal(folder, &error.to_string()))
    }

    pub(super) fn write(&self, folder: &Folder) -> Result<(), OutputError> {
        let contents = rmp_serde::to_vec_named(self).map_err(std::io::Error::other);
        let contents = contents.map_err(OutputError::at(folder.join(NAME)))?;
        sealed::write((folder, NAME), Kind::Checkpoint, FORMAT, &contents)
    }
}

fn refusal(folder: &Path, why: &str) -> OutputError {
    OutputError::Checkpoint { path: folder.join(NAME), why: why.into() }
}
