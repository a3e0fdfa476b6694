//! The names of the files that a command will write.

use std::fs;
use std::ops::Range;
use std::path::Path;

use crate::scene::{AnyScene, ByMethod, Format, first_change};

pub(super) const SCENE: &str = "scene.toml";

/// A subfolder, and the extension of the numbered files in it.
type Series = (&'static str, &'static str);

#[derive(Default)]
pub(crate) struct Products {
    files: Vec<String>,
    series: Vec<Series>,
    frames: Range<u32>,
    /// The text of `scene.toml`.
    scene: String,
}

/// What the names depend on.
pub(super) struct Kinds<'a> {
    pub formats: &'a [Format],
    pub method: &'a str,
    pub has_free_solids: bool,
}

impl<'a> Kinds<'a> {
    fn of(scene: &'a AnyScene) -> Self {
        let has_free_solids = matches!(&scene.0, ByMethod::Grid(own) if own.has_free_solids());
        Self { formats: &scene.output().formats, method: scene.method(), has_free_solids }
    }
}

impl Products {
    pub fn named<T: Into<String>>(names: impl IntoIterator<Item = T>) -> Self {
        Self { files: names.into_iter().map(T::into).collect(), ..Self::default() }
    }

    pub fn of_run(scene: &AnyScene) -> Self {
        let (kinds, end) = (Kinds::of(scene), scene.last_frame().map_or(u32::MAX, |it| it + 1));
        let own = Self::shown(&kinds, 0..end).with_records(kinds.method, scene.output().has_cache);
        Self { scene: scene.to_toml().into(), ..own }
    }

    pub fn of_render(scene: &AnyScene, frames: Range<u32>) -> Self {
        Self::shown(&Kinds::of(scene), frames)
    }

    /// The pictures, movies and exports.
    pub(super) fn shown(kinds: &Kinds, frames: Range<u32>) -> Self {
        let mut own = Self { frames, ..Self::default() };
        let fields = if kinds.method == "grid" { "vti" } else { "vtu" };
        for format in kinds.formats {
            let (files, series): (&[&str], _) = match format {
                Format::Png => (&[], Some(("frames", "png"))),
                Format::Gif => (&["movie.gif", "movie.gif.part"], None),
                Format::Mp4 => (&["movie.mp4", "movie.mp4.part"], Some(("frames", "png"))),
                Format::Vtk => (&["fields.pvd"], Some(("fields", fields))),
                Format::Ply => (&[], Some(("surface", "ply"))),
                Format::Obj => (&[], Some(("surface", "obj"))),
                Format::Usd => {
                    (&["scene.usda", "usd/set.usda", "usd/manifest.usda"], Some(("usd", "usda")))
                }
            };
            own.add(files);
            own.series.extend(series);
            if let (Some(("surface", extension)), true) = (series, kinds.has_free_solids) {
                own.series.push(("bodies", extension));
            }
        }
        own.files.extend((!kinds.formats.is_empty()).then(|| "report.html".into()));
        own
    }

    /// With what only a run writes.
    pub(super) fn with_records(mut self, method: &str, has_cache: bool) -> Self {
        self.add(&[SCENE, "checkpoint", "summary.json", "history.csv"]);
        if method == "steady" {
            self.add(&["surface.csv", "branch.svg"]);
        }
        if has_cache {
            self.add(&["cache/scene"]);
            self.series.push(("cache", "frame"));
        }
        self
    }

    fn add(&mut self, files: &[&str]) {
        self.files.extend(files.iter().map(|&it| it.into()));
    }

    /// Those that `folder` has, whoever wrote them.
    pub(super) fn found_in(&self, folder: &Path) -> Vec<String> {
        self.chosen_in(folder, |_| ())
    }

    /// As [`Self::found_in`], but with only those numbers of each series that `choose` leaves.
    pub(super) fn chosen_in(&self, folder: &Path, choose: impl Fn(&mut Vec<u32>)) -> Vec<String> {
        let is_there = |name: &&String| folder.join(name).symlink_metadata().is_ok();
        let mut names = Vec::from_iter(self.files.iter().filter(is_there).cloned());
        for &(series, extension) in &self.series {
            let mut numbers = numbered(folder, (series, extension));
            numbers.retain(|number| self.frames.contains(number));
            choose(&mut numbers);
            names.extend(numbers.iter().map(|number| format!("{series}/{number:06}.{extension}")));
        }
        names
    }

    /// Whether that file says already what would be written to it, as `scene.toml` does when it is what is run.
    pub(super) fn is_met_by(&self, folder: &Path, name: &str) -> bool {
        let is_same = |text: String| first_change([&text, &self.scene], &[]).is_none();
        name == SCENE && AnyScene::text_of(&folder.join(name)).is_ok_and(is_same)
    }
}

/// The numbers of the files in a series, in order.
pub(crate) fn numbered(folder: &Path, (series, extension): (&str, &str)) -> Vec<u32> {
    let entries = fs::read_dir(folder.join(series)).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let names = names.filter(|name| name.rsplit_once('.').is_some_and(|it| it.1 == extension));
    let mut numbers = Vec::from_iter(names.filter_map(|name| frame_of(&name)));
    numbers.sort_unstable();
    numbers
}

/// The number of a file in a series.
pub(super) fn frame_of(name: &str) -> Option<u32> {
    let (digits, _) = name.rsplit('/').next()?.rsplit_once('.')?;
    digits.parse().ok().filter(|_| digits.len() == 6 && !digits.starts_with('+'))
}
