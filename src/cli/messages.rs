//! What a command prints, and how it fails.

use std::fmt::Display;
use std::io::Write;

use crate::output::OutputError;
use crate::run::{Blame, RunError};
use crate::sweep::SweepError;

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

    pub fn interrupted(message: impl Display) -> Self {
        Self { status: 130, message: message.to_string() }
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        match error.blame() {
            Blame::Input => Self::input(error),
            Blame::Run => Self::run(error),
            Blame::Interruption => Self::interrupted(error),
        }
    }
}

impl From<OutputError> for Failure {
    fn from(error: OutputError) -> Self {
        RunError::from(error).into()
    }
}

impl From<SweepError> for Failure {
    fn from(error: SweepError) -> Self {
        match error {
            SweepError::Input(_) | SweepError::NoSlurm(_) => Self::input(error),
            SweepError::Launch(_) => Self::run(error),
            SweepError::Run(error) => error.into(),
            SweepError::Interrupted | SweepError::Detached => Self::interrupted(error),
        }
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
