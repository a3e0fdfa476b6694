//! The figures of the history table.

use glam::DVec3;

use super::probes::{self, Probes};
use crate::gpu::{Engine, Field, GpuError, bind};
use crate::grid::solids::Solids;
use crate::grid::state::State;
use crate::grid::stokes::Weights;
use crate::grid::storage::{Fields, Span, Tiles, Total, Units, switch};
use crate::grid::stride::Stride;
use crate::grid::surface::volume::{OUTFLOW_ROW, SWALLOWED_ROW};
use crate::grid::tracers::{Tracer, tracers};
use crate::measurements::{Audit, Load, Measurements, ProbeReading};
use crate::pace::last_moment;
use crate::rigid::{self, Body};
use crate::scene::Scene;

/// The band's reductions have three rows for the liquid as a whole, two for what leaves, and one for
/// each named solid that is not free and each share of a material.
const WHOLE_ROW: usize = 0;
const AUDIT_ROW: usize = SWALLOWED_ROW + 1;
const STRIDE_ROW: usize = AUDIT_ROW + 1;
const FIRST_SOLID_ROW: usize = STRIDE_ROW + 1;
/// A probe with less than this share of a cell is empty.
const TRACE: f64 = 1e-4;

pub(crate) fn rows(scene: &Scene) -> usize {
    first_material_row(scene) + tracers(scene).iter().filter(|it| it.is_share()).count()
}

fn first_material_row(scene: &Scene) -> usize {
    FIRST_SOLID_ROW + driven(scene).count()
}

/// The numbers of the named solids that are not free. A free one's load comes from the solve.
fn driven(scene: &Scene) -> impl Iterator<Item = usize> {
    scene.named_solids().map(|(index, _)| index).filter(|&index| scene.solids[index].free.is_none())
}

pub(crate) struct Reading {
    /// Without the figures that depend on earlier steps.
    pub measurements: Measurements,
    /// The greatest speed of any liquid, slivers included, or of any free solid, in m/s.
    pub speed: f64,
    pub stride: Stride,
    /// What left through open walls, drains and suction in the last step that moved the surface.
    pub outflow: f64,
    /// The kinetic energy of the difference between the velocity and what was expected of it, in joules. Then the same
    /// for the product of that difference and the last step's.
    pub unforeseen: [f64; 2],
    /// The greatest distance of any liquid from a wall or a solid that holds it back, in metres.
    pub depth: f64,
    pub is_finite: bool,
}

