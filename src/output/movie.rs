//! Pictures' files. Each frame of `movie.gif` holds only the pixels that changed, in a palette of its own, so the
//! background neither flickers nor takes up colours.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;

use color_quant::NeuQuant;
use foldhash::HashMap;
use image::RgbImage;
use image::codecs::png::PngEncoder;
use serde::{Deserialize, Serialize};

use super::{Folder, OutputError, write_whole};

const NAME: &str = "movie.gif";
/// Its name while it grows.
const GROWING: &str = "movie.gif.part";
const CLEAR: u8 = 255;
/// Players slow down frames that last under this many hundredths of a second.
const LEAST_DELAY: u32 = 2;
/// How long the last frame stays before the movie loops, in hundredths of a second.
const LAST_DELAY: u16 = 50;

/// Ends a GIF.
const TRAILER: u8 = 0x3b;

pub(crate) fn write_png(path: &Path, picture: &RgbImage) -> Result<(), OutputError> {
    write_whole(path, |file| png(file, picture))
}

pub(crate) fn png(file: &mut impl Write, picture: &RgbImage) -> io::Result<()> {
    picture.write_with_encoder(PngEncoder::new(file)).map_err(io::Error::other)
}

/// All that it takes to go on with a movie.
#[derive(Default, Deserialize, Serialize)]
pub(crate) struct MovieMark {
    length: u64,
    /// A picture's size, its pixels and its time.
    waiting: Option<([u32; 2], Vec<u8>, u32)>,
}

impl MovieMark {
    /// Whether the movie in `folder` still has all that this stands for.
    pub fn holds(&self, folder: &Path) -> bool {
        self.length == 0
            || [GROWING, NAME]
                .iter()
                .find_map(|it| folder.join(it).metadata().ok())
                .is_some_and(|it| it.len() >= self.length)
    }
}

pub(crate) struct Movie<'a> {
    folder: &'a Folder,
    /// The bytes of whole frames in the file.
    length: u64,
    /// The last picture that was encoded.
    shown: Option<Arc<RgbImage>>,
    /// The frames that follow those in the file, and how many may be encoded at once.
    encoding: VecDeque<JoinHandle<io::Result<Vec<u8>>>>,
    threads: usize,
    /// A picture whose length is not yet known, and its time in hundredths of a second.
    waiting: Option<(RgbImage, u32)>,
}

impl<'a> Movie<'a> {
    pub fn new(
        folder: &'a Folder,
        MovieMark { length, waiting }: MovieMark,
        threads: usize,
    ) -> Self {
        let waiting = waiting.and_then(|([width, height], pixels, ticks)| {
            Some((RgbImage::from_raw(width, height, pixels)?, ticks))
        });
        Self { folder, length, shown: None, encoding: VecDeque::new(), threads, waiting }
    }

    pub fn mark(&mut self) -> Result<MovieMark, OutputError> {
        self.catch_up(0)?;
        let waiting = self
            .waiting
            .as_ref()
            .map(|(picture, ticks)| (picture.dimensions().into(), picture.to_vec(), *ticks));
        Ok(MovieMark { length: self.length, waiting })
    }

    /// The movie plays in real time. A picture too soon after the last takes its place.
    pub fn add(&mut self, picture: RgbImage, time: f64) -> Result<(), OutputError> {
        let mut ticks = (time * 100.0).round() as u32;
        match self.waiting.take() {
            Some((_, since)) if ticks.saturating_sub(since) < LEAST_DELAY => ticks = since,
            Some((last, since)) => {
                let delay = (ticks - since).try_into().unwrap_or(u16::MAX);
                self.encode(last, delay)?;
            }
            None => (),
        }
        self.waiting = Some((picture, ticks));
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), OutputError> {
        let Some((last, _)) = self.waiting.take() else { return Ok(()) };
        self.encode(last, LAST_DELAY)?;
        self.catch_up(0)?;
        self.append(&[TRAILER])?;
        self.folder.rename(GROWING, NAME)
    }

    fn failure(&self) -> impl FnOnce(io::Error) -> OutputError {
        OutputError::at(self.folder.join(NAME))
    }

