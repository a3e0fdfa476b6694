//! Inflows as the kernels see them.

use std::f64::consts::TAU;

use glam::DVec3;

use super::layout::{Block, Layout};
use super::units::{Units, vector};
use crate::gpu::uniform;
use crate::scene::{Inflow, Mouth};

/// How deep the plug behind a mouth is, and how wide its lip, in cells. As in `shaders/inflow.wgsl`.
pub(crate) const PLUG: [f64; 2] = [3.5, 1.75];

uniform! {
    struct Nozzle {
        /// The middle of the mouth, and then the material's number.
        centre: [f32; 4],
        /// The way that the plug faces.
        direction: [f32; 4],
        /// The way that the liquid leaves, which wobbles, and two unit vectors across that.
        flow: [f32; 4],
        first: [f32; 4],
        second: [f32; 4],
        /// Of the mouth itself.
        velocity: [f32; 4],
        spin: [f32; 4],
        radius: f32,
        /// 0 unless it is running.
        speed: f32,
        /// How far ahead of the mouth the tube goes.
        reach: f32,
        /// The length of jet poured so far.
        poured: f32,
    }
}

impl Nozzle {
    /// Inflow number `index` as it pours from `start`, and where it is at `end`.
    pub(super) fn new(
        inflow: &Inflow,
        index: usize,
        units: &Units,
        dimension: usize,
        [start, end]: [f64; 2],
    ) -> Self {
        let (poured, [velocity, spin]) = (inflow.poured(start), inflow.motion.twist(end));
        let Mouth { center, direction, across: [first, second] } = inflow.mouth(end);
        let sway = sway(poured / (2.0 * inflow.radius), index);
        let sideways =
            first * sway[0] + if dimension == 3 { second * sway[1] } else { DVec3::ZERO };
        let flow = (direction + inflow.wobble * sideways).normalize();
        let first = first.reject_from_normalized(flow).normalize();
        let cells = |metres: f64| (metres / units.cell) as f32;
        Self {
            centre: units.cells(center).extend(inflow.material as f64).as_vec4().into(),
            direction: vector(direction),
            flow: vector(flow),
            first: vector(first),
            second: vector(flow.cross(first)),
            velocity: vector(velocity / units.cell),
            spin: vector(spin),
            radius: cells(inflow.radius),
            speed: cells(inflow.speed_over([start, end])),
            reach: cells(inflow.recess) + 1.5,
            poured: cells(poured),
        }
    }
}

/// Two smooth signals within ±1 that never repeat, by the diameters of jet poured. Their phases are
/// fixed by the inflow's number, so a run can be repeated.
fn sway(diameters: f64, index: usize) -> [f64; 2] {
    const GOLDEN: f64 = 1.618_033_988_749_895;
    [0, 1].map(|signal| {
        let wave = |harmonic: i32| {
            let phase = GOLDEN * (6 * index as i32 + 3 * signal + harmonic + 1).pow(2) as f64;
            (TAU * (diameters / 20.0 * GOLDEN.powi(harmonic) + phase)).sin()
        };
        (0..3).map(wave).sum::<f64>() / 4.25
    })
}

/// The cells in which an inflow changes the solids' fields, in a step from `time`.
pub(super) fn surroundings(inflow: &Inflow, units: &Units, layout: &Layout, time: f64) -> Block {
    let Mouth { center, direction, .. } = inflow.mouth(time);
    let centre = units.cells(center);
    let ahead = centre + direction * (inflow.recess / units.cell + 3.0);
    let behind = centre - direction * 3.0;
    let across = (1.0 - direction * direction).max(DVec3::ZERO).map(f64::sqrt);
    let margin =
        across * (inflow.radius / units.cell + 3.0) + if inflow.motion.moves() { 3.0 } else { 1.0 };
    Block {
        min: (ahead.min(behind) - margin).floor().as_ivec3() * layout.axes(),
        max: (ahead.max(behind) + margin).floor().as_ivec3() * layout.axes(),
    }
}
