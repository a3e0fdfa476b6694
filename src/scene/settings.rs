//! The `[time]`, `[solver]`, `[lagrangian]` and `[surface]` tables.

use super::choices::{Advection, Scheme, SolverKind};
use super::error::{Checked, Key};
use super::literal::Number;
use super::numbers::Numbers;
use super::shapes::require_everywhere;
use super::{Domain, file};
use crate::expression::{Expression, Signal};

/// Frames are numbered with six digits.
const MAX_FRAMES: f64 = 999_999.0;
/// The level set is kept for four cells around the liquid, and interpolation needs two of them.
const MAX_CFL: f64 = 2.0;

#[derive(Clone, Debug)]
pub(crate) struct Time {
    pub end: f64,
    pub fps: f64,
    pub max_step: f64,
    /// Scales the error that a step may have. Liquid may always cross this many cells in one.
    pub cfl: f64,
    /// The cells that a surface may cross on a grid, where that error allows.
    pub crossing: f64,
}

impl Time {
    pub(super) fn read(raw: &file::Time, numbers: &Numbers) -> Checked<Self> {
        let key = Key::new("time");
        let max_step = raw.max_step.as_ref().map(|n| numbers.positive(n, &key.at("max_step")));
        let cfl = raw
            .cfl
            .as_ref()
            .map(|n| numbers.between(n, &key.at("cfl"), 0.001, MAX_CFL))
            .transpose()?;
        let time = Self {
            end: numbers.positive(&raw.end, &key.at("end"))?,
            fps: numbers.positive(&raw.fps, &key.at("fps"))?,
            max_step: max_step.transpose()?.unwrap_or(f64::INFINITY),
            cfl: cfl.unwrap_or(1.0),
            crossing: cfl.unwrap_or(MAX_CFL),
        };
        let message = format!("`end` × `fps` is over {MAX_FRAMES} frames; lower one of them");
        key.at("end").require(time.end * time.fps <= MAX_FRAMES, message)?;
        let message = "this would take over a billion steps to reach `end`; raise it";
        key.at("max_step").require(time.end / time.max_step <= 1e9, message)?;
        Ok(time)
    }

    /// The number of the last frame, which is at `end` whether or not that is a frame time.
    pub fn last_frame(&self) -> u32 {
        ((self.end * self.fps - 1e-6).ceil() as u32).max(1)
    }

    /// `time` without the rounding of the arithmetic that gave it, so that two moments which were
    /// meant to be one leave no sliver of a step between them.
    pub(super) fn tidy(&self, time: f64) -> f64 {
        let frames = [(time * self.fps).round() as u32, self.last_frame()]
            .map(|frame| self.frame_time(frame));
        let frame = frames.into_iter().find(|frame| (frame - time).abs() < 1e-9 * self.end);
        frame.unwrap_or_else(|| format!("{time:.11e}").parse().unwrap_or(time))
    }

    /// The number of the first frame after `time`, which is past the last if there is none.
    fn frame_after(&self, time: f64) -> u32 {
        let near = ((time * self.fps) as u32).saturating_sub(1);
        (near..=self.last_frame())
            .find(|&frame| self.frame_time(frame) > time)
            .unwrap_or(self.last_frame() + 1)
    }

    /// The time of the first frame after `time`. No step may pass it.
    pub fn next_frame_time(&self, time: f64) -> f64 {
        self.frame_time(self.frame_after(time))
    }

    /// The number of the frame that is at `time`, if there is one.
    pub fn frame_at(&self, time: f64) -> Option<u32> {
        self.frame_after(time).checked_sub(1).filter(|&frame| self.frame_time(frame) == time)
    }

    pub fn is_over(&self, time: f64) -> bool {
        time >= self.end
    }

    pub fn frame_time(&self, frame: u32) -> f64 {
        if frame >= self.last_frame() { self.end } else { f64::from(frame) / self.fps }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    pub kind: SolverKind,
    pub tolerance: f64,
    pub max_iterations: Option<u32>,
    pub advection: Advection,
}

impl Solver {
    pub(super) fn read(raw: &file::Solver, numbers: &Numbers) -> Checked<Self> {
        let key = Key::new("solver");
        let limit = |n| numbers.whole(n, &key.at("max_iterations"), 1, 1_000_000);
        Ok(Self {
            kind: raw.kind,
            // The solver works in single precision.
            tolerance: numbers.between(&raw.tolerance, &key.at("tolerance"), 1e-6, 0.1)?,
            max_iterations: raw.max_iterations.as_ref().map(limit).transpose()?,
            advection: raw.advection,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Lagrangian {
    pub scheme: Scheme,
    pub remesh: bool,
    pub sound_speed: Option<f64>,
    /// From 0, the paper's rule in time, to 1.
    pub damping: f64,
}

impl Lagrangian {
    pub(super) fn read(raw: &file::Lagrangian, numbers: &Numbers) -> Checked<Self> {
        let key = Key::new("lagrangian");
        let speed = raw.sound_speed.as_ref().map(|n| numbers.positive(n, &key.at("sound_speed")));
        Ok(Self {
            scheme: raw.scheme,
            remesh: raw.remesh,
            sound_speed: speed.transpose()?,
            damping: numbers.between(&raw.damping, &key.at("damping"), 0.0, 1.0)?,
        })
    }
}

/// The stress `σ − p I` that the surroundings put on the free surface.
#[derive(Clone, Debug)]
pub(crate) struct Traction {
    pub pressure: Expression,
    /// `σ`, in the order xx, yy, zz, yz, xz, xy.
    pub stress: Vec<Expression>,
    /// The parts of those formulas that depend on the time alone.
    pub(super) signals: Vec<Signal>,
}

impl Traction {
    /// The time within a `span` at which to take it, so that it has the value that is `wanted` of a signal. It is `None` if
    /// the span's end will do.
    pub fn time_of(&self, wanted: impl Fn(&Signal) -> f64, span: [f64; 2]) -> Option<f64> {
        self.signals.iter().find_map(|signal| signal.time_of(wanted(signal), span))
    }

    pub(super) fn read(
        raw: &file::Surface,
        numbers: &Numbers,
        domain: &Domain,
        time: &Time,
    ) -> Checked<Self> {
        let key = Key::new("surface");
        let formula = |number: Option<&Number>, key: Key| {
            let formula = numbers.formula(number.unwrap_or(&Number::default()), &key)?;
            require_everywhere(domain, &key, "finite", |p| formula.at(p, 0.0).is_finite())?;
            Ok(formula)
        };
        let parts =
            raw.stress.as_ref().map_or([&None; 6], |s| [&s.xx, &s.yy, &s.zz, &s.yz, &s.xz, &s.xy]);
        let stress = ["xx", "yy", "zz", "yz", "xz", "xy"].iter().zip(parts).map(|(name, part)| {
            let key = key.at("stress").at(name);
            let exists = numbers.dimension == 3 || !name.contains('z') || part.is_none();
            key.require(exists, "a 2D scene has no `z`")?;
            formula(part.as_ref(), key)
        });
        let stress: Vec<Expression> = stress.collect::<Checked<_>>()?;
        let pressure = formula(raw.pressure.as_ref(), key.at("pressure"))?;
        let parts = stress.iter().chain([&pressure]).flat_map(Expression::parts_in_time);
        // A part may be infinite where the whole is not.
        let signals = parts
            .filter_map(|part| Signal::new(&part, [0.0, time.end], time.fps, f64::is_finite).ok());
        Ok(Self { signals: signals.collect(), stress, pressure })
    }
}
