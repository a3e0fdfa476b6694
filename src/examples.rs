//! The scenes in `scenes/`, built into the program.

pub(crate) struct Example {
    pub name: &'static str,
    pub text: &'static str,
}

impl Example {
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
];

pub(crate) fn find(name: &str) -> Option<&'static Example> {
    EXAMPLES.iter().find(|example| example.name == name)
}
