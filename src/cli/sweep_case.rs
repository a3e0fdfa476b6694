//! The hidden command by which a sweep runs each case.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::messages::{Failure, note};
use super::progress::Progress;
use super::signals;
use crate::sweep::case::{Case, PROGRESS};

/// How often an attached case tells how far it has come.
const INTERVAL: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
pub(super) struct Arguments {
    sweep: PathBuf,
    id: String,
    number: usize,
    #[arg(long, default_value_t = 0)]
    slot: usize,
    /// Tell the parent process of the progress, and stop when it closes standard input
    #[arg(long)]
    attached: bool,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let &Arguments { ref sweep, ref id, number, slot, attached } = arguments;
    signals::listen();
    signals::listen_for_warnings();
    if attached {
        signals::listen_for_end_of_input();
    }
    let (mut progress, mut told) = (Progress::new(attached), Instant::now());
    let case = Case { sweep, id, number, slot };
    Ok(case.run(|method| {
        match method {
            Some(method) if !attached => progress.show(method),
            Some(method) if told.elapsed() > INTERVAL => {
                told = Instant::now();
                note(format_args!("{PROGRESS}{}", method.status().done.unwrap_or(0.0)));
            }
            _ => (),
        }
        signals::go_on()
    })?)
}
