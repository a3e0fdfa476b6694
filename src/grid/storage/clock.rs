//! The time that a step spans, and what the kernels are told of it.

use super::units::Units;
use crate::gpu::uniform;
use crate::pace::last_moment;
use crate::scene::Scene;

/// A step this many times as long as the last takes no guess from it, since what a much shorter step
/// found is mostly its own error.
const LONGEST_WARM_RATIO: f64 = 8.0;
/// The share of its excess that a full cell sheds in a step. It acts a step late, so more would overshoot.
const FEEDBACK: f64 = 0.25;
/// The most flow that this may cause, as a share of the liquid's speed, so that liquid at rest stays so.
const MOST_FEEDBACK: f64 = 0.05;

#[derive(Clone, Copy, serde::Deserialize, serde::Serialize)]
pub(crate) struct Span {
    pub start: f64,
    pub end: f64,
    /// How long stresses act. Over no time they only make the flow free of divergence.
    pub stress_time: f64,
    pub last_dt: f64,
    /// Of the liquid and the solids at the start, in m/s.
    pub speed: f64,
    /// Whether the solve is denied a first guess.
    pub is_cold: bool,
}

impl Span {
    pub fn moving([start, end]: [f64; 2], last_dt: f64, speed: f64) -> Self {
        let last_dt = if end - start > LONGEST_WARM_RATIO * last_dt { 0.0 } else { last_dt };
        Self { start, end, stress_time: end - start, last_dt, speed, is_cold: false }
    }

    /// Fits the velocity to the solids and the inflows as they are from `time` on.
    pub fn settling(time: f64, speed: f64) -> Self {
        Self::moving([time; 2], 0.0, speed)
    }

    pub fn dt(&self) -> f64 {
        self.end - self.start
    }

    /// When `[surface]` is taken for this step.
    pub fn traction_time(&self, scene: &Scene) -> f64 {
        let span = [self.start, self.end];
        scene.traction.as_ref().and_then(|it| it.typical_time(span)).unwrap_or(last_moment(span))
    }

    /// The pressure that 1 stands for in the stress of this step, if it took any time.
    pub fn pascals(&self, units: &Units) -> Option<f64> {
        (self.stress_time > 0.0).then(|| units.per_pascal(self.stress_time).recip())
    }
}

uniform! {
    /// What is fixed for a step.
    struct Clock {
        gravity: [f32; 3],
        dt: f32,
        /// See [`Span::traction_time`].
        time: f32,
        /// See [`Units::per_pascal`].
        per_pascal: f32,
        /// This step over the last, or 0. It turns the last step's stresses into this step's units.
        step_ratio: f32,
        /// 1, or 0 to start the solve from rest.
        warm_start: f32,
        /// The share of a full cell's excess that it sheds in a second, and the most that it does.
        feedback: f32,
        most_feedback: f32,
        /// The step, as a share of the longest that surface tension allows.
        capillary: f32,
        padding: f32,
    }
}

impl Clock {
    /// `capillary` is the longest step that surface tension allows.
    pub fn new(scene: &Scene, units: &Units, span: Span, capillary: f64) -> Self {
        let dt = span.dt();
        let per = |time: f64| if time > 0.0 { time.recip() } else { 0.0 };
        Self {
            gravity: (scene.gravity.mean([span.start, span.end]) / units.cell).as_vec3().into(),
            dt: dt as f32,
            time: span.traction_time(scene) as f32,
            per_pascal: units.per_pascal(span.stress_time) as f32,
            step_ratio: (dt * per(span.last_dt)) as f32,
            warm_start: f32::from(!span.is_cold),
            feedback: (FEEDBACK * per(dt)) as f32,
            most_feedback: (MOST_FEEDBACK * span.speed / units.cell) as f32,
            capillary: (dt / capillary) as f32,
            padding: 0.0,
        }
    }
}
