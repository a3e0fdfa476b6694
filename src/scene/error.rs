//! What is wrong with a scene, and where.

use std::fmt;

/// The dotted path of a value, such as `inflow.0.diameter`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Key(pub Vec<String>);

impl Key {
    pub fn new(dotted: &str) -> Self {
        Self(dotted.split('.').map(str::to_owned).collect())
    }

    pub fn at(&self, part: impl ToString) -> Self {
        Self(self.0.iter().cloned().chain([part.to_string()]).collect())
    }

    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault { key: self.clone(), message: message.into() }
    }

    pub fn require(&self, holds: bool, message: impl Into<String>) -> Checked<()> {
        if holds { Ok(()) } else { Err(self.fault(message)) }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.join("."))
    }
}

/// A mistake that has not been traced to its line yet.
#[derive(Debug)]
pub(super) struct Fault {
    pub key: Key,
    pub message: String,
}

pub(super) type Checked<T> = Result<T, Fault>;

/// A mistake in a scene. It displays as the cause, the file and line, and that line's text.
#[derive(Debug)]
pub struct SceneError {
    pub(super) message: String,
    pub(super) place: String,
}

impl fmt::Display for SceneError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}\n  --> {}", self.message, self.place)
    }
}

impl std::error::Error for SceneError {}
