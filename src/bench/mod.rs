//! Timings of fixed cases.

mod case;
mod costs;
mod grid;
mod lagrangian;
mod pictures;
mod scaling;
mod steady;
mod sweep;

pub(crate) use case::{ALPHAS, Case, Climb, Report, Timing, median};

pub(crate) fn cases() -> impl Iterator<Item = &'static Case> {
    [
        grid::CASES,
        costs::CASES,
        scaling::CASES,
        pictures::CASES,
        steady::CASES,
        lagrangian::CASES,
        sweep::CASES,
    ]
    .into_iter()
    .flatten()
}
