//! `cache/`, which holds a run's scene with its models, and the fields of each frame.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::OutputError;
use super::folder::{Encoded, Folder, numbered};
use super::sealed::{self, DAMAGED, Kind, Sealed};
use crate::scene::{AnyScene, Beside, SceneError};
use crate::snapshot::{AnySnapshot, Stored};

/// MessagePack with named members. A member or a field that has a default can be added to it, and any other change
/// needs a new number and a migration.
const FORMAT: u32 = 1;
/// A frame takes about this many times as much memory as its file does.
const UNPACKED: u64 = 16;
const SCENE: &str = "cache/scene";

#[derive(Deserialize, Serialize)]
struct Header {
    text: String,
    files: BTreeMap<String, ByteBuf>,
    frame_rate: f64,
}

#[derive(Deserialize, Serialize)]
struct Entry {
    number: u32,
    /// In the movie.
    time: f64,
    fields: Stored,
}

fn frame_name(number: u32) -> String {
    format!("cache/{number:06}.frame")
}

fn encoded(folder: &Folder, name: String, value: &impl Serialize) -> Result<Encoded, OutputError> {
    folder.encode(name, |file| {
        let contents = rmp_serde::to_vec_named(value).map_err(std::io::Error::other)?;
        sealed::seal(file, Kind::Cache, FORMAT, &contents)
    })
}

pub(crate) fn write_scene(
    folder: &Folder,
    scene: &AnyScene,
    frame_rate: f64,
) -> Result<(), OutputError> {
    let files =
        scene.files().iter().map(|(name, bytes)| (name.clone(), bytes.clone().into())).collect();
    folder.add(&encoded(
        folder,
        SCENE.into(),
        &Header { text: scene.to_toml().into(), files, frame_rate },
    )?)
}

/// `time` is in the movie.
pub(crate) fn frame(
    folder: &Folder,
    (number, time): (u32, f64),
    snapshot: &AnySnapshot,
) -> Result<Encoded, OutputError> {
    encoded(folder, frame_name(number), &Entry { number, time, fields: Stored::of(snapshot) })
}

/// A run's cache, for reading. It needs nothing else of the run, which may still be going on.
pub(crate) struct Cache {
    run: PathBuf,
    header: Header,
    /// The numbers of the frames that it had when it was opened, in order.
    pub frames: Vec<u32>,
}

impl Cache {
    pub fn open(run: &Path) -> Result<Self, OutputError> {
        let frames = numbered(run, ("cache", "frame"));
        if frames.is_empty() && !run.join(SCENE).exists() {
            let why = if !run.is_dir() {
                "there is no such folder; give a run's output folder"
            } else if run.join("history.csv").exists() {
                "it has no cache; run it again with output.cache = true"
            } else {
                "it has no cache, and is not a run's output folder"
            };
            return Err(refusal(run, why));
        }
        Ok(Self { header: read(&run.join(SCENE))?, run: run.into(), frames })
    }

    /// The scene as it was run.
    pub fn text(&self) -> &str {
        &self.header.text
    }

    /// Frames in a second of the movie.
    pub fn frame_rate(&self) -> f64 {
        self.header.frame_rate
    }

    pub fn scene(&self, overrides: &[&str]) -> Result<AnyScene, SceneError> {
        let files = self.header.files.iter().map(|(name, bytes)| (name.as_str(), &bytes[..]));
        let name = self.run.join("scene.toml").display().to_string();
        AnyScene::read(&name, self.text(), overrides, Beside::Memory(&Vec::from_iter(files)))
    }

    /// Roughly what a frame takes in memory while it is drawn.
    pub fn frame_bytes(&self, number: u32) -> u64 {
        UNPACKED * self.run.join(frame_name(number)).metadata().map_or(0, |it| it.len())
    }

    /// Whether a frame is there and whole, without unpacking it.
    pub fn check(&self, number: u32) -> Result<(), OutputError> {
        open(&self.run.join(frame_name(number))).map(drop)
    }

    /// A frame of `scene`, with its time in the movie.
    pub fn frame(&self, number: u32, scene: &AnyScene) -> Result<(f64, AnySnapshot), OutputError> {
        let path = self.run.join(frame_name(number));
        let entry: Entry = read(&path)?;
        let snapshot = entry.fields.snapshot(scene).filter(|_| entry.number == number);
        let stray = || refusal(&path, &format!("{DAMAGED}, or is from another run"));
        Ok((entry.time, snapshot.ok_or_else(stray)?))
    }
}

fn open(path: &Path) -> Result<Sealed, OutputError> {
    match Sealed::read(path, Kind::Cache) {
        Ok(sealed) if sealed.format == FORMAT => Ok(sealed),
        Ok(sealed) => Err(refusal(path, &sealed.unknown_format())),
        Err(_) if !path.exists() => Err(refusal(path, "it is missing from the cache")),
        Err(error) => Err(refusal(path, &error.to_string())),
    }
}

fn read<T: DeserializeOwned>(path: &Path) -> Result<T, OutputError> {
    let value = open(path)?.contents().and_then(|bytes| rmp_serde::from_slice(&bytes).ok());
    value.ok_or_else(|| refusal(path, DAMAGED))
}

fn refusal(path: &Path, why: &str) -> OutputError {
    OutputError::Cache { path: path.into(), why: why.into() }
}
