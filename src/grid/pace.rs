//! The length of a step.

use crate::scene::Scene;

/// The limits that a scene's materials set.
pub(super) struct Pace {
    /// The least and the greatest `μ / ρ`.
    pub kinematic: [f64; 2],
    /// The longest step that surface tension allows.
    pub capillary: f64,
}

/// How the liquid was moving at the end of the last step, in SI units.
#[derive(Clone, Copy, Default)]
pub(super) struct Trend {
    pub speed: f64,
    pub acceleration: f64,
    /// The liquid's extent along gravity.
    pub height: f64,
    /// The step that the limits last allowed, or 0 at the start.
    pub step: f64,
}

impl Pace {
    pub fn of(scene: &Scene) -> Self {
        let h = scene.domain.cell;
        // A ripple two cells long must neither swing (Brackbill, Kothe and Zemach 1992) nor, where
        // viscosity stops it swinging, flatten within a step.
        let limits = scene.materials.iter().filter(|m| m.surface_tension > 0.0).map(|material| {
            let tension = material.surface_tension;
            let swing =
                |density: f64| (density * h.powi(3) / (std::f64::consts::TAU * tension)).sqrt();
            material.range(&scene.domain, |density, viscosity| {
                swing(density).max(0.5 * viscosity * h / tension)
            })[0]
        });
        Self {
            kinematic: scene.range(|density, viscosity| viscosity / density),
            capillary: limits.fold(f64::INFINITY, f64::min),
        }
    }

    /// The longest step that keeps the run stable and accurate, and what sets it.
    pub fn limit(&self, scene: &Scene, trend: Trend) -> (f64, &'static str) {
        let (h, gravity) = (scene.domain.cell, scene.gravity.length());
        let reach = scene.time.cfl * h;
        // The same two limits as for surface tension, for the waves that gravity drives.
        let waves = (0.7 * (h / gravity).sqrt())
            .max(2.0 * self.kinematic[0] / (gravity * trend.height.max(h)));
        let limits = [
            (scene.time.max_step, "time.max_step"),
            (reach / trend.speed, "the liquid's speed"),
            ((reach / trend.acceleration).sqrt(), "the liquid's acceleration"),
            (waves, "gravity"),
            (self.capillary, "surface tension"),
            (if trend.step > 0.0 { 2.0 * trend.step } else { f64::INFINITY }, "the step before it"),
        ];
        limits.into_iter().fold((scene.time.end, "time.end"), |least, limit| {
            if limit.0 < least.0 { limit } else { least }
        })
    }
}
