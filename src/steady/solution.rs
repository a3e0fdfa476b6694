//! What is measured of a solution.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::entries::{Entries, Nodal};
use super::equations::Equations;
use super::error::Cause;
use super::modes::Mode;
use super::reactions;
use super::sampler::Sampler;
use super::scales::Scales;
use super::surface;
use super::terms::Context;
use crate::fem::{Cell, Extra, Fields, Side};
use crate::geometry::Bounds;
use crate::scene::steady::Kind;
use crate::scene::{AXES, SteadyScene};

type Results = Vec<(String, f64)>;

pub(crate) struct Solution {
    pub fields: Arc<Fields>,
    /// The nodes of the free surfaces and the interfaces, in order along them in 2D.
    pub surface: Vec<DVec3>,
    /// By name. Every solution of a scene has the same names.
    pub results: Results,
    /// The walls' loads, the probes and the modes, which the history has after all else. NaN stands for none.
    pub readings: Results,
}

impl Solution {
    pub(super) fn new(
        equations: &Equations,
        context: &Context,
        state: &[f64],
        modes: &[Mode],
    ) -> Result<Self, Cause> {
        let (Equations { scene, entries, .. }, mesh) = (equations, &equations.mesh(state));
        let scales = equations.scales(context, state);
        let mut sampler =
            Sampler { scene, entries, setup: &context.setup, mesh, state: state.into() };
        sampler.check_anchors(scales)?;
        sampler.level_pressures(scales)?;
        let loads = reactions::loads(&sampler, &equations.loads, context)?;
        if scene.is_at_rest {
            sampler.come_to_rest();
        }
        Ok(Self::measured(&sampler, &loads, modes))
    }

    /// Of the starting mesh, with nothing solved.
    pub(super) fn blank(scene: &SteadyScene) -> Self {
        let (entries, SteadyScene { setup, mesh, .. }) = (&Entries::new(scene), scene);
        let sampler =
            Sampler { scene, entries, setup, mesh, state: entries.unknowns.values.clone() };
        Self::measured(&sampler, &vec![reactions::Load::default(); setup.boundaries.len()], &[])
    }

    fn measured(sampler: &Sampler, loads: &[reactions::Load], modes: &[Mode]) -> Self {
        let &Sampler { scene, mesh, .. } = sampler;
        let (mut readings, mut fields) = (sampler.on_walls(loads), sampler.fields());
        readings.extend(sampler.probes(&fields));
        readings.extend(sampler.add_modes(modes, &mut fields));

        let is_surface =
            |(boundary, _): &&(usize, Side)| scene.setup.boundaries[*boundary].kind.is_surface();
        let sides: Vec<&Side> =
            scene.outline.sides.iter().filter(is_surface).map(|(_, side)| side).collect();
        let surface: Vec<DVec3> =
            surface::nodes(mesh, &sides).into_iter().map(|node| mesh.points[node]).collect();
        let mut results = sampler.totals();
        if !surface.is_empty() {
            let Bounds { min, max } = surface.iter().copied().collect();
            for (axis, name) in AXES.iter().enumerate().take(mesh.dimension) {
                results.extend([
                    (format!("min_{name}"), min[axis]),
                    (format!("max_{name}"), max[axis]),
                ]);
            }
        }
        let shape = surface::deformation(mesh, &sides).into_iter().flatten();
        results.extend(["deformation", "angle"].map(String::from).into_iter().zip(shape));
        results.extend(sampler.by_region());
        results
            .extend((0..mesh.boundaries.len()).flat_map(|boundary| sampler.on_boundary(boundary)));
        Self { fields: fields.into(), surface, results, readings }
    }

    pub fn figures(&self) -> impl Iterator<Item = &(String, f64)> + Clone {
        self.results.iter().chain(&self.readings)
    }

    /// NaN if there is no such result.
    pub fn result(&self, name: &str) -> f64 {
        self.figures().find(|result| result.0 == name).map_or(f64::NAN, |result| result.1)
    }
}

