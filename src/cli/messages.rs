//! What a command prints, and how it fails.

use std::fmt::Display;
use std::io::Write;

pub(super) struct Failure {
    pub status: u8,
    pub message: String,
}

impl Failure {
    pub fn run(message: impl Display) -> Self {
        Self { status: 1, message: message.to_string() }
    }

    pub fn input(message: impl Display) -> Self {
        Self { status: 2, message: message.to_string() }
    }
}

/// Prints a line of the result.
pub(super) fn say(line: impl Display) -> Result<(), Failure> {
    writeln!(std::io::stdout(), "{line}")
        .map_err(|error| Failure::run(format!("cannot print: {error}")))
}

/// Prints a line about the work. If nobody is listening, the work goes on.
pub(super) fn note(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
