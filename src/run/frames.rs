//! Draws and writes frames, beside the steps that follow them.

use std::io::{self, Write};
use std::sync::mpsc::Receiver;
use std::time::Instant;

use image::RgbImage;
use image::codecs::png::PngEncoder;

use crate::output::{Folder, Movie, OutputError, Series, write_whole};
use crate::scene::Format;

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
}

/// Writes each frame that arrives. Returns the seconds spent drawing, and writing.
pub(super) fn write<M: Medium>(
    mut medium: M,
    formats: &[Format],
    folder: &Folder,
    frames: Receiver<Frame<M::Snapshot>>,
) -> Result<[(&'static str, f64); 2], OutputError> {
    let wants = |format| formats.contains(&format);
    let mut movie = Movie::new(folder.join("movie.gif"));
    let mut series = Series::default();
    let (mut drawing, mut busy) = (0.0, 0.0);
    let written = frames.into_iter().try_for_each(|Frame { number, time, snapshot }| {
        let started = Instant::now();
        if wants(Format::Png) || wants(Format::Gif) {
            let picture = medium.draw(&snapshot);
            drawing += started.elapsed().as_secs_f64();
            if wants(Format::Png) {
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
        busy += started.elapsed().as_secs_f64();
        Ok(())
    });
    written.and(movie.finish())?;
    Ok([("drawing", drawing), ("writing", busy - drawing)])
}
