//! Judges a step's error, and from that how long the next may be.
//!
//! A step moves everything with a velocity that is extrapolated from the last two. The solve at its end shows how far
//! off that was, and so how far the liquid is from where it should be (Milne's device).

use serde::{Deserialize, Serialize};

use super::storage::Span;
use crate::scene::Scene;

/// At a `time.cfl` of 1, a step may misplace the liquid by this share of the way that it goes,
const RELATIVE: f64 = 0.01;
/// and by this many cells more. Less would chase the noise of liquid at rest.
const ABSOLUTE: f64 = 0.002;
/// The error grows with the cube of the step, and what is allowed with up to its first power.
const ORDER: f64 = 2.5;
/// The next step aims for this share of the length that would just do.
const SAFETY: f64 = 0.9;
/// A step with this many times the allowed error is taken again.
const UNACCEPTABLE: f64 = 4.0;
/// A velocity that is further from what was expected than this share of itself has jumped.
const JUMP: f64 = 0.5;
/// The error of a step that follows a switch counts this many times. It is of a lower order than any other's.
const AFTER_SWITCH: f64 = 4.0;
/// The least shares of a step that the next one has, and that a second try has.
const LEAST_NEXT: f64 = 0.5;
const LEAST_RETRY: f64 = 0.25;

/// What a step found of the flow, beside what it expected.
#[derive(Clone, Copy)]
pub(super) struct Surprise {
    /// The root mean square of the difference in velocity, over that of the velocity.
    pub whole: f64,
    /// The part of it that the last step had too. The rest is a jump, or else noise from a surface that crosses the grid,
    /// which cancels from step to step.
    pub repeated: f64,
    /// The greatest speed, in m/s.
    pub speed: f64,
    /// Whether the step began at the start of the run, or with a jump in a force or a velocity that the scene gives.
    pub follows_switch: bool,
}

#[derive(Clone, Copy)]
pub(super) struct StepError {
    /// Over what is allowed.
    size: f64,
    is_jump: bool,
}

impl StepError {
    pub fn of(scene: &Scene, span: Span, surprise: Surprise) -> Self {
        let Surprise { whole, repeated, speed, follows_switch } = surprise;
        let (dt, cfl) = (span.dt(), scene.time.cfl);
        let travel = speed * dt / scene.domain.cell;
        // The error constant of Adams and Bashforth's rule, which is 5/12 for even steps.
        let constant = (2.0 * dt + 3.0 * span.last_dt) / (6.0 * (dt + span.last_dt));
        // No step is short enough to be rid of the solve's own error.
        let allowed = (RELATIVE * cfl * cfl + scene.solver.tolerance) * travel + ABSOLUTE * cfl;
        let size = |share: f64| constant * share * travel / allowed;
        let is_jump = !follows_switch && whole > JUMP && size(whole) > 1.0;
        let share = match (follows_switch, is_jump) {
            (true, _) => AFTER_SWITCH * whole,
            (false, true) => whole,
            (false, false) => whole.min(repeated),
        };
        Self { size: size(share), is_jump }
    }

    /// The length that would have suited the step, over its own.
    fn factor(self) -> f64 {
        SAFETY * self.size.powf(-ORDER.recip())
    }
}

/// What the errors of the steps so far mean for the next.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub(super) struct Accuracy {
    /// The longest step that they allow.
    pub limit: Option<f64>,
    /// Whether the flow has just jumped, as when a drop lands. Extrapolation would then overshoot, so the next step is damped.
    pub has_jumped: bool,
    /// The end of the last step that was taken again. None before then is, since ever shorter steps would only creep up on a jump.
    retried_until: f64,
}

impl Accuracy {
    /// The length with which to take a step again, if that is called for.
    pub fn retry(&mut self, span: Span, error: StepError) -> Option<f64> {
        (error.size > UNACCEPTABLE && span.start >= self.retried_until).then(|| {
            self.retried_until = span.end;
            span.dt() * error.factor().max(LEAST_RETRY)
        })
    }

    /// Takes note of a step that stands. A frame or a switch may have cut it short of what was `allowed`.
    pub fn follow(&mut self, span: Span, allowed: f64, error: StepError) {
        let own = span.dt() * error.factor().max(if error.is_jump { 1.0 } else { LEAST_NEXT });
        let is_sliver = span.dt() < 0.5 * allowed && error.factor() > 1.0;
        let limit = if is_sliver { own.max(allowed) } else { own };
        (self.limit, self.has_jumped) = (limit.is_finite().then_some(limit), error.is_jump);
    }
}
