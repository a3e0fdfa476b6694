//! Draws and writes frames, beside the steps that follow them.

use std::io::{self, Write};
use std::path::Path;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use image::RgbImage;
use image::codecs::png::PngEncoder;

use serde::{Deserialize, Serialize};

use super::checkpoint::{self, Checkpoint};
use crate::output::{Folder, Movie, MovieMark, OutputError, Series, sealed, write_whole};
use crate::scene::Format;

/// A checkpoint waits its turn behind the frames that it counts as written.
pub(super) enum Task<S> {
    Frame(Frame<S>),
    Checkpoint(Box<Checkpoint>),
}

/// How far the writing has got.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Reel {
    pub next_frame: u32,
    series: Series,
    pub movie: MovieMark,
}

pub(super) struct Frame<S> {
    pub number: u32,
    pub time: f64,
    pub snapshot: S,
}

/// Turns one method's snapshots into pictures and fields.
pub(crate) trait Medium: Send {
    /// Of a file of fields.
    const EXTENSION: &'static str;
    type Snapshot: Send;

    fn draw(&mut self, snapshot: &Self::Snapshot) -> RgbImage;
    fn write_fields(&self, file: &mut impl Write, snapshot: &Self::Snapshot) -> io::Result<()>;

    /// Writes those of `formats` that are surface meshes. A scene has them only if its method does.
    fn write_surfaces(
        &self,
        _: &Self::Snapshot,
        _formats: &[Format],
        _stem: &Path,
    ) -> Result<(), OutputError> {
        Ok(())
    }
}

/// Writes each frame that arrives. Returns the seconds spent drawing, and writing.
pub(super) fn write<M: Medium>(
    mut medium: M,
    formats: &[Format],
    folder: &Folder,
    Reel { mut next_frame, mut series, movie }: Reel,
    tasks: Receiver<Task<M::Snapshot>>,
) -> Result<[(&'static str, f64); 2], OutputError> {
    let wants = |format| formats.contains(&format);
    let mut movie = Movie::new(folder.join("movie.gif"), movie);
    if wants(Format::Vtk) && next_frame > 0 {
        series.write(folder)?;
    }
    let (mut drawing, mut busy) = (0.0, 0.0);
    let written = tasks.into_iter().try_for_each(|task| {
        let Frame { number, time, snapshot } = match task {
            Task::Frame(frame) => frame,
            Task::Checkpoint(mut checkpoint) => {
                checkpoint.reel = Reel { next_frame, series: series.clone(), movie: movie.mark() };
                return sealed::write(&folder.join(checkpoint::NAME), &checkpoint);
            }
        };
        let wants_png = wants(Format::Png) || wants(Format::Mp4);
        let started = Instant::now();
        if wants_png || wants(Format::Gif) {
            let picture = medium.draw(&snapshot);
            drawing += started.elapsed().as_secs_f64();
            if wants_png {
                write_whole(&folder.join(&format!("frames/{number:06}.png")), |file| {
                    picture.write_with_encoder(PngEncoder::new(file)).map_err(io::Error::other)
                })?;
            }
            if wants(Format::Gif) {
                movie.add(picture, time)?;
            }
        }
        if wants(Format::Vtk) {
            let name = format!("fields/{number:06}.{}", M::EXTENSION);
            write_whole(&folder.join(&name), |file| medium.write_fields(file, &snapshot))?;
            series.add(folder, time, name)?;
        }
        medium.write_surfaces(&snapshot, formats, &folder.join(&format!("surface/{number:06}")))?;
        next_frame = number + 1;
        busy += started.elapsed().as_secs_f64();
        Ok(())
    });
    written.and(movie.finish())?;
    Ok([("drawing", drawing), ("writing", busy - drawing)])
}
