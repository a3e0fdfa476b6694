//! The length of a step.

use glam::DVec3;

use crate::measurements::Measurements;
use crate::scene::Scene;
use crate::text::figures;

/// A step that fails is tried this many times in all, each shorter than the last by the second number.
pub(crate) const ATTEMPTS: u32 = 4;
pub(crate) const SHORTENING: f64 = 4.0;
/// The longest step for gravity waves, in `√(h / g)`. One two cells long swings at `√(π g / h)`, and
/// must turn through well under 2 radians in a step.
const GRAVITY_WAVE_STEP: f64 = 0.7;
/// A step may be this many times as long as the last, so that a limit which is about to bind is seen in time.
const GROWTH: f64 = 2.0;
/// A run that would need more steps than this is stopped.
pub(crate) const MAX_STEPS: f64 = 1e9;

#[derive(Debug, thiserror::Error)]
#[error("{cause} limits a step to {} s, which would take over a billion steps to reach time.end", figures(*dt, 2))]
pub(crate) struct TooShort {
    pub dt: f64,
    pub cause: &'static str,
}

/// The end of the first of the equal steps to `event`, so that none is a sliver.
pub(crate) fn step_end(time: f64, event: f64, limit: f64) -> f64 {
    let steps = ((event - time) / limit - 1e-6).ceil();
    if steps <= 1.0 { event } else { time + (event - time) / steps }
}

/// Just short of a step's end, even in single precision. A formula that jumps at the end has not yet done so.
pub(crate) fn last_moment([start, end]: [f64; 2]) -> f64 {
    (end * (1.0 - 5e-7)).max(start.midpoint(end))
}

/// The longest step for the waves that `gravity` drives in a runny liquid, on cells of this size.
pub(crate) fn wave_step(cell: f64, gravity: f64) -> f64 {
    GRAVITY_WAVE_STEP * (cell / gravity).sqrt()
}

/// The limits that a scene's materials set.
pub(crate) struct Pace {
    /// The least and the greatest `μ / ρ`.
    pub kinematic: [f64; 2],
    /// The longest step that surface tension allows.
    pub capillary: f64,
    /// The same, for the tension between materials.
    pub between_materials: f64,
}

/// How the liquid was moving at the end of the last step, in SI units.
#[derive(Clone, Copy, Default, serde::Deserialize, serde::Serialize)]
pub(crate) struct Trend {
    pub speed: f64,
    pub acceleration: f64,
    /// The strongest within a frame's time.
    pub gravity: f64,
    /// The liquid's extent along gravity, or its depth on a wall if that is less.
    pub height: f64,
    /// The least `(dτ/dγ) / ρ` that it has, where that is known and depends on the flow.
    #[serde(default)]
    pub kinematic: Option<f64>,
    /// The step that the limits last allowed, or 0 at the start.
    pub step: f64,
}

impl Trend {
    pub fn new(scene: &Scene) -> Self {
        Self {
            acceleration: scene.gravity.strongest([0.0, scene.time.fps.recip()]).length(),
            ..Self::default()
        }
    }

    pub fn follow(&mut self, scene: &Scene, now: &Measurements, speed: f64) {
        let size = now.extent.map_or(DVec3::ZERO, |[min, max]| DVec3::from(max) - DVec3::from(min));
        let gravity = scene.gravity.strongest([now.time, now.time + scene.time.fps.recip()]);
        (self.speed, self.gravity) = (speed, gravity.length());
        self.height = size.dot(gravity.normalize_or_zero().abs());
    }
}

impl Pace {
    pub fn of(scene: &Scene) -> Self {
        let limits = scene.materials.iter().map(|it| it.capillary_time(&scene.domain));
        Self {
            kinematic: scene.range(|density, viscosity| viscosity / density),
            capillary: limits.fold(f64::INFINITY, f64::min),
            between_materials: (scene.interfaces.iter())
                .map(|it| it.capillary_time(&scene.materials, &scene.domain))
                .fold(f64::INFINITY, f64::min),
        }
    }

    /// The longest step that keeps the run stable and accurate. A method may have its `own` limits, with their names.
    pub fn limit(
        &self,
        scene: &Scene,
        trend: Trend,
        own: &[(f64, &'static str)],
    ) -> Result<f64, TooShort> {
        self.limit_and_cause(scene, trend, own).map(|(dt, _)| dt)
    }

    pub fn limit_and_cause(
        &self,
        scene: &Scene,
        trend: Trend,
        own: &[(f64, &'static str)],
    ) -> Result<(f64, &'static str), TooShort> {
        let (h, gravity) = (scene.domain.cell, trend.gravity);
        let reach = scene.time.cfl * h;
        // The same two limits as for surface tension, for the waves that gravity drives.
        let waves = wave_step(h, gravity).max(
            2.0 * self.kinematic[0].max(trend.kinematic.unwrap_or(0.0))
                / (gravity * trend.height.max(h)),
        );
        let limits = [
            (scene.time.max_step, "time.max_step"),
            (reach / trend.speed, "the liquid's speed"),
            ((reach / trend.acceleration).sqrt(), "the liquid's acceleration"),
            (waves, "gravity"),
            (self.capillary, "surface tension"),
            (
                if trend.step > 0.0 { GROWTH * trend.step } else { f64::INFINITY },
                "the step before it",
            ),
        ];
        let (dt, cause) = limits.into_iter().chain(own.iter().copied()).fold(
            (scene.time.end, "time.end"),
            |least, limit| {
                if limit.0 < least.0 { limit } else { least }
            },
        );
        if dt * MAX_STEPS < scene.time.end { Err(TooShort { dt, cause }) } else { Ok((dt, cause)) }
    }
}
