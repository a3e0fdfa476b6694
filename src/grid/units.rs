//! The solver's units: lengths in cells, times in seconds, and densities as shares of the greatest.

use glam::{DVec3, IVec3};

use super::step::Span;
use crate::gpu::uniform;
use crate::pace::Pace;
use crate::scene::{Scene, Wall};

/// A wall that leaves less than this of the last row of cells is moved to the side of that row.
const SLIVER: f64 = 0.011;

uniform! {
    /// What is fixed for a run.
    struct Domain {
        origin: [f32; 4],
        size: [f32; 4],
        low_walls: [i32; 4],
        high_walls: [i32; 4],
        cell: f32,
        per_density: f32,
        has_tension: u32,
        /// The cosine of the walls' contact angle.
        wetting: f32,
    }
}

uniform! {
    /// What is fixed for a step.
    struct Clock {
        gravity: [f32; 4],
        dt: f32,
        /// At the end of the step.
        time: f32,
        /// The change of speed that a stress of 1 Pa causes; also α for a viscosity of 1 Pa s.
        per_pascal: f32,
        /// Turns the last step's stresses into this step's units.
        warmth: f32,
        /// 1, or 0 to start the solve from rest.
        guessing: f32,
        /// The share of a full cell's excess that it sheds in a second, and the most that it does.
        feedback: f32,
        most_feedback: f32,
        /// The step, as a share of the longest that surface tension allows.
        capillary: f32,
        nozzle_count: u32,
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    /// In metres.
    pub origin: DVec3,
    pub cell: f64,
    /// In kg/m³.
    pub density: f64,
    /// The domain, in cells.
    pub size: DVec3,
}

impl Units {
    pub fn of(scene: &Scene) -> Self {
        let domain = &scene.domain;
        let density = scene.range(|density, _| density)[1];
        Self { origin: domain.bounds.min, cell: domain.cell, density, size: size_in_cells(domain) }
    }

    pub fn cells(&self, metres: DVec3) -> DVec3 {
        (metres - self.origin) / self.cell
    }

    pub fn metres(&self, cells: DVec3) -> DVec3 {
        self.origin + cells * self.cell
    }

    /// See [`Clock::per_pascal`].
    pub fn per_pascal(&self, dt: f64) -> f64 {
        dt / (self.density * self.cell * self.cell)
    }

    pub fn domain(&self, scene: &Scene) -> Domain {
        let walls = |side: usize| {
            let kinds = scene.domain.walls.map(|walls| match walls[side] {
                Wall::NoSlip => 0,
                Wall::Slip => 1,
                Wall::Open => 2,
                Wall::Periodic => 3,
            });
            IVec3::from(kinds).extend(0).into()
        };
        Domain {
            origin: vector(self.origin),
            size: vector(self.size),
            low_walls: walls(0),
            high_walls: walls(1),
            cell: self.cell as f32,
            per_density: self.density.recip() as f32,
            has_tension: scene.has_tension().into(),
            wetting: wetting(scene.domain.contact_angle),
        }
    }

    pub(super) fn clock(&self, scene: &Scene, pace: &Pace, span: Span) -> Clock {
        let dt = span.dt();
        let per = |time: f64| if time > 0.0 { time.recip() } else { 0.0 };
        Clock {
            gravity: vector(scene.gravity.at(span.start.midpoint(span.end)) / self.cell),
            dt: dt as f32,
            time: span.end as f32,
            per_pascal: self.per_pascal(span.stress_time) as f32,
            warmth: (dt * per(span.last_dt)) as f32,
            guessing: f32::from(!span.is_cold),
            feedback: (0.25 * per(dt)) as f32,
            most_feedback: (0.05 * span.speed / self.cell) as f32,
            capillary: (dt / pace.capillary) as f32,
            nozzle_count: scene.inflows.len() as u32,
        }
    }
}

pub(super) fn size_in_cells(domain: &crate::scene::Domain) -> DVec3 {
    domain.cells().map(|n| if n.fract() < SLIVER { n.floor() } else { n })
}

pub(super) fn vector(v: DVec3) -> [f32; 4] {
    v.as_vec3().extend(0.0).into()
}

pub(super) fn wetting(contact_angle: Option<f64>) -> f32 {
    contact_angle.map_or(0.0, |degrees| degrees.to_radians().cos() as f32)
}