pub(crate) fn read(
    (band, probes): (&Tiles, &mut Probes),
    (state, weights, solids): (&State, &Weights, &Solids),
    last_surprise: &Field,
    bodies: &[Body],
    (scene, units, tracers): (&Scene, &Units, &[Tracer]),
    span: Span,
) -> Result<Reading, GpuError> {
    let fields = [state.named(), weights.named(), solids.named()].map(|it| it.bindings()).concat();
    let solid_rows = FIRST_SOLID_ROW..first_material_row(scene);
    probes.begin(band, &fields);
    let [] = band.reduce("measure", WHOLE_ROW, &[&fields[..], bind![last_surprise]].concat());
    let [] = band.reduce("audit", AUDIT_ROW, &fields);
    let [] = band.reduce("measure_stride", STRIDE_ROW, &fields);
    for row in solid_rows.clone() {
        let [] = band.reduce("force_on_solid", row, &fields);
    }
    let shares = tracers.iter().filter(|it| it.is_share());
    let shares = shares.filter_map(|it| state.liquid.tracers.get(it.name));
    for (tracer, row) in shares.zip(solid_rows.end..) {
        let [] = band.reduce("tracer_content", row, &[&fields[..], bind![tracer]].concat());
    }
    let (totals, of_probes) = band.totals_with(probes.partials())?;

    let si = Conversion {
        engine: band.engine(),
        units,
        axes: band.layout.axes().as_dvec3(),
        cell_volume: scene.domain.cell_volume(),
        pascals: span.pascals(units),
    };
    let mut reading = si.whole(&totals[WHOLE_ROW]);
    let gravity = scene.gravity.at(last_moment(span.times()));
    reading.measurements.audit = Some(si.audit([&totals[WHOLE_ROW], &totals[AUDIT_ROW]], gravity));
    let worst = |name| si.scalar(name, &totals[AUDIT_ROW].max_a).max(0.0);
    reading.depth = worst("worst.depth") * units.cell;
    reading.stride = si.stride(&totals[STRIDE_ROW], rigid::speed(scene, bodies));
    reading.is_finite &= worst("worst.not_finite") == 0.0;
    reading.measurements.probes =
        probes.totals(&of_probes).iter().map(|total| si.probe(total)).collect();
    let volumes = totals[solid_rows.end..].iter().map(|total| total.sum_a[0] * si.cell_volume);
    reading.measurements.material_volumes = match Vec::from_iter(volumes)[..] {
        [second] => vec![(reading.measurements.volume - second).max(0.0), second],
        ref all => all.to_vec(),
    };
    let mut loads = totals[solid_rows].iter().map(|total| si.load(total));
    let load = |(index, _)| match bodies.iter().find(|body| body.solid == index) {
        Some(body) => si.pascals.map(|_| body.load()),
        None => loads.next().flatten(),
    };
    reading.measurements.loads = scene.named_solids().map(load).collect();
    reading.measurements.free_solids = bodies.iter().map(|body| body.reading(scene)).collect();
    reading.is_finite &= bodies.iter().all(|body| body.twist().iter().all(|it| it.is_finite()));
    reading.speed = reading.speed.max(rigid::speed(scene, bodies));
    let swallowed = if scene.has_suction() { totals[SWALLOWED_ROW].sum_a[0] } else { 0.0 };
    let drained = if scene.has_exits() { totals[OUTFLOW_ROW].sum_a[0] } else { 0.0 };
    reading.outflow = (drained + swallowed) * si.cell_volume;
    Ok(reading)
}

/// From the totals of `shaders/readout/measure.wgsl` to SI units.
struct Conversion<'a> {
    engine: &'a Engine,
    units: &'a Units,
    axes: DVec3,
    cell_volume: f64,
    /// The pressure that 1 stands for, if the solve found pressures.
    pascals: Option<f64>,
}

