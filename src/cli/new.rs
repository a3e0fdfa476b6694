//! `viscid new`.

use std::io::{ErrorKind, Write};

use super::{Failure, say};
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
            .try_for_each(|example| say(format_args!("{:20}{}", example.name, example.title())));
    };
    let name = name.trim_end_matches(".toml");
    let example = examples::find(name).ok_or_else(|| {
        let hint = did_you_mean(name, EXAMPLES.iter().map(|example| example.name));
        Failure::input(format!("`viscid new` lists the examples, and none is named `{name}`{hint}"))
    })?;
    let path = format!("{name}.toml");
    match std::fs::File::create_new(&path)
        .and_then(|mut file| file.write_all(example.text.as_bytes()))
    {
        Ok(()) => say(format_args!("Wrote {path}. Next: viscid run {path}")),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            Err(Failure::input(format!("{path} exists already; move it first")))
        }
        Err(error) => Err(Failure::run(format!("cannot write {path}: {error}"))),
    }
}
