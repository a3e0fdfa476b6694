//! The scenes in `scenes/`, built into the program.

use crate::scene::{AnyScene, Beside, SceneError};

pub(crate) struct Example {
    pub name: &'static str,
    pub text: &'static str,
}

impl Example {
    /// Its name without its folder.
    pub fn stem(&self) -> &'static str {
        self.name.rsplit('/').next().unwrap_or(self.name)
    }

    /// The names and contents of the files that it needs beside it.
    pub fn attachments(&self) -> impl Iterator<Item = (&'static str, &'static [u8])> {
        ATTACHMENTS.iter().copied().filter(|(name, _)| self.text.contains(name))
    }

    /// The first line of its opening comment.
    pub fn title(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}

macro_rules! examples {
    ($($name:literal),* $(,)?) => {
        &[$(Example { name: $name, text: include_str!(concat!("../scenes/", $name, ".toml")) }),*]
    };
}

pub(crate) const EXAMPLES: &[Example] = examples![
    "jet-2d",
    "jet-3d",
    "honey-coil",
    "coiling",
    "coiling-tall",
    "pours/chocolate",
    "pours/bottle",
    "pours/belt",
    "pours/pot",
    "pours/cup",
    "pours/ketchup",
    "pours/marble",
    "pours/oil-drops",
    "bodies/fruit",
    "bodies/blocks",
    "bodies/wheel",
    "stir",
    "sieve",
    "dam-break",
    "splash",
    "slump",
    "film",
    "two-layers",
    "hanging-sheet",
    "hanging-rod",
    "cantilever",
    "gravity-current",
    "gravity-current-3d",
    "drop",
    "drop-3d",
    "wave",
    "slide",
    "steady/meniscus",
    "steady/sheared-drop",
    "steady/bucket",
    "steady/horseshoe",
    "steady/film",
    "steady/duct",
    "steady/die-swell",
    "steady/pendant-drop",
    "steady/cylinder",
    "steady/sessile-drop",
    "steady/hanging-drop",
    "steady/round-die",
    "steady/slot-coater",
    "steady/pipe",
    "steady/bridge",
    "lagrangian/five-waves",
    "lagrangian/sloshing",
    "lagrangian/mixing",
    "lagrangian/dam-break",
];

macro_rules! attachments {
    ($($folder:literal / $name:literal),* $(,)?) => {
        &[$(($name, include_bytes!(concat!("../scenes/", $folder, $name)))),*]
    };
}

/// The files that examples name, with their contents.
const ATTACHMENTS: &[(&str, &[u8])] = attachments![
    "steady/" / "die-swell.msh",
    "steady/" / "die-swell.geo",
    "steady/" / "cylinder.msh",
    "steady/" / "cylinder.geo",
    "steady/" / "sessile-drop.msh",
    "steady/" / "sessile-drop.geo",
    "steady/" / "slot-coater.msh",
    "steady/" / "slot-coater.geo",
    "pours/" / "pawn.stl",
    "pours/" / "bottle.obj",
    "pours/" / "cup.ply"
];

/// The folder may be left out of `name`.
pub(crate) fn find(name: &str) -> Option<&'static Example> {
    let stem = || EXAMPLES.iter().find(|example| example.stem() == name);
    EXAMPLES.iter().find(|example| example.name == name).or_else(stem)
}

/// `scene` is an example's name, or else a scene's text.
pub(crate) fn parse(scene: &str, overrides: &[&str]) -> Result<AnyScene, SceneError> {
    let (name, text) = find(scene).map_or(("the case", scene), |it| (it.name, it.text));
    AnyScene::read(name, text, overrides, Beside::Memory(ATTACHMENTS))
}
