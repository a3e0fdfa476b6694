//! The `viscid` command, used as a user would. Without an adapter these tests fail.

#[cfg(target_os = "linux")]
mod adapters;
mod bodies;
mod costs;
mod docs;
#[cfg(target_os = "linux")]
mod drivers;
mod engineering;
mod errors;
#[cfg(target_os = "linux")]
mod faulty_layer;
mod force;
mod gltf;
mod jets;
mod lagrangian;
mod meshes;
mod output;
mod pictures;
mod random;
mod render;
mod resume;
#[cfg(unix)]
mod signals;
mod slips;
mod solvers;
mod spelling;
mod steady;
mod surfaces;
mod sweep;

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// A short run on a coarse grid.
const BRIEF: [&str; 2] = ["domain.resolution=50", "time.end=0.1"];

/// An empty folder to run commands in.
struct Desk(TempDir);

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Outcome {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap(), stdout, stderr }
    }

    #[track_caller]
    fn succeeds(self) -> Self {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn fails(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, status, "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "`{word}` is not in: {}", self.stderr);
        }
    }
}

impl Desk {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_viscid"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    fn viscid(&self, arguments: &[impl AsRef<OsStr>]) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// The arguments that run a shipped scene, or a file here, into `out`. There are no pictures
    /// unless `overrides` asks for them.
    fn arguments(name: &str, flag: &str, overrides: &[&str]) -> Vec<String> {
        let scene = if name.ends_with(".toml") { name.into() } else { scene(name) };
        let overrides =
            ["output.formats=[]"].iter().chain(overrides).flat_map(|setting| ["--set", setting]);
        ["run", &scene, "--out", "out", flag]
            .into_iter()
            .chain(overrides)
            .map(String::from)
            .collect()
    }

    fn run(&self, name: &str, overrides: &[&str]) -> Outcome {
        self.viscid(&Self::arguments(name, "--force", overrides))
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn picture(&self, name: &str) -> image::RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    /// Copies a folder of `tests/` to here.
    fn fetch(&self, stored: &str, name: &str) {
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(stored);
        for (file, bytes) in files(&stored) {
            let path = self.path(name).join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, bytes).unwrap();
        }
    }

    /// The columns of `out/history.csv`, with NaN for an empty entry.
    fn history(&self) -> HashMap<String, Vec<f64>> {
        let mut reader = csv::Reader::from_path(self.path("out/history.csv")).unwrap();
        let rows: Vec<csv::StringRecord> = reader.records().map(Result::unwrap).collect();
        let number = |text: &str| if text.is_empty() { f64::NAN } else { text.parse().unwrap() };
        let column = |(index, name): (usize, &str)| {
            (name.into(), rows.iter().map(|row| number(&row[index])).collect())
        };
        reader.headers().unwrap().iter().enumerate().map(column).collect()
    }

    fn summary(&self) -> serde_json::Value {
        serde_json::from_str(&self.read("out/summary.json")).unwrap()
    }
}

fn scene(name: &str) -> String {
    format!("{}/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// Everything under a folder, by its path from there.
fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut all = BTreeMap::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, name) = (entry.path(), PathBuf::from(entry.file_name()));
        if path.is_dir() {
            all.extend(files(&path).into_iter().map(|(inner, bytes)| (name.join(inner), bytes)));
        } else {
            all.insert(name, std::fs::read(path).unwrap());
        }
    }
    all
}
