//! Restarted GMRES, preconditioned from the left.
//!
//! The preconditioned residual is close to the error itself, so its size is what is reported.

use super::basis::{Basis, MAX_BASIS, Workspace};
use super::operator::{Convergence, General, Stopping};
use crate::gpu::Field;
use crate::grid::error::SimulationError;
use crate::grid::storage::Tiles;

/// The basis may always have this many vectors, and more as long as it fits `BASIS_BYTES`.
const LEAST_BASIS: usize = 24;
const BASIS_BYTES: usize = 256 << 20;
/// For each tile of the solve, with as much again for the rest of the band.
const FIELD_BYTES_PER_TILE: usize = 2048;
/// Single precision cannot be trusted to shrink a residual further than this without a restart.
const LEAST_REDUCTION: f64 = 1e-5;
/// Each look at the error is a round trip. This many iterations go before the first look of a run, and
/// at least the second number before the first look of any other solve.
const FIRST_BATCH: u32 = 4;
const LEAST_BATCH: usize = 2;
/// A solution's greatest speed is not measured again once its error is under this share of it.
const SPEED_IS_KNOWN: f64 = 0.03;
/// A forecast assumes that the error falls by at least this much in an iteration, as a logarithm, so
/// that a stall does not ask for endless iterations.
const LEAST_RATE: f64 = 0.05;

pub(crate) struct Gmres {
    workspace: Workspace,
    /// How many iterations the next solve should need at least. That many are run before the first look.
    pub expected_iterations: u32,
}

/// How a solve is going.
struct Progress {
    /// The estimated error after each iteration.
    errors: Vec<f64>,
    understatement: f64,
    /// The best guess at the solution's greatest speed, and whether it is from a solution that was nearly done.
    speed: f64,
    is_speed_known: bool,
}

impl Gmres {
    pub fn new(tiles: &Tiles) -> Self {
        Self { workspace: Workspace::new(tiles), expected_iterations: FIRST_BATCH }
    }

    pub fn solve(
        &mut self,
        operator: &impl General,
        mut x: Field,
        stopping: Stopping,
    ) -> Result<(Field, Convergence), SimulationError> {
        let mut progress = Progress {
            errors: Vec::new(),
            understatement: 1.0,
            speed: stopping.expected_speed,
            is_speed_known: false,
        };
        let mut is_converged = false;
        while !is_converged && progress.errors.len() < stopping.max_iterations as usize {
            (x, is_converged) = self.until_restart(operator, &x, &mut progress, stopping)?;
        }
        let Progress { errors, speed, .. } = progress;
        let (iterations, residual) =
            (errors.len() as u32, errors[errors.len() - 1] / stopping.scale(speed));
        if !is_converged {
            return Err(SimulationError::NotConverged { iterations, residual });
        }
        let last_miss = errors.iter().rposition(|&error| error > stopping.allowed(speed));
        let needed = last_miss.map_or(1, |last| last + 2);
        // A look costs less than an iteration, so this errs low, and one hard solve raises it only a little.
        let most = 3 * self.expected_iterations as usize / 2;
        self.expected_iterations = (needed - needed / 6).min(most).max(LEAST_BATCH) as u32;
        Ok((x, Convergence { iterations, needed_iterations: needed as u32, residual }))
    }

    /// Improves `start` until it has converged, or until a restart is due.
    fn until_restart(
        &mut self,
        operator: &impl General,
        start: &Field,
        progress: &mut Progress,
        stopping: Stopping,
    ) -> Result<(Field, bool), SimulationError> {
        let room = BASIS_BYTES / (FIELD_BYTES_PER_TILE * operator.tiles().list().len().max(1));
        let unspent = stopping.max_iterations as usize - progress.errors.len();
        let mut left = room.clamp(LEAST_BASIS, MAX_BASIS).min(unspent);
        self.workspace.make_room(operator.tiles(), left);
        let mut basis = Basis::new(operator, &self.workspace, start);
        let mut batch = if progress.errors.is_empty() {
            self.expected_iterations as usize
        } else {
            LEAST_BATCH
        };
        let mut small = None;
        loop {
            for _ in 0..batch.min(left) {
                basis.extend(operator.image(basis.newest()));
                left -= 1;
            }
            basis.report(&mut small, |small| {
                progress.understatement = progress.understatement.max(small.understatement());
                progress.errors.push(progress.understatement * small.residual());
            })?;
            let Some(small) = &small else { continue };
            let error = progress.errors[progress.errors.len() - 1];
            let must_restart = left == 0 || small.reduction() < LEAST_REDUCTION;
            // From rest, the solution's own size is the only guide to its speed.
            let first_error = if progress.is_speed_known { 0.0 } else { progress.errors[0] };
            let hoped = stopping.allowed(progress.speed.max(first_error));
            if error <= hoped || must_restart {
                let x = basis.combine(small.solution());
                let rounding = small.residual() * LEAST_REDUCTION / small.reduction().max(1e-30);
                let is_within = |speed: f64| error.max(rounding) <= stopping.allowed(speed);
                if !progress.is_speed_known {
                    let least = basis.least_speed(small.solution());
                    progress.speed = if is_within(least) { least } else { basis.speed()? };
                    progress.is_speed_known = error < SPEED_IS_KNOWN * progress.speed;
                }
                let is_converged = is_within(progress.speed);
                if is_converged || must_restart {
                    return Ok((x, is_converged));
                }
            }
            let target = if error > hoped { hoped } else { stopping.allowed(progress.speed) };
            batch = if operator.waits_for_host() {
                1
            } else {
                iterations_left(&progress.errors, target)
            };
        }
    }
}

/// How many more iterations should bring the error to `allowed`, at the rate of the later half so far.
/// The rate may improve, so that is never more than half as many again.
fn iterations_left(errors: &[f64], allowed: f64) -> usize {
    let (last, middle) = (errors.len() - 1, (errors.len() - 1) / 2);
    let rate = (errors[middle] / errors[last]).ln() / (last - middle).max(1) as f64;
    let left = (errors[last] / allowed).ln() / rate.max(LEAST_RATE);
    (left.ceil() as usize).clamp(1, (errors.len() / 2).max(FIRST_BATCH as usize))
}
