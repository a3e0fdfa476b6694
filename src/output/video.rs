//! `movie.mp4`, which ffmpeg makes from the frames.

use std::io;
use std::ops::Range;
use std::process::{Command, Stdio};

use super::{Folder, OutputError};

const NAME: &str = "movie.mp4";
/// Its name until it is whole.
const GROWING: &str = "movie.mp4.part";
/// The sides must be even. ffmpeg's own matrix is BT.601, and players that ignore the tags take HD video for BT.709.
const FILTERS: &str = "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:out_range=tv:flags=accurate_rnd,format=yuv420p,\
     setparams=colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1:range=tv";

fn ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-hide_banner", "-loglevel", "error"]).stdin(Stdio::null());
    command
}

pub(crate) fn check() -> Result<(), OutputError> {
    ffmpeg().arg("-version").output().map(drop).map_err(|_| OutputError::NoFfmpeg)
}

/// ffmpeg runs in the folder, so that no name of the user's is among its arguments.
pub(crate) fn encode(folder: &Folder, frames: Range<u32>, fps: f64) -> Result<(), OutputError> {
    folder.claim(GROWING)?;
    let mut command = ffmpeg();
    command.current_dir(folder.join(".")).arg("-y");
    command.args(["-framerate", &format!("{:.6}", fps.clamp(0.01, 1e4))]);
    command.args(["-start_number", &frames.start.to_string(), "-i", "frames/%06d.png"]);
    command.args(["-frames:v", &frames.len().to_string(), "-vf", FILTERS]);
    let outcome = command.args(["-q:v", "2", "-f", "mp4", GROWING]).output().and_then(|output| {
        let complaint = String::from_utf8_lossy(&output.stderr);
        let failure = || io::Error::other(format!("ffmpeg failed: {}", complaint.trim()));
        output.status.success().then_some(()).ok_or_else(failure)
    });
    outcome
        .inspect_err(|_| drop(folder.discard(GROWING)))
        .map_err(OutputError::at(folder.join(NAME)))?;
    folder.rename(GROWING, NAME)
}