impl Sampler<'_> {
    fn fields(&self) -> Fields {
        let value = |cell: &Cell, local: usize| {
            (self.velocity(cell.nodes[local]), self.pressure(cell, cell.shape.node(local)))
        };
        let properties = |cell: usize| {
            let cell = &self.mesh.cells[cell];
            let density = self.setup.regions[cell.region].liquid.map_or(0.0, |it| it.density);
            (density, self.viscosity(cell, cell.shape.centre()))
        };
        let mut fields = Fields::new(self.mesh, value, properties);
        if !self.entries.headings.is_empty() {
            let rates = self
                .at_points(&fields, |cell, local| self.shear_rate(cell, cell.shape.node(local)));
            fields.extras.push(("shear_rate".into(), Extra::Scalars(rates)));
        }
        fields
    }

    /// `value(cell, place in it)` at each point of `fields`.
    fn at_points<T>(&self, fields: &Fields, value: impl Fn(&Cell, usize) -> T) -> Vec<T> {
        fields.sources.iter().map(|&[cell, local]| value(&self.mesh.cells[cell], local)).collect()
    }

    /// Puts their shapes in `fields`, and returns their rates.
    fn add_modes(&self, modes: &[Mode], fields: &mut Fields) -> Results {
        let mut results = Vec::new();
        for index in 0..self.scene.modes {
            let (mode, number) = (modes.get(index), index + 1);
            let [column, field] = match index {
                0 => [String::new(), "mode".into()],
                _ => [format!("mode.{number}."), format!("mode_{number}")],
            };
            let rates = mode.map_or(DVec2::NAN, |it| DVec2::new(it.growth_rate, it.frequency));
            results.extend([
                (format!("{column}growth_rate"), rates.x),
                (format!("{column}frequency"), rates.y),
            ]);
            for (state, part) in mode.iter().flat_map(|it| &it.shape).zip(["", "_imaginary"]) {
                let own = Sampler { state: state.clone(), ..*self };
                let vectors = |of: Nodal| {
                    Extra::Vectors(
                        self.at_points(fields, |cell, local| of.at(state, cell.nodes[local])),
                    )
                };
                let pressure = self
                    .at_points(fields, |cell, local| own.pressure(cell, cell.shape.node(local)));
                let extras = [
                    ("displacement", vectors(self.entries.position)),
                    ("velocity", vectors(self.entries.velocity)),
                    ("pressure", Extra::Scalars(pressure)),
                ];
                fields
                    .extras
                    .extend(extras.map(|(name, values)| (format!("{field}_{name}{part}"), values)));
            }
        }
        results
    }

    fn probes(&self, fields: &Fields) -> Results {
        let mut results = Vec::new();
        for (name, point) in &self.setup.probes {
            let (velocity, pressure) = fields.at(*point).unwrap_or((DVec3::NAN, f64::NAN));
            let axes = AXES.iter().enumerate().take(self.mesh.dimension);
            results
                .extend(axes.map(|(axis, own)| (format!("{name}.velocity_{own}"), velocity[axis])));
            results.push((format!("{name}.pressure"), pressure));
        }
        results
    }

    fn on_walls(&self, loads: &[reactions::Load]) -> Results {
        let (mut results, dimension) = (Vec::new(), self.mesh.dimension);
        let walls = self.mesh.boundaries.iter().zip(loads).zip(&self.setup.boundaries);
        for ((name, load), _) in
            walls.filter(|(_, it)| it.kind.is_wall() && !self.entries.pressure.is_empty())
        {
            let forces = (0..dimension).map(|axis| ("force", axis, load.force[axis]));
            let torques = (if dimension == 2 { 2 } else { 0 }..3)
                .map(|axis| ("torque", axis, load.torque[axis]));
            results.extend(forces.chain(torques).map(|(what, axis, value)| {
                (format!("boundary.{name}.{what}_{}", AXES[axis]), value)
            }));
        }
        results
    }

    fn totals(&self) -> Results {
        let (mesh, regions) = (self.mesh, &self.setup.regions);
        let is_dry = regions.iter().all(|region| region.liquid.is_none());
        let counted =
            (0..regions.len()).filter(|&region| is_dry || regions[region].liquid.is_some());
        vec![
            ("volume".into(), counted.map(|region| mesh.region_volume(region)).sum()),
            ("max_speed".into(), Scales::greatest(self.scene, self.entries, &self.state).speed),
            (
                "mesh_quality".into(),
                mesh.cells.iter().map(|cell| mesh.soundness(cell)).fold(1.0, f64::min),
            ),
        ]
    }

    fn by_region(&self) -> Results {
        let mut results = Vec::new();
        for (region, name) in self.mesh.regions.iter().enumerate() {
            let mut add =
                |what: &str, value| results.push((format!("region.{name}.{what}"), value));
            if self.mesh.regions.len() > 1 {
                add("volume", self.mesh.region_volume(region));
            }
            if self.setup.regions[region].liquid.is_some() {
                add("pressure", self.mean(&[region], |cell, at, _| self.pressure(cell, at)));
            }
            self.entries
                .aspects
                .get(&region)
                .into_iter()
                .for_each(|&entry| add("aspect", self.state[entry]));
        }
        results
    }

    fn on_boundary(&self, boundary: usize) -> Results {
        let (own, is_own) = (&self.setup.boundaries[boundary], |own, _: &Side| own == boundary);
        let named = |what: &str, value| {
            (format!("boundary.{}.{what}", self.mesh.boundaries[boundary]), value)
        };
        let area = || self.over_sides(is_own, |_, _, _, _| 1.0);
        let holds =
            self.entries.holds.get(&boundary).filter(|_| own.center.is_some_and(|it| it.is_given));
        let holds = holds.into_iter().flatten().zip(AXES);
        let mut results: Results = holds
            .map(|(&entry, axis)| named(&format!("force_{axis}"), self.state[entry] * area()))
            .collect();
        if matches!(own.kind, Kind::Inflow | Kind::Outflow | Kind::Periodic) {
            let pressure = |side: &Side, at, _, _| {
                self.pressure(
                    &Cell { shape: side.shape, nodes: side.nodes.clone(), region: side.region },
                    at,
                )
            };
            results.push(named(
                "flux",
                self.over_sides(is_own, |_, _, velocity, normal| velocity.dot(normal)),
            ));
            results.push(named("pressure", self.over_sides(is_own, pressure) / area()));
        }
        results
    }
}
