//! What became of a case, as its own folder tells it.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use serde_json::Value;

use crate::output::numbered;
use crate::run::summary;

/// The end of a history is read in pieces of this many bytes, and then of twice as many, until it has a row.
const TAIL_BYTES: u64 = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Status {
    #[default]
    Pending,
    Running,
    Done,
    Failed,
    Interrupted,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Running => "running",
            Self::Done => "done",
            Self::Failed => "failed",
            Self::Interrupted => "interrupted",
        }
    }
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub status: Status,
    pub error: Option<String>,
    pub warnings: Vec<String>,
    /// Whether it ended at a checkpoint because it was asked to, and was not killed.
    pub(super) has_stopped: bool,
    pub(super) adapter: Option<String>,
    /// The last row of its history, and then its orbits: each column's name and text.
    pub(super) row: Vec<(String, String)>,
    /// The number of its last picture.
    pub(super) picture: Option<u32>,
}

impl Outcome {
    /// Of a case that is not running.
    pub(super) fn read(folder: &Path) -> Self {
        let summary = Value::from(summary::read(folder));
        let status = match summary["status"].as_str() {
            None => Status::Pending,
            Some("done") => Status::Done,
            Some("failed") => Status::Failed,
            Some(_) => Status::Interrupted,
        };
        let text = |value: &Value| value.as_str().map(String::from);
        let warnings = summary["warnings"].as_array().into_iter().flatten().filter_map(text);
        let mut row = last_row(&folder.join("history.csv")).unwrap_or_default();
        for (probe, orbit) in summary["results"]["orbits"].as_object().into_iter().flatten() {
            row.extend(orbit_columns(probe).map(|(column, member)| {
                (column, orbit[member].as_f64().map_or(String::new(), |it| format!("{it:?}")))
            }));
        }
        let (error, picture) = (text(&summary["error"]), numbered(folder, ("frames", "png")).pop());
        let (has_stopped, adapter) =
            (summary["status"] == "interrupted", text(&summary["adapter"]));
        let warnings = warnings.collect();
        let mut own = Self { status, error, warnings, has_stopped, adapter, row, picture };
        if status == Status::Done && own.measure("step") != summary["steps"].as_f64() {
            let why = "its history.csv has lost its end; remove the case's folder to run it afresh";
            (own.status, own.error, own.row) = (Status::Failed, Some(why.into()), Vec::new());
        }
        own
    }

    /// In seconds, or NaN.
    pub(super) fn mean_step(&self) -> f64 {
        self.measure("time").zip(self.measure("step")).map_or(f64::NAN, |(time, step)| time / step)
    }

    /// `None` unless the case is done, and has a number there.
    pub(super) fn measure(&self, column: &str) -> Option<f64> {
        let (_, text) = self.row.iter().find(|(name, _)| name == column)?;
        text.parse().ok().filter(|it: &f64| self.status == Status::Done && it.is_finite())
    }
}

/// Each with its name in the summary.
pub(super) fn orbit_columns(probe: &str) -> [(String, &'static str); 3] {
    ["frequency", "radius", "turns"].map(|member| (format!("orbits.{probe}.{member}"), member))
}

/// The last that is whole. It costs the same however long the history is.
fn last_row(path: &Path) -> Option<Vec<(String, String)>> {
    let mut file = File::open(path).ok()?;
    let mut reader = csv::Reader::from_reader(&file);
    let (names, rows_start) = (reader.headers().ok()?.clone(), reader.position().byte());
    let (length, mut bytes) = (file.metadata().ok()?.len(), TAIL_BYTES);
    loop {
        let (start, mut tail) = (length.saturating_sub(bytes).max(rows_start), String::new());
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_to_string(&mut tail)).ok()?;
        // A row holds only numbers, so nothing in it is quoted.
        let whole = tail.rsplit_once('\n').map(|(whole, _)| whole);
        let row = whole.and_then(|whole| whole.rsplit_once('\n')).map(|(_, row)| row);
        if row.is_some() || start == rows_start {
            let cells = names.iter().zip(row.or(whole)?.trim_end().split(','));
            return Some(cells.map(|(name, text)| (name.into(), text.into())).collect());
        }
        bytes *= 2;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_whole_row_is_found() {
        let (folder, wide) = (tempfile::tempdir().unwrap(), "7".repeat(20_000));
        let last = |rows: &str| {
            let path = folder.path().join("history.csv");
            std::fs::write(&path, format!("a,\"b,\nc\"\n{rows}")).unwrap();
            last_row(&path).map(|row| {
                assert_eq!((row[0].0.as_str(), row[1].0.as_str()), ("a", "b,\nc"));
                format!("{}|{}", row[0].1, row[1].1)
            })
        };
        assert_eq!([last(""), last("1,")], [None, None]);
        assert_eq!(last("1,\n").unwrap(), "1|");
        assert_eq!(last(&format!("{}3,4\n5,", "1,2\n".repeat(9000))).unwrap(), "3|4");
        assert_eq!(last(&format!("1,2\n{wide},4\n")).unwrap(), format!("{wide}|4"));
    }
}
