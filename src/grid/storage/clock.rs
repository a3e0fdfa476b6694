//! The time that a step spans, and what the kernels are told of it.

use std::ops::{Mul, Sub};

use glam::DVec3;

use super::units::Units;
use crate::expression::Signal;
use crate::gpu::uniform;
use crate::pace::{last_moment, wave_step};
use crate::scene::Scene;

/// A step of the backward differentiation formula of second order, in which the mean acceleration over the step is `β` of
/// that over the `last_dt` before it, and `1 − β` of what the forces give at its end. With `r = Δt / last_dt`, `β = r / (1 + 2r)`.
#[derive(Clone, Copy, serde::Deserialize, serde::Serialize)]
pub(crate) struct Span {
    pub start: f64,
    pub end: f64,
    /// How long stresses act, which is `(1 − β) Δt`. Over no time they only make the flow free of divergence.
    pub stress_time: f64,
    /// It is 0 for a step that starts afresh, and then so is `β`.
    pub last_dt: f64,
    /// Of the liquid and the solids at the start, in m/s.
    pub speed: f64,
    /// Whether the step is of first order, though there was one before it. Then `β` is 0 too.
    #[serde(default)]
    pub is_damped: bool,
    /// Whether the solve is denied a first guess.
    pub is_cold: bool,
    /// Whether an odd number of steps came before it.
    #[serde(default)]
    pub is_odd: bool,
}

impl Span {
    pub fn moving([start, end]: [f64; 2], last_dt: f64, speed: f64) -> Self {
        let span = Self {
            start,
            end,
            stress_time: 0.0,
            last_dt,
            speed,
            is_damped: false,
            is_cold: false,
            is_odd: false,
        };
        Self { stress_time: span.dt() - span.carried_time(), ..span }
    }

    /// The same step by Euler's rules, which do not overshoot after a jump.
    pub fn damped(self) -> Self {
        Self { stress_time: self.dt(), is_damped: true, ..self }
    }

    /// Fits the velocity to the solids and the inflows as they are from `time` on.
    pub fn settling(time: f64, speed: f64) -> Self {
        Self::moving([time; 2], 0.0, speed)
    }

    pub fn times(&self) -> [f64; 2] {
        [self.start, self.end]
    }

    pub fn dt(&self) -> f64 {
        self.end - self.start
    }

    /// `r`, or 0 for a step that starts afresh or is damped.
    pub fn ratio(&self) -> f64 {
        if self.is_damped { 0.0 } else { self.dt() * per(self.last_dt) }
    }

    /// `β Δt`: how long the last acceleration goes on.
    pub fn carried_time(&self) -> f64 {
        self.dt() * self.ratio() / (1.0 + 2.0 * self.ratio())
    }

    /// What is left of a force's impulse over the step, given its `mean` over any span, once that has brought its part.
    /// So the momentum that it gives is exact.
    fn impulse<T>(&self, mean: impl Fn([f64; 2]) -> T) -> T
    where
        T: Mul<f64, Output = T> + Sub<Output = T>,
    {
        let last = [self.start - self.last_dt, self.start];
        mean(self.times()) * self.dt() - mean(last) * self.carried_time()
    }

    /// That for gravity, in m/s.
    pub fn fall(&self, scene: &Scene) -> DVec3 {
        self.impulse(|span| scene.gravity.mean(span))
    }

    /// All the velocity that free liquid gains in the step, in m/s.
    pub fn free_fall(&self, scene: &Scene) -> DVec3 {
        self.dt() * scene.gravity.mean(self.times())
    }

    /// When `[surface]` is taken for this step.
    pub fn traction_time(&self, scene: &Scene) -> f64 {
        let wanted = |signal: &Signal| self.impulse(|span| signal.mean(span)) / self.stress_time;
        let traction = scene.traction.as_ref().filter(|_| self.dt() > 0.0);
        traction
            .and_then(|it| it.time_of(wanted, self.times()))
            .unwrap_or(last_moment(self.times()))
    }

    /// The pressure that 1 stands for in the stress of this step, if it took any time.
    pub fn pascals(&self, units: &Units) -> Option<f64> {
        (self.stress_time > 0.0).then(|| units.per_pascal(self.stress_time).recip())
    }
}

/// What the step's solve starts from.
#[derive(Clone, Copy, Default)]
pub(crate) struct Guess {
    /// The velocity is guessed to change by this many times as much as it has by the middle of the step.
    pub lead: f64,
    /// The `stress_time` of the stress that is known, or 0 if none is.
    pub stress_time: f64,
}

fn per(time: f64) -> f64 {
    if time > 0.0 { time.recip() } else { 0.0 }
}

uniform! {
    /// What is fixed for a step.
    struct Clock {
        /// See [`Span::fall`].
        fall: [f32; 3],
        dt: f32,
        /// See [`Span::free_fall`].
        free_fall: [f32; 3],
        last_dt: f32,
        /// At the end of the step.
        gravity: [f32; 3],
        /// When formulas are taken. That is the step's last moment, but see [`Span::traction_time`].
        time: f32,
        /// See [`Units::per_pascal`].
        per_pascal: f32,
        /// See [`Span::ratio`].
        step_ratio: f32,
        /// Turns the stress that is known into this step's units.
        stress_ratio: f32,
        /// See [`Guess::lead`].
        lead: f32,
        /// 1, or 0 to start the solve from rest.
        warm_start: f32,
        /// Of the fastest liquid, in cells/s.
        speed: f32,
        /// The step, as a share of the longest that surface tension allows.
        capillary: f32,
        /// That, plus the same share for gravity's waves, plus the cells that the fastest liquid goes.
        pace: f32,
    }
}

impl Clock {
    /// `capillary` is the longest step that surface tension allows.
    pub fn new(scene: &Scene, units: &Units, span: Span, guess: Guess, capillary: f64) -> Self {
        let (dt, cells) = (span.dt(), |vector: DVec3| (vector / units.cell).as_vec3().into());
        let travel = dt * span.speed / units.cell;
        let waves = wave_step(units.cell, scene.gravity.mean(span.times()).length());
        Self {
            fall: cells(span.fall(scene)),
            dt: dt as f32,
            free_fall: cells(span.free_fall(scene)),
            last_dt: span.last_dt as f32,
            gravity: cells(scene.gravity.at(last_moment(span.times()))),
            time: span.traction_time(scene) as f32,
            per_pascal: units.per_pascal(span.stress_time) as f32,
            step_ratio: span.ratio() as f32,
            stress_ratio: (span.stress_time * per(guess.stress_time)) as f32,
            lead: guess.lead as f32,
            warm_start: f32::from(!span.is_cold),
            speed: (span.speed / units.cell) as f32,
            pace: (travel + dt / capillary + dt / waves) as f32,
            capillary: (dt / capillary) as f32,
        }
    }
}
