//! How far a run has come, on standard error.

use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use super::messages::note;
use crate::measurements::Measurements;
use crate::text::figures;

/// Steps of the progress bar.
const TICKS: u64 = 1000;
/// How often progress is logged when there is no terminal to draw a bar on.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

pub(super) struct Progress {
    bar: ProgressBar,
    end: f64,
    /// By the wall clock, and the share that was done by then.
    started: Instant,
    first: Option<f64>,
    logged: Instant,
}

impl Progress {
    pub fn new(end: f64) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self {
            bar: ProgressBar::new(TICKS).with_style(style),
            end,
            started: Instant::now(),
            first: None,
            logged: Instant::now(),
        }
    }

    pub fn show(&mut self, now: &Measurements) {
        let done = now.time / self.end;
        let left = Duration::try_from_secs_f64(
            self.started.elapsed().as_secs_f64() * (1.0 - done)
                / (done - *self.first.get_or_insert(done)),
        );
        let message = format!(
            "t = {} of {} s, {} left, {} iterations, volume {:+.3}%",
            figures(now.time, 3),
            figures(self.end, 3),
            left.map_or("?".into(), |left| HumanDuration(left).to_string()),
            now.iterations,
            100.0 * now.volume_error()
        );
        if self.bar.is_hidden() && self.logged.elapsed() > LOG_INTERVAL {
            self.logged = Instant::now();
            note(&message);
        }
        self.bar.set_position((done * TICKS as f64) as u64);
        self.bar.set_message(message);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
