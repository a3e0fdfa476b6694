//! `viscid new`.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use super::messages::{Failure, say};
use crate::examples::{self, EXAMPLES};
use crate::text::did_you_mean;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The example to write into the current folder
    example: Option<String>,
}

pub(super) fn new(arguments: &Arguments) -> Result<(), Failure> {
    let Some(name) = &arguments.example else {
        return EXAMPLES
            .iter()
            .try_for_each(|example| say(format_args!("{:24}{}", example.name, example.title())));
    };
    let name = name.trim_end_matches(".toml");
    let example = examples::find(name).ok_or_else(|| {
        let hint = did_you_mean(name, EXAMPLES.iter().map(|example| example.stem()));
        Failure::input(format!("`viscid new` lists the examples, and none is named `{name}`{hint}"))
    })?;
    let scene = format!("{}.toml", example.stem());
    let mut files = vec![(scene.as_str(), example.text.as_bytes())];
    example.attachments().for_each(|file| files.push(file));
    if let Some((path, _)) = files.iter().find(|(path, _)| Path::new(path).exists()) {
        return Err(Failure::input(format!("{path} exists already; move it first")));
    }
    for (path, bytes) in &files {
        File::create_new(path)
            .and_then(|mut file| file.write_all(bytes))
            .map_err(|error| Failure::run(format!("cannot write {path}: {error}")))?;
    }
    let paths: Vec<&str> = files.iter().map(|file| file.0).collect();
    say(format_args!("Wrote {}. Next: viscid run {scene}", paths.join(", ")))
}
