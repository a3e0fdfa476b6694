//! A table of any length, cut down to what a plot can show.

use std::path::Path;

use serde_json::{Value, json};

/// A column has between half and all of this many stretches. A wide table has fewer, down to the first number.
const STRETCHES: [usize; 2] = [64, 512];
/// Over all columns.
const MOST_STRETCHES: usize = 24_000;

/// Rows are taken in stretches, of which each column keeps its least and greatest entries. So no spike is lost.
#[derive(Default)]
pub(crate) struct Digest {
    names: Vec<String>,
    /// By column: the two extremes in the order that they came, or NaN if every entry was empty.
    stretches: Vec<Vec<[f64; 2]>>,
    /// A stretch has two to this power of rows.
    halvings: u32,
    rows: u64,
    last: Vec<f64>,
}

impl Digest {
    /// Of as many whole rows as a CSV file has. It is empty if there is no such file.
    pub fn read(path: &Path) -> Self {
        let mut own = Self::default();
        let Ok(mut reader) = csv::Reader::from_path(path) else { return own };
        let names = reader.headers().cloned().unwrap_or_default();
        for row in reader.records().map_while(Result::ok) {
            own.add(names.iter().zip(row.iter().map(|text| text.parse().ok())));
        }
        own
    }

    /// The first row sets the columns.
    pub fn add<'a>(&mut self, row: impl Iterator<Item = (&'a str, Option<f64>)>) {
        self.last.clear();
        for (name, value) in row {
            if self.rows == 0 {
                self.names.push(name.into());
            }
            self.last.push(value.filter(|it| it.is_finite()).unwrap_or(f64::NAN));
        }
        self.last.resize(self.names.len(), f64::NAN);
        let most =
            (MOST_STRETCHES / self.names.len().max(1)).clamp(STRETCHES[0], STRETCHES[1]) & !1;
        if self.rows == (most as u64) << self.halvings {
            self.stretches =
                self.stretches.chunks(2).map(|pair| joined(&pair[0], &pair[1])).collect();
            self.halvings += 1;
        }
        let own = Vec::from_iter(self.last.iter().map(|&value| [value; 2]));
        match self.stretches.get_mut((self.rows >> self.halvings) as usize) {
            Some(stretch) => *stretch = joined(stretch, &own),
            None => self.stretches.push(own),
        }
        self.rows += 1;
    }

    /// Each column has two values for each stretch, unless those are single rows.
    pub(super) fn to_json(&self, unit_of: impl Fn(&str) -> &'static str) -> Value {
        let kept = if self.halvings == 0 { 1 } else { 2 };
        let short = |value: f64| format!("{value:.7e}").parse().unwrap_or(value);
        let column = |(index, name): (usize, &String)| {
            let values = self.stretches.iter().flat_map(|it| &it[index][..kept]);
            let values = Vec::from_iter(values.map(|&value| short(value)));
            json!({ "name": name, "unit": unit_of(name), "values": values, "last": self.last[index] })
        };
        json!({ "rows": self.rows, "columns": Vec::from_iter(self.names.iter().enumerate().map(column)) })
    }
}

fn joined(first: &[[f64; 2]], second: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let extremes = |(&[a, b], &[c, d]): (&[f64; 2], &[f64; 2])| {
        let values = [a, b, c, d];
        let [least, most] =
            [f64::min, f64::max].map(|pick| values.into_iter().fold(f64::NAN, pick));
        let place = |value: f64| values.iter().position(|&it| it == value);
        if place(least) <= place(most) { [least, most] } else { [most, least] }
    };
    first.iter().zip(second).map(extremes).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_table_stays_small_and_keeps_its_spikes_and_ends() {
        let mut digest = Digest::default();
        for step in 0..=300_000 {
            let spike = [(77_777, 9.0), (200_001, -4.0)].into_iter().find(|it| it.0 == step);
            let force = (step > 0).then(|| spike.map_or(1.0, |it| it.1));
            digest.add([("step", Some(step.into())), ("force", force)].into_iter());
        }
        let json = digest.to_json(|_| "");
        let values = |index: usize| -> Vec<f64> {
            serde_json::from_value(json["columns"][index]["values"].clone()).unwrap()
        };
        let (steps, forces) = (values(0), values(1));
        assert!(steps.len() <= 2 * STRETCHES[1] && steps.is_sorted());
        assert_eq!([steps[0], steps[steps.len() - 1]], [0.0, 300_000.0]);
        for (step, force) in [(77_777.0, 9.0), (200_001.0, -4.0)] {
            let place = forces.iter().position(|&it| it == force).unwrap();
            assert!((steps[place] - step).abs() < 1200.0);
        }
    }
}
