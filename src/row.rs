//! A row of the history.

use std::fmt;

/// One step's figures, as `history.csv` has them.
#[derive(Clone, Debug)]
pub struct Row(pub(crate) Vec<(String, Entry)>);

impl Row {
    /// `None` if there is no such column, or if its entry is empty.
    pub fn get(&self, column: &str) -> Option<f64> {
        self.iter().find(|&(name, _)| name == column)?.1
    }

    /// Each column's name and value, in order. An entry is empty where there is nothing to measure.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Option<f64>)> {
        self.0.iter().map(|(name, entry)| (name.as_str(), entry.value()))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Entry {
    Count(u64),
    Real(f64),
    Empty,
}

impl Entry {
    /// To so many significant figures, beyond which there would be only noise.
    pub fn rounded(value: Option<f64>, digits: usize) -> Self {
        let round = |value: f64| format!("{value:.*e}", digits - 1).parse().ok();
        value.and_then(round).map_or(Self::Empty, Self::Real)
    }

    /// To the fewest figures that tell it apart in single precision.
    pub fn single(value: Option<f64>) -> Self {
        let round = |value: f64| format!("{:e}", value as f32).parse().ok();
        value.and_then(round).map_or(Self::Empty, Self::Real)
    }

    fn value(self) -> Option<f64> {
        match self {
            Self::Count(count) => Some(count as f64),
            Self::Real(value) => Some(value),
            Self::Empty => None,
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::Real(value) => write!(f, "{value:?}"),
            Self::Empty => Ok(()),
        }
    }
}