    fn encode(&mut self, picture: RgbImage, delay: u16) -> Result<(), OutputError> {
        self.catch_up(self.threads - 1)?;
        let (picture, is_first) = (Arc::new(picture), self.length == 0 && self.encoding.is_empty());
        let shown = self.shown.replace(picture.clone());
        let encode =
            move || frame(&picture, shown.as_deref(), delay, is_first).map_err(io::Error::other);
        self.encoding.push_back(std::thread::Builder::new().spawn(encode).map_err(self.failure())?);
        Ok(())
    }

    /// Appends the frames that are done, and all but the last `most` of the others.
    fn catch_up(&mut self, most: usize) -> Result<(), OutputError> {
        while self.encoding.len() > most
            || self.encoding.front().is_some_and(JoinHandle::is_finished)
        {
            let Some(frame) = self.encoding.pop_front() else { break };
            let frame = frame.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            self.append(&frame.map_err(self.failure())?)?;
        }
        Ok(())
    }

    /// Whatever follows the frames so far is from a run that has since been resumed.
    fn append(&mut self, bytes: &[u8]) -> Result<(), OutputError> {
        if self.length > 0 && !self.folder.join(GROWING).exists() {
            self.folder.rename(NAME, GROWING)?;
        }
        let path = self.folder.claim(GROWING)?;
        let write = || {
            let mut file = File::options().create(true).write(true).truncate(false).open(path)?;
            file.set_len(self.length)?;
            file.seek(SeekFrom::End(0))?;
            file.write_all(bytes)
        };
        write().map_err(self.failure())?;
        self.length += bytes.len() as u64;
        Ok(())
    }
}

/// The first has the movie's header too.
fn frame(
    picture: &RgbImage,
    shown: Option<&RgbImage>,
    delay: u16,
    is_first: bool,
) -> Result<Vec<u8>, gif::EncodingError> {
    let (width, height) = (picture.width() as u16, picture.height() as u16);
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[])?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    if !is_first {
        encoder.get_mut().clear();
    }
    let (palette, indices) = changes(picture, shown);
    let frame = gif::Frame::from_palette_pixels(width, height, indices, palette, Some(CLEAR));
    encoder.write_frame(&gif::Frame { delay, dispose: gif::DisposalMethod::Keep, ..frame })?;
    Ok(encoder.get_ref().clone())
}

/// A palette, and the index in it of each pixel that differs from `shown`.
fn changes(picture: &RgbImage, shown: Option<&RgbImage>) -> (Vec<u8>, Vec<u8>) {
    let (pixels, before) = (picture.as_chunks::<3>().0, shown.map(|it| it.as_chunks::<3>().0));
    let changed =
        pixels.iter().enumerate().filter(|&(at, rgb)| before.is_none_or(|it| it[at] != *rgb));
    let changed = Vec::from_iter(changed.map(|(at, &[r, g, b])| (at, [r, g, b, 255])));
    // Each distinct colour is counted at least once, so that a small bright detail gets its own.
    let mut indices: HashMap<[u8; 4], u8> = HashMap::default();
    changed.iter().for_each(|it| _ = indices.insert(it.1, 0));
    let mut colors: Vec<[u8; 4]> = indices.keys().copied().collect();
    colors.sort_unstable();
    let mut palette: Vec<u8> = if colors.len() <= usize::from(CLEAR) {
        indices.extend(colors.iter().copied().zip(0..CLEAR));
        colors.iter().flat_map(|color| &color[..3]).copied().collect()
    } else {
        colors.extend(changed.iter().map(|it| it.1).step_by(changed.len() / 8000 + 1));
        let quantiser = NeuQuant::new(1, CLEAR.into(), colors.as_flattened());
        indices.iter_mut().for_each(|(color, index)| *index = quantiser.index_of(color) as u8);
        quantiser.color_map_rgb()
    };
    palette.resize(3 * 256, 0);
    let mut own = vec![CLEAR; pixels.len()];
    changed.iter().for_each(|(at, color)| own[*at] = indices[color]);
    (palette, own)
}