impl Conversion<'_> {
    fn scalar(&self, name: &str, lanes: &[f64; 4]) -> f64 {
        self.engine.channel(name).scalar(lanes)
    }

    fn vector(&self, name: &str, lanes: &[f64; 4]) -> DVec3 {
        self.engine.channel(name).get(lanes).into()
    }

    /// With `z` at 0 in 2D.
    fn flat(&self, vector: DVec3) -> [f64; 3] {
        (vector * self.axes).into()
    }

    /// The volume in cells, and its centre if there is any.
    fn moments(&self, total: &Total) -> (f64, Option<[f64; 3]>) {
        let volume = self.scalar("moments.volume", &total.sum_a);
        let centre = self.units.metres(self.vector("moments.position", &total.sum_a) / volume);
        (volume, (volume > TRACE).then(|| self.flat(centre)))
    }

    fn whole(&self, total: &Total) -> Reading {
        let (&Units { cell, density, .. }, (volume, centroid)) = (self.units, self.moments(total));
        let corners = [
            -self.vector("low_reach.negated_corner", &total.max_b),
            self.vector("high_reach.corner", &total.max_a),
        ];
        let speed = self.scalar("low_reach.any_speed", &total.max_b).max(0.0) * cell;
        let bulk_speed = self.scalar("high_reach.speed", &total.max_a);
        let joules =
            |name| self.scalar(name, &total.sum_b) * density * self.cell_volume * cell * cell;
        let measurements = Measurements {
            volume: volume * self.cell_volume,
            // A thread may be too thin to have any cell that is half full.
            max_speed: if bulk_speed >= 0.0 { bulk_speed * cell } else { speed },
            kinetic_energy: joules("energy.kinetic"),
            centroid,
            extent: (corners[0].x <= corners[1].x)
                .then(|| corners.map(|corner| self.flat(self.units.metres(corner)))),
            ..Measurements::default()
        };
        let is_finite = total.sum_a.iter().chain(&total.sum_b).all(|sum| sum.is_finite());
        let unforeseen = ["energy.unforeseen", "energy.repeated"].map(joules);
        Reading {
            measurements,
            speed,
            stride: Stride::default(),
            outflow: 0.0,
            unforeseen,
            depth: 0.0,
            is_finite,
        }
    }

    /// Its pieces are yet to be counted.
    fn audit(&self, [whole, own]: [&Total; 2], gravity: DVec3) -> Audit {
        let &Units { cell, density, origin, .. } = self.units;
        let kilograms = density * self.cell_volume;
        let momentum = self.vector("linear_sums.momentum", &own.sum_a) * kilograms * cell;
        let moment = self.vector("angular_sums.momentum", &own.sum_b) * kilograms * cell * cell;
        let arm = self.moments(whole).1.map_or(DVec3::ZERO, |it| DVec3::from(it) - origin);
        let from_corner = self.scalar("angular_sums.potential_energy", &own.sum_b) * cell * cell;
        let at_corner = -self.scalar("energy.mass", &whole.sum_b) * gravity.dot(origin);
        Audit {
            momentum: self.flat(momentum),
            angular_momentum: (moment - (arm * self.axes).cross(momentum)).into(),
            potential_energy: (from_corner + at_corner) * kilograms,
            surface_area: self.scalar("linear_sums.area", &own.sum_a) * self.cell_volume / cell,
            pieces: 0,
        }
    }

    /// `pushing` is the greatest speed of a free solid.
    fn stride(&self, total: &Total, pushing: f64) -> Stride {
        let [bending, moving] =
            ["stride.bending", "stride.moving"].map(|name| self.scalar(name, &total.sum_a));
        Stride {
            crossing: self.scalar("stride.crossing", &total.max_a) * self.units.cell,
            stiff_crossing: self.scalar("stride.stiff_crossing", &total.max_a).max(0.0)
                * self.units.cell,
            pushing,
            bending: (bending / moving.max(f64::MIN_POSITIVE)).sqrt(),
        }
    }

    fn probe(&self, total: &Total) -> ProbeReading {
        let (volume, centroid) = self.moments(total);
        let mean = centroid.map(|_| total.sum_b.map(|sum| sum / volume));
        ProbeReading {
            volume: centroid.map_or(0.0, |_| volume * self.cell_volume),
            centroid,
            velocity: mean
                .map(|mean| self.flat(self.vector("flow_sums.velocity", &mean) * self.units.cell)),
            pressure: mean
                .zip(self.pascals)
                .map(|(mean, pascals)| self.scalar("flow_sums.pressure", &mean) * pascals),
        }
    }

    fn load(&self, total: &Total) -> Option<Load> {
        let [force, torque] =
            [total.sum_a, total.sum_b].map(|sum| self.vector("vector", &sum) * self.cell_volume);
        let pascals = self.pascals?;
        Some(Load {
            force: self.flat(force / self.units.cell * pascals),
            torque: (torque * pascals).into(),
        })
    }
}

/// The scene's probes and named solids, as parts for the shaders.
pub(crate) fn wgsl(scene: &Scene) -> String {
    let solids = switch(driven(scene).map(|index| format!("{index}u")), "0u");
    format!(
        "{}#part named_solids\nconst FIRST_SOLID_ROW = {FIRST_SOLID_ROW}u;\nfn named_body(number: u32) -> u32 {solids}",
        probes::wgsl(scene)
    )
}
