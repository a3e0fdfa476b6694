//! The figures of the history table.

use glam::{DVec3, Vec4Swizzles};

use super::Liquid;
use super::solids::Solids;
use super::tiles::{Tiles, Total};
use super::units::Units;
use super::weights::Weights;
use crate::gpu::{GpuError, bind};
use crate::measurements::{Load, Measurements, ProbeReading};
use crate::scene::Scene;

/// Rows of the band's tallies. Row 0 is for the liquid as a whole.
pub(super) const OUTFLOW_ROW: usize = 1;
pub(super) const FIRST_PROBE_ROW: usize = 2;
/// A probe with less than this share of a cell is empty.
const TRACE: f64 = 1e-4;

pub(super) struct Reading {
    /// Without the figures that depend on earlier steps.
    pub measurements: Measurements,
    /// The greatest speed of any liquid, slivers included, in m/s.
    pub speed: f64,
    /// What left through open walls in the last step that moved the surface.
    pub outflow: f64,
    pub is_finite: bool,
}

/// `pascals` is the pressure that 1 in the solver's units stands for, if the solve found pressures.
pub(super) fn read(
    band: &Tiles,
    (liquid, weights, solids): (&Liquid, &Weights, &Solids),
    (scene, units): (&Scene, &Units),
    pascals: Option<f64>,
) -> Result<Reading, GpuError> {
    let Weights { liquid_face, liquid_edge, mobility, .. } = weights;
    let Solids { solid, fluid_face, .. } = solids;
    let (surface, plane) = (&liquid.surface.level_set, &liquid.surface.plane);
    let (centre, normal) = (&liquid.velocity.centre, &liquid.stress.normal);
    let fields = bind![
        surface,
        plane,
        solid,
        centre,
        normal,
        liquid_edge,
        liquid_face,
        fluid_face,
        mobility
    ];
    let [] = band.tally("measure", 0, fields);
    for index in 0..scene.probes.len() {
        let [] = band.tally("probe", FIRST_PROBE_ROW + index, fields);
    }
    let first_solid_row = FIRST_PROBE_ROW + scene.probes.len();
    let stresses = bind![tangential = liquid.stress.tangential, material = weights.material];
    for row in (first_solid_row..).take(scene.named_solids().count()) {
        let [] = band.tally("force_on_solid", row, &[&fields[..], stresses].concat());
    }
    let totals = band.totals()?;

    let (cell, cell_volume) = (units.cell, scene.domain.cell_volume());
    let flat = |v: DVec3| (v * band.layout.axes().as_dvec3()).to_array();
    let centroid = |total: &Total| {
        (total.sum.w > TRACE).then(|| flat(units.metres(total.sum.xyz() / total.sum.w)))
    };
    let probe = |total: &Total| {
        let mean = (total.sum.w > TRACE).then(|| total.more / total.sum.w);
        ProbeReading {
            volume: mean.map_or(0.0, |_| total.sum.w * cell_volume),
            centroid: centroid(total),
            velocity: mean.map(|mean| flat(mean.xyz() * cell)),
            pressure: mean.zip(pascals).map(|(mean, pascals)| mean.w * pascals),
        }
    };
    let load = |total: &Total| {
        let [force, torque] =
            [total.sum.xyz() * cell_volume / cell, total.more.xyz() * cell_volume];
        pascals
            .map(|pascals| Load { force: flat(force * pascals), torque: (torque * pascals).into() })
    };
    let whole = &totals[0];
    let corners = [-whole.crest.xyz(), whole.peak.xyz()];
    let speed = whole.crest.w.max(0.0) * cell;
    let measurements = Measurements {
        volume: whole.sum.w * cell_volume,
        // A thread may be too thin to have any cell that is half full.
        max_speed: if whole.peak.w >= 0.0 { whole.peak.w * cell } else { speed },
        kinetic_energy: whole.more.x * units.density * cell_volume * cell * cell,
        centroid: centroid(whole),
        extent: (corners[0].x <= corners[1].x)
            .then(|| corners.map(|corner| flat(units.metres(corner)))),
        probes: totals[FIRST_PROBE_ROW..first_solid_row].iter().map(probe).collect(),
        loads: totals[first_solid_row..].iter().map(load).collect(),
        ..Measurements::default()
    };
    let is_finite = whole.more.y == 0.0 && whole.sum.is_finite() && whole.more.is_finite();
    Ok(Reading { measurements, speed, outflow: totals[OUTFLOW_ROW].sum.x * cell_volume, is_finite })
}
