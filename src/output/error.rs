//! Why something could not be written.

use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub(crate) enum OutputError {
    #[error("{} holds an earlier run; add --resume to go on with it or --force to replace it, or choose another --out", .0.display())]
    EarlierRun(PathBuf),
    #[error("{}", in_the_way(.0))]
    Foreign(Vec<PathBuf>),
    #[error("{} holds a {kind}; choose another --out", path.display())]
    OtherKind { path: PathBuf, kind: &'static str },
    #[error("another run is writing to {}; wait for it, or choose another --out", .0.display())]
    Busy(PathBuf),
    #[error("the format mp4 needs ffmpeg, which is not on the PATH; install it, or use gif")]
    NoFfmpeg,
    #[error("cannot resume from {}: {why}. Nothing was changed; --force starts afresh", path.display())]
    Checkpoint { path: PathBuf, why: String },
    #[error("cannot read the frames of {}: {why}", path.display())]
    Cache { path: PathBuf, why: String },
    #[error("cannot write {}: {source}", path.display())]
    Write { path: PathBuf, source: std::io::Error },
}

fn in_the_way(files: &[PathBuf]) -> String {
    const MOST_NAMED: usize = 5;
    let names = Vec::from_iter(files.iter().take(MOST_NAMED).map(|it| it.display().to_string()));
    let rest = match files.len() - names.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let [is, it] = if files.len() == 1 { ["is", "it"] } else { ["are", "them"] };
    format!(
        "{}{rest} {is} in the way, and viscid did not write {it}, or you have changed {it} since; move {it}, or choose another --out",
        names.join(", ")
    )
}

impl OutputError {
    /// Whether it is the user's mistake, and not the machine's fault.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Busy(_) | Self::Write { .. })
    }

    /// Attaches `path` to an error from writing it.
    pub fn at<E: Into<std::io::Error>>(path: impl Into<PathBuf>) -> impl FnOnce(E) -> Self {
        |source| Self::Write { path: path.into(), source: source.into() }
    }
}
