//! Cases with known answers. They run the same scenes and kernels as `viscid run`.

mod ageing;
mod audit;
mod bodies;
mod case;
mod check;
mod coiling;
mod drawn;
mod drops;
mod events;
mod exact;
mod flows;
mod inflows;
mod interfaces;
mod invariants;
mod lagrangian;
mod materials;
mod one_step;
mod order;
mod pacing;
mod paste;
mod placement;
mod random;
mod ranges;
mod rheology;
mod rows;
mod slender;
mod solids;
mod steady;
mod strings;
mod thin;
mod trial;
mod volume;
mod walls;
mod waves;
mod wetting;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::channel;

pub(crate) use case::{Case, Findings, needs_gpu};
pub(crate) use check::Check;
pub(crate) use steady::film_error;
pub(crate) use trial::{CaseError, Trial};

use crate::scene::SolverKind;

/// Whether a case runs only in the full set, or when it is named.
pub(crate) fn is_long(case: &Case) -> bool {
    [
        coiling::LONG_CASES,
        strings::LONG_CASES,
        drops::LONG_CASES,
        bodies::LONG_CASES,
        steady::LONG_CASES,
    ]
    .into_iter()
    .flatten()
    .any(|long| long.name == case.name)
}

/// Whether a case is too thick and slender for Jacobi's solver, which refuses it or takes hours.
pub(crate) fn needs_multigrid(case: &Case) -> bool {
    let groups = [slender::STIFF_CASES, coiling::CASES, coiling::LONG_CASES, bodies::STIFF_CASES];
    groups.into_iter().flatten().any(|stiff| stiff.name == case.name)
}

/// Whether `overrides` choose that solver.
pub(crate) fn asks_for_jacobi(overrides: &[&str]) -> bool {
    let scene = Trial { gpu: None, full: false, overrides }.scene("drop", &[]);
    scene.is_ok_and(|scene| scene.solver.kind == SolverKind::Jacobi)
}

pub(crate) fn cases() -> impl Iterator<Item = &'static Case> {
    [
        one_step::CASES,
        flows::CASES,
        slender::STIFF_CASES,
        slender::CASES,
        coiling::CASES,
        coiling::LONG_CASES,
        walls::CASES,
        invariants::CASES,
        volume::CASES,
        materials::CASES,
        interfaces::CASES,
        ageing::CASES,
        thin::CASES,
        strings::CASES,
        strings::LONG_CASES,
        drops::CASES,
        drops::LONG_CASES,
        waves::CASES,
        random::CASES,
        inflows::CASES,
        events::CASES,
        ranges::CASES,
        order::CASES,
        pacing::CASES,
        audit::CASES,
        rheology::CASES,
        paste::CASES,
        solids::CASES,
        wetting::CASES,
        bodies::CASES,
        bodies::STIFF_CASES,
        bodies::LONG_CASES,
        steady::CASES,
        steady::LONG_CASES,
        lagrangian::CASES,
    ]
    .into_iter()
    .flatten()
}

/// Runs `cases`, one at a time on each of `trials`, and reports them in order. The grids are small,
/// so a single device would spend much of its time waiting for the host.
pub(crate) fn run_all<E>(
    cases: &[&Case],
    trials: &[Trial],
    mut report: impl FnMut(&Case, Result<Findings, CaseError>) -> Result<(), E>,
) -> Result<(), E> {
    let taken = &AtomicUsize::new(0);
    std::thread::scope(|scope| {
        let (sender, receiver) = channel();
        for (trial, sender) in trials.iter().zip(std::iter::repeat_n(sender, trials.len())) {
            let indices = std::iter::repeat_with(|| taken.fetch_add(1, Ordering::Relaxed));
            let mut indices = indices.take_while(|&index| index < cases.len());
            // Sending fails once a report has, and that ends the work.
            scope.spawn(move || {
                indices.all(|index| sender.send((index, (cases[index].run)(trial))).is_ok())
            });
        }
        let (mut waiting, mut next) = (BTreeMap::new(), 0);
        for (index, findings) in receiver {
            waiting.insert(index, findings);
            while let Some(findings) = waiting.remove(&next) {
                report(cases[next], findings)?;
                next += 1;
            }
        }
        Ok(())
    })
}
