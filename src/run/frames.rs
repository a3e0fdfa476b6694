//! Turns snapshots into the files that a scene asks for. Any number of frames may be encoded at once, and they are then added in order.

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::time::Instant;

use image::RgbImage;
use rayon::ThreadPool;

use super::checkpoint::Written;
use crate::output::{
    Encoded, Folder, Movie, OutputError, Series, Shot, Usd, cache, fields, png, video,
};
use crate::render::{Camera, CellPainter, ElementPainter, glass_solids};
use crate::scene::{AnyScene, ByMethod, Format, Scene};
use crate::snapshot::{AnySnapshot, Contents};
use crate::solver::Frame;

/// By phase.
#[derive(Default)]
pub(super) struct Seconds(pub BTreeMap<&'static str, f64>);

impl Seconds {
    fn time<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let (started, result) = (Instant::now(), work());
        *self.0.entry(phase).or_default() += started.elapsed().as_secs_f64();
        result
    }
}

pub(super) struct Encoder<'a> {
    scene: &'a AnyScene,
    folder: &'a Folder,
    has_cache: bool,
    /// The steps would wait behind work in the pool that they use themselves.
    threads: ThreadPool,
    painter: OnceLock<CellPainter<'a>>,
    surfaces: fields::Surfaces,
}

/// A frame that has yet to be added.
pub(super) struct Ready {
    frame: Frame,
    files: Vec<Encoded>,
    /// The name of its file of fields.
    fields: Option<String>,
    picture: Picture,
    seconds: Seconds,
}

enum Picture {
    None,
    Drawn(RgbImage),
    /// How elements are drawn depends on the frames before.
    Due(AnySnapshot),
}

impl<'a> Encoder<'a> {
    /// The frames `so_far` are in the folder already.
    pub fn new(
        (scene, folder): (&'a AnyScene, &'a Folder),
        so_far: std::ops::Range<u32>,
        has_cache: bool,
    ) -> Result<Self, OutputError> {
        let usd = match &scene.0 {
            ByMethod::Grid(own) if scene.output().wants(Format::Usd) => {
                Some(Usd::begin(folder, own, &shot(own), so_far)?)
            }
            _ => None,
        };
        let threads = rayon::ThreadPoolBuilder::new().build().map_err(std::io::Error::other);
        let threads = threads.map_err(OutputError::at(&folder.join("frames")))?;
        Ok(Self {
            scene,
            folder,
            has_cache,
            threads,
            painter: OnceLock::new(),
            surfaces: fields::Surfaces::new(usd),
        })
    }

    pub fn thread_count(&self) -> usize {
        self.threads.current_num_threads()
    }

    /// It must be called from no pool's thread, which might take up another frame while it set up the painter.
    pub fn encode(&self, frame: Frame, snapshot: AnySnapshot) -> Result<Ready, OutputError> {
        let mut seconds = Seconds::default();
        let picture = match (&snapshot.0, &self.scene.0) {
            (Contents::Cells(_, cells), ByMethod::Grid(scene)) if scene.output.has_pictures() => {
                let painter = self.painter.get_or_init(|| {
                    self.threads
                        .install(|| seconds.time("drawing", || CellPainter::new(scene, cells)))
                });
                Picture::Drawn(
                    self.threads.install(|| seconds.time("drawing", || painter.draw(cells))),
                )
            }
            _ => Picture::None,
        };
        let mut ready = Ready { frame, files: Vec::new(), fields: None, picture, seconds };
        self.threads.install(|| self.encode_files(&mut ready, &snapshot))?;
        if matches!(ready.picture, Picture::None) && self.scene.output().has_pictures() {
            ready.picture = Picture::Due(snapshot);
        }
        Ok(ready)
    }

