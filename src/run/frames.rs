//! Draws and writes frames, beside the steps that follow them.

use std::io;
use std::sync::mpsc::Receiver;
use std::time::Instant;

use image::codecs::png::PngEncoder;

use super::checkpoint::{Checkpoint, Written};
use crate::output::{Folder, Movie, OutputError, fields, write_whole};
use crate::render::Painter;
use crate::scene::{AnyScene, Format};
use crate::snapshot::AnySnapshot;
use crate::solver::Frame;

/// A checkpoint waits its turn behind the frames that it counts as written.
pub(super) enum Task {
    Frame(Frame, AnySnapshot),
    Checkpoint(Box<Checkpoint>),
}

/// Writes each frame that arrives. Returns the seconds spent drawing, and writing.
pub(super) fn write(
    scene: &AnyScene,
    folder: &Folder,
    Written { mut next_frame, mut series, movie }: Written,
    tasks: Receiver<Task>,
) -> Result<[(&'static str, f64); 2], OutputError> {
    let formats = &scene.output().formats;
    let wants = |format| formats.contains(&format);
    let mut movie = Movie::new(folder.join("movie.gif"), movie);
    if wants(Format::Vtk) && next_frame > 0 {
        series.write(folder)?;
    }
    let (mut painter, mut drawing, mut busy) = (None, 0.0, 0.0);
    let surfaces = fields::Surfaces::default();
    let written = tasks.into_iter().try_for_each(|task| {
        let (Frame { number, time }, snapshot) = match task {
            Task::Frame(frame, snapshot) => (frame, snapshot),
            Task::Checkpoint(mut checkpoint) => {
                checkpoint.written =
                    Written { next_frame, series: series.clone(), movie: movie.mark() };
                return checkpoint.write(folder);
            }
        };
        let wants_png = wants(Format::Png) || wants(Format::Mp4);
        let started = Instant::now();
        if wants_png || wants(Format::Gif) {
            let picture = painter.get_or_insert_with(|| Painter::new(scene)).draw(&snapshot);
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
            series.add(folder, time, fields::write_fields(folder, number, &snapshot)?)?;
        }
        surfaces.write(folder, number, &snapshot, formats)?;
        next_frame = number + 1;
        busy += started.elapsed().as_secs_f64();
        Ok(())
    });
    written.and(movie.finish())?;
    Ok([("drawing", drawing), ("writing", busy - drawing)])
}
