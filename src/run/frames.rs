//! Draws and writes frames, beside the steps that follow them.

use std::sync::mpsc::Receiver;
use std::time::Instant;

use image::codecs::png::PngEncoder;

use crate::grid::Snapshot;
use crate::output::{Folder, Movie, OutputError, Series, write_whole};
use crate::render::Renderer;
use crate::scene::{Format, Scene};

/// Writes each frame that arrives. Returns the seconds spent drawing, and writing.
pub(super) fn write(
    scene: &Scene,
    folder: &Folder,
    frames: Receiver<(u32, Snapshot)>,
) -> Result<[(&'static str, f64); 2], OutputError> {
    let wants = |format| scene.output.formats.contains(&format);
    let mut renderer = (wants(Format::Png) || wants(Format::Gif)).then(|| Renderer::new(scene));
    let mut movie = Movie::new(folder.join("movie.gif"));
    let mut series = Series::default();
    let (mut drawing, mut busy) = (0.0, 0.0);
    let written = frames.into_iter().try_for_each(|(frame, snapshot)| {
        let started = Instant::now();
        if let Some(renderer) = &mut renderer {
            let picture = renderer.draw(&snapshot);
            drawing += started.elapsed().as_secs_f64();
            if wants(Format::Png) {
                write_whole(&folder.join(&format!("frames/{frame:06}.png")), |file| {
                    picture.write_with_encoder(PngEncoder::new(file)).map_err(std::io::Error::other)
                })?;
            }
            if wants(Format::Gif) {
                movie.add(picture, snapshot.time())?;
            }
        }
        if wants(Format::Vtk) {
            series.add(folder, scene, &snapshot, frame)?;
        }
        busy += started.elapsed().as_secs_f64();
        Ok(())
    });
    written.and(movie.finish())?;
    Ok([("drawing", drawing), ("writing", busy - drawing)])
}