    fn encode_files(&self, ready: &mut Ready, snapshot: &AnySnapshot) -> Result<(), OutputError> {
        let Ready { frame: Frame { number, time }, files, fields, picture, seconds } = ready;
        if self.has_cache {
            files.push(
                seconds
                    .time("caching", || cache::frame(self.folder, (*number, *time), snapshot))?,
            );
        }
        seconds.time("writing", || {
            if let Picture::Drawn(picture) = picture {
                files.extend(self.still(*number, picture)?);
            }
            if self.scene.output().wants(Format::Vtk) {
                let own = fields::encoded(self.folder, *number, snapshot)?;
                *fields = Some(own.name.clone());
                files.push(own);
            }
            self.surfaces.encoded(self.folder, *number, snapshot).map(|own| files.extend(own))
        })
    }

    fn still(&self, number: u32, picture: &RgbImage) -> Result<Option<Encoded>, OutputError> {
        let still =
            || self.folder.encode(format!("frames/{number:06}.png"), |bytes| png(bytes, picture));
        self.scene.output().has_stills().then(still).transpose()
    }
}

/// The files of consecutive frames.
pub(super) struct Frames<'a, 'b> {
    encoder: &'b Encoder<'a>,
    /// Those that have been written.
    pub numbers: std::ops::Range<u32>,
    series: Series,
    movie: Movie<'a>,
    painter: Option<ElementPainter<'a>>,
    pub seconds: Seconds,
}

impl<'a, 'b> Frames<'a, 'b> {
    /// Goes on from what has been `written` since the frame `first`.
    pub fn open(
        encoder: &'b Encoder<'a>,
        first: u32,
        Written { next_frame, series, movie }: Written,
    ) -> Result<Self, OutputError> {
        let (Encoder { scene, folder, .. }, numbers) = (encoder, first..next_frame.max(first));
        if scene.output().wants(Format::Vtk) && !numbers.is_empty() {
            series.write(folder)?;
        }
        let movie = Movie::new(folder, movie, encoder.thread_count());
        let seconds = Seconds(["caching", "drawing", "writing"].map(|phase| (phase, 0.0)).into());
        Ok(Self { encoder, numbers, series, movie, painter: None, seconds })
    }

    pub fn add(
        &mut self,
        Ready { frame, mut files, fields, picture, seconds }: Ready,
    ) -> Result<(), OutputError> {
        let Encoder { scene, folder, threads, surfaces, .. } = self.encoder;
        seconds
            .0
            .into_iter()
            .for_each(|(phase, own)| *self.seconds.0.entry(phase).or_default() += own);
        let picture = match picture {
            Picture::None => None,
            Picture::Drawn(picture) => Some(picture),
            Picture::Due(snapshot) => {
                let painter = self.painter.get_or_insert_with(|| ElementPainter::new(scene));
                let picture =
                    self.seconds.time("drawing", || threads.install(|| painter.draw(&snapshot)));
                files.extend(self.encoder.still(frame.number, &picture)?);
                Some(picture)
            }
        };
        self.seconds.time("writing", || {
            files.iter().try_for_each(|file| folder.add(file))?;
            if let Some(picture) = picture.filter(|_| scene.output().wants(Format::Gif)) {
                self.movie.add(picture, frame.time)?;
            }
            fields.map_or(Ok(()), |name| self.series.add(folder, frame.time, name))?;
            surfaces.reach(folder, scene, frame.number)
        })?;
        self.numbers.end = frame.number + 1;
        Ok(())
    }

    pub fn written(&mut self) -> Result<Written, OutputError> {
        Ok(Written {
            next_frame: self.numbers.end,
            series: self.series.clone(),
            movie: self.movie.mark()?,
        })
    }

    /// Closes the movies, which show `frame_rate` frames in a second.
    pub fn finish(self, frame_rate: f64) -> Result<(), OutputError> {
        self.movie.finish()?;
        if self.encoder.scene.output().wants(Format::Mp4) && !self.numbers.is_empty() {
            video::encode(self.encoder.folder, self.numbers, frame_rate)?;
        }
        Ok(())
    }
}

fn shot(scene: &Scene) -> Shot {
    let camera = Camera::of(scene);
    Shot {
        camera: camera.placement(),
        fov: scene.output.camera.fov,
        aspect: f64::from(camera.size[0]) / f64::from(camera.size[1]),
        is_glass: glass_solids(scene, camera.position),
    }
}
