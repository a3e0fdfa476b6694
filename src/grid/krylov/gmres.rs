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
/// Each look at the error is a round trip. This many iterations go before the first look of a run.
const FIRST_BATCH: u32 = 4;
/// A long solve often stalls and then falls fast, so no more than this many go between two looks.
const MOST_BATCH: usize = 4;
/// No solve takes fewer. After one, a good guess is within the tolerance, but keeps a bias that short steps would add up.
const LEAST_BATCH: usize = 2;
/// A solution's greatest speed is not measured again once its error is under this share of it.
const SPEED_IS_KNOWN: f64 = 0.03;
/// A forecast assumes that the error falls by at least this much, as a logarithm, in as many iterations again. An early stall
/// seldom lasts, and a look costs less than an iteration.
const LEAST_FALL: f64 = 4.0;
/// A residual has fallen well when it is this share of the first.
const FALLEN: f64 = 0.1;
/// If the residual shrinks by this much and the stress is no better, single precision allows no more.
const FRUITLESS: f64 = 1e-4;
/// Nor does a solve go on for its stress alone after this many iterations.
const MOST_FOR_STRESS: usize = 125;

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
    first_residual: f64,
    /// The best guess at the solution's greatest speed, and whether it is from a solution that was nearly done.
    speed: f64,
    is_speed_known: bool,
    /// The error of the stress when that was last measured, on the scale of the tolerance.
    stress_error: f64,
    /// The least that it has been, and the residual then.
    best_stress: Option<[f64; 2]>,
    /// The residual that should bring it within the tolerance, once it has been found outside it.
    stress_target: f64,
}

impl Progress {
    /// The estimated error at which the speeds are good enough, in a solution of this greatest `speed`.
    fn enough(&self, stopping: Stopping, speed: f64) -> f64 {
        let (least, fallen) =
            (stopping.allowed(speed), FALLEN * self.understatement * self.first_residual);
        fallen.clamp(least, stopping.slack * least)
    }

    /// The estimated error at which both the speeds and the stress should be good enough.
    fn allowed(&self, stopping: Stopping, speed: f64) -> f64 {
        self.enough(stopping, speed).min(self.understatement * self.stress_target)
    }

    /// Whether a `stress` that is so `wrong` at this `residual` is as good as it need be, or as it can be.
    fn judge_stress(
        &mut self,
        [stress, wrong]: [f64; 2],
        residual: f64,
        stopping: Stopping,
    ) -> bool {
        let excess =
            wrong / (stopping.stress_tolerance * stress.max(stopping.least_stress).max(1e-30));
        self.stress_error = excess * stopping.tolerance;
        let best = self.best_stress.filter(|&[error, _]| self.stress_error > 0.5 * error);
        if excess <= 1.0
            || self.errors.len() >= MOST_FOR_STRESS
            || best.is_some_and(|[_, then]| residual <= FRUITLESS * then)
        {
            return true;
        }
        self.best_stress = best.or(Some([self.stress_error, residual]));
        self.stress_target = residual * excess.recip().min(0.7);
        false
    }
}

impl Gmres {
    pub fn new(tiles: &Tiles) -> Self {
        Self { workspace: Workspace::new(tiles), expected_iterations: FIRST_BATCH }
    }

    /// Also says whether that has converged.
    pub fn improve(
        &mut self,
        operator: &impl General,
        mut x: Field,
        stopping: Stopping,
    ) -> Result<(Field, Convergence, bool), SimulationError> {
        let mut progress = Progress {
            errors: Vec::new(),
            understatement: 1.0,
            first_residual: 0.0,
            speed: stopping.expected_speed,
            is_speed_known: false,
            stress_error: 0.0,
            best_stress: None,
            stress_target: f64::MAX,
        };
        let mut is_converged = false;
        while !is_converged && progress.errors.len() < stopping.max_iterations as usize {
            (x, is_converged) = self.until_restart(operator, &x, &mut progress, stopping)?;
        }
        let allowed = progress.allowed(stopping, progress.speed);
        let Progress { errors, speed, stress_error, .. } = progress;
        let (iterations, residual) = (
            errors.len() as u32,
            stress_error.max(errors[errors.len() - 1] / (stopping.slack * stopping.scale(speed))),
        );
        if !is_converged {
            return Ok((
                x,
                Convergence { iterations, needed_iterations: iterations, residual },
                false,
            ));
        }
        let last_miss = errors.iter().rposition(|&error| error > allowed);
        let needed = last_miss.map_or(1, |last| last + 2);
        // A look costs less than an iteration, so this errs low, and one hard solve raises it only a little.
        let most = (3 * self.expected_iterations as usize).div_ceil(2);
        self.expected_iterations = (needed - needed / 4).min(most).max(LEAST_BATCH) as u32;
        Ok((x, Convergence { iterations, needed_iterations: needed as u32, residual }, true))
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
        let mut batch =
            if progress.errors.is_empty() { self.expected_iterations as usize } else { 1 };
        let mut small = None;
        loop {
            for _ in 0..batch.min(left) {
                basis.extend(operator.image(basis.newest()));
                left -= 1;
            }
            basis.report(&mut small, |small| {
                if progress.errors.is_empty() {
                    progress.first_residual = small.first_residual();
                }
                progress.understatement = progress.understatement.max(small.understatement());
                progress.errors.push(progress.understatement * small.residual());
            })?;
            let Some(small) = &small else { continue };
            let error = progress.errors[progress.errors.len() - 1];
            let must_restart = left == 0 || small.reduction() < LEAST_REDUCTION;
            // From rest, the solution's own size is the only guide to its speed.
            let first_error = if progress.is_speed_known { 0.0 } else { progress.errors[0] };
            let hoped = progress.allowed(stopping, progress.speed.max(first_error));
            if error <= hoped || must_restart {
                let x = basis.combine(small.solution());
                let rounding = small.residual() * LEAST_REDUCTION / small.reduction().max(1e-30);
                let is_within = |progress: &Progress, speed: f64| {
                    error.max(rounding) <= progress.enough(stopping, speed)
                };
                if !progress.is_speed_known {
                    let least = basis.least_speed(small.solution());
                    progress.speed =
                        if is_within(progress, least) { least } else { basis.speed()? };
                    progress.is_speed_known = error < SPEED_IS_KNOWN * progress.speed;
                }
                let mut is_converged = is_within(progress, progress.speed);
                if is_converged {
                    let sizes = operator.stress_sizes(&x)?;
                    is_converged =
                        progress.judge_stress(sizes, small.residual().max(rounding), stopping);
                }
                if is_converged || must_restart {
                    return Ok((x, is_converged));
                }
            }
            let target =
                if error > hoped { hoped } else { progress.allowed(stopping, progress.speed) };
            batch = iterations_left(&progress.errors, target);
        }
    }
}

/// How many more iterations should bring the error to `allowed`, at the rate of the later half so far.
/// The rate may improve, so that is never more than half as many again, nor more than `MOST_BATCH`.
fn iterations_left(errors: &[f64], allowed: f64) -> usize {
    let (last, middle) = (errors.len() - 1, (errors.len() - 1) / 2);
    let rate = (errors[middle] / errors[last]).ln() / (last - middle).max(1) as f64;
    let left = (errors[last] / allowed).ln() / rate.max(LEAST_FALL / errors.len() as f64);
    (left.ceil() as usize).clamp(1, (errors.len() / 2).clamp(2, MOST_BATCH))
}
