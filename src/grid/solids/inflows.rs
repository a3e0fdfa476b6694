//! Inflows as the kernels see them.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::gpu::uniform;
use crate::grid::storage::{Block, Layout, Units, vector};
use crate::scene::{Inflow, Mouth};

/// How far the tube goes beyond any wall that the mouth is set in, in cells: past every cell that the
/// wall cuts.
const TUBE_CLEARANCE: f64 = 1.5;
/// How far from its tube an inflow's fields are renewed, in cells. The surface's stencils reach that far.
const SURROUNDINGS: f64 = 3.0;
/// Room for the rounding to cells, and for a mouth that moves up to two cells in the step.
const STILL_MARGIN: f64 = 1.0;
const MOVING_MARGIN: f64 = 3.0;
/// The wobble's longest wave, in diameters of jet. That is long enough for a jet to follow as a whole.
const WOBBLE_WAVELENGTH: f64 = 20.0;
/// About √2 times 3, so that two signals of three waves each make a vector no longer than 1.
const WOBBLE_SCALE: f64 = 4.25;

uniform! {
    struct Nozzle {
        /// The middle of the mouth.
        centre: [f32; 4],
        /// Where that was at time 0, and the quaternion that turns the nozzle back to as it was then.
        first_centre: [f32; 4],
        unturn: [f32; 4],
        /// The way that the plug faces.
        direction: [f32; 4],
        /// The way that the liquid leaves, which wobbles, and two unit vectors across that.
        flow: [f32; 4],
        first: [f32; 4],
        second: [f32; 4],
        /// Of the mouth itself, at the end of the step and over it.
        velocity: [f32; 3],
        /// The jet's speed at the end of the step, over `speed`.
        surge: f32,
        spin: [f32; 4],
        mean_velocity: [f32; 4],
        mean_spin: [f32; 4],
        radius: f32,
        /// The mean over the step, which is 0 unless it is running.
        speed: f32,
        /// How far ahead of the mouth the tube goes.
        reach: f32,
        /// The length of jet poured so far.
        poured: f32,
    }
}

impl Nozzle {
    /// Inflow number `index` as it pours from `start`, and where it is at `end`.
    pub fn new(
        inflow: &Inflow,
        index: usize,
        units: &Units,
        dimension: usize,
        span @ [start, end]: [f64; 2],
    ) -> Self {
        let (poured, speed) = (inflow.poured(start), inflow.speed_over(span));
        let [velocity, spin] = inflow.motion.last_twist(span);
        let [mean_velocity, mean_spin] = inflow.motion.twist(start.midpoint(end));
        let Mouth { center, direction, across: [first, second] } = inflow.mouth(end);
        let wobble = wobble(poured / (2.0 * inflow.radius), index);
        let sideways =
            first * wobble[0] + if dimension == 3 { second * wobble[1] } else { DVec3::ZERO };
        let flow = (direction + inflow.wobble * sideways).normalize();
        let first = first.reject_from_normalized(flow).normalize();
        let at_first = inflow.motion.pose(0.0);
        let cells = |metres: f64| (metres / units.cell) as f32;
        Self {
            centre: vector(units.cells(center)),
            first_centre: vector(units.cells(at_first.pivot)),
            unturn: (at_first.unturn.inverse() * inflow.motion.pose(end).unturn).as_quat().into(),
            direction: vector(direction),
            flow: vector(flow),
            first: vector(first),
            second: vector(flow.cross(first)),
            velocity: (velocity / units.cell).as_vec3().into(),
            surge: if speed > 0.0 { (inflow.last_speed(span) / speed) as f32 } else { 0.0 },
            spin: vector(spin),
            mean_velocity: vector(mean_velocity / units.cell),
            mean_spin: vector(mean_spin),
            radius: cells(inflow.radius),
            speed: cells(speed),
            reach: cells(inflow.recess) + TUBE_CLEARANCE as f32,
            poured: cells(poured),
        }
    }
}

/// Two smooth signals within ±1 that never repeat, by the diameters of jet poured. Their phases are
/// fixed by the inflow's number, so a run can be repeated.
fn wobble(diameters: f64, index: usize) -> [f64; 2] {
    const GOLDEN: f64 = 1.618_033_988_749_895;
    [0, 1].map(|signal| {
        let wave = |harmonic: i32| {
            let phase = GOLDEN * (6 * index as i32 + 3 * signal + harmonic + 1).pow(2) as f64;
            (TAU * (diameters / WOBBLE_WAVELENGTH * GOLDEN.powi(harmonic) + phase)).sin()
        };
        (0..3).map(wave).sum::<f64>() / WOBBLE_SCALE
    })
}

/// The cells in which an inflow changes the solids' fields, in a step from `time`.
pub(crate) fn surroundings(inflow: &Inflow, units: &Units, layout: &Layout, time: f64) -> Block {
    let Mouth { center, direction, .. } = inflow.mouth(time);
    let centre = units.cells(center);
    let ahead = centre + direction * (inflow.recess / units.cell + SURROUNDINGS);
    let behind = centre - direction * SURROUNDINGS;
    let across = (1.0 - direction * direction).max(DVec3::ZERO).map(f64::sqrt);
    let margin = across * (inflow.radius / units.cell + SURROUNDINGS)
        + if inflow.motion.moves() { MOVING_MARGIN } else { STILL_MARGIN };
    Block {
        min: (ahead.min(behind) - margin).floor().as_ivec3() * layout.axes(),
        max: (ahead.max(behind) + margin).floor().as_ivec3() * layout.axes(),
    }
}
