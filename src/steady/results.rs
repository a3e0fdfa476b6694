//! What is measured of a solution.

use std::sync::Arc;

use glam::{DMat3, DVec3, Vec4Swizzles};

use super::entries::corners;
use super::equations::Equations;
use super::error::Cause;
use super::surface;
use super::terms::Context;
use crate::fem::{Cell, Fields, Mesh, Order, Rule, Side};
use crate::geometry::Bounds;
use crate::scene::AXES;
use crate::scene::steady::{Boundary, Closure, Kind};

/// The share of the flow across a sealed vessel's boundary that may go missing. Interpolating an
/// inflow's profile costs less than this.
const LEAK: f64 = 0.02;
/// A flux under this share of the speed's scale is no leak, or liquid at rest would fail on noise.
const FLUX_NOISE: f64 = 1e-9;

pub(crate) struct Solution {
    pub fields: Arc<Fields>,
    /// The nodes of the free surfaces and the interfaces, in order along them in 2D.
    pub surface: Vec<DVec3>,
    /// By name. Every solution of a scene has the same names.
    pub results: Vec<(String, f64)>,
    /// Whether what flow there is comes from the error of the elements.
    pub is_still: bool,
}

impl Solution {
    pub(super) fn new(
        equations: &Equations,
        context: &Context,
        state: &[f64],
    ) -> Result<Self, Cause> {
        let (scene, mesh) = (&*equations.scene, equations.mesh(state));
        let mut post = Postprocessor {
            equations,
            context,
            state,
            mesh: &mesh,
            levels: vec![0.0; mesh.regions.len()],
        };
        for body in (0..mesh.regions.len())
            .filter(|&body| scene.bodies.closures[body] == Closure::PressureDatum)
        {
            post.check_balance(body)?;
            post.levels[scene.bodies.vessels.root(body)] = post.mean_pressure(body);
        }
        let is_surface =
            |(boundary, _): &&(usize, Side)| scene.setup.boundaries[*boundary].kind.is_surface();
        let sides: Vec<&Side> =
            scene.outline.sides.iter().filter(is_surface).map(|(_, side)| side).collect();
        let surface: Vec<DVec3> =
            surface::nodes(&mesh, &sides).into_iter().map(|node| mesh.points[node]).collect();

        let mut results = post.totals();
        if !surface.is_empty() {
            let Bounds { min, max } = surface.iter().copied().collect();
            for (axis, name) in AXES.iter().enumerate().take(mesh.dimension) {
                results.extend([
                    (format!("min_{name}"), min[axis]),
                    (format!("max_{name}"), max[axis]),
                ]);
            }
        }
        let shape = surface::deformation(&mesh, &sides).into_iter().flatten();
        results.extend(["deformation", "angle"].map(String::from).into_iter().zip(shape));
        results.extend(post.by_region());
        results.extend((0..mesh.boundaries.len()).flat_map(|boundary| post.on_boundary(boundary)));
        let value = |cell: &Cell, local: usize| {
            (post.velocity(cell.nodes[local]), post.pressure(cell, cell.shape.node(local)))
        };
        let liquid = |cell: usize| context.setup.regions[mesh.cells[cell].region].liquid;
        let properties =
            |cell| liquid(cell).map_or((0.0, 0.0), |liquid| (liquid.density, liquid.viscosity));
        let is_still = !context.setup.boundaries.iter().any(Boundary::drives_flow);
        Ok(Self {
            fields: Fields::new(&mesh, value, properties).into(),
            surface,
            results,
            is_still,
        })
    }

    /// NaN if there is no such result.
    pub fn result(&self, name: &str) -> f64 {
        self.results.iter().find(|result| result.0 == name).map_or(f64::NAN, |result| result.1)
    }
}

struct Postprocessor<'a> {
    equations: &'a Equations,
    context: &'a Context,
    state: &'a [f64],
    mesh: &'a Mesh,
    /// What is taken off the pressure in each vessel.
    levels: Vec<f64>,
}

impl Postprocessor<'_> {
    fn velocity(&self, node: usize) -> DVec3 {
        self.equations.entries.velocity.at(self.state, node)
    }

    fn pressure(&self, cell: &Cell, at: DVec3) -> f64 {
        if self.context.setup.regions[cell.region].liquid.is_none() {
            return 0.0;
        }
        let (Equations { scene, entries, .. }, &Cell { shape, .. }) = (self.equations, cell);
        // The same point's place in the straight cell, as near as a side allows.
        let (straight, tangents) = self.mesh.place(shape, &cell.nodes[..shape.corners()], at);
        let bulge = self.mesh.place(shape, &cell.nodes, at).0 - straight;
        let unused = DVec3::from([0, 1, 2].map(|axis| f64::from(axis >= shape.dimension())));
        let metric = tangents.transpose() * tangents + DMat3::from_diagonal(unused);
        let shift = metric.inverse() * (tangents.transpose() * bulge);
        let terms = corners(scene, cell).zip(shape.basis(Order::Linear, at));
        let own = terms.map(|(corner, basis)| {
            self.state[entries.pressure[&corner]] * (basis.x + basis.yzw().dot(shift))
        });
        own.sum::<f64>() - self.levels[scene.bodies.vessels.root(cell.region)]
    }

    fn mean_pressure(&self, region: usize) -> f64 {
        let integral = |cell: &Cell| -> f64 {
            let points = Rule::over(cell.shape).points.into_iter();
            points
                .map(|(at, weight)| weight * self.mesh.jacobian(cell, at) * self.pressure(cell, at))
                .sum()
        };
        self.mesh.cells_of(region).map(integral).sum::<f64>() / self.mesh.region_volume(region)
    }

    /// The integral over `sides` of `integrand(side, at, velocity, unit normal)`.
    fn integral<'s>(
        &self,
        sides: impl Iterator<Item = &'s (usize, Side)>,
        integrand: impl Fn(&Side, DVec3, DVec3, DVec3) -> f64,
    ) -> f64 {
        let mut sum = 0.0;
        for (_, side) in sides {
            for (at, weight) in Rule::over(side.shape).points {
                let terms = side.nodes.iter().zip(side.shape.basis(Order::Quadratic, at));
                let velocity = terms.map(|(&node, basis)| self.velocity(node) * basis.x).sum();
                let (normal, area) = self.mesh.normal(side, at).normalize_and_length();
                sum += weight * area * integrand(side, at, velocity, normal);
            }
        }
        sum
    }

    /// The pressure datum takes the place of one continuity equation, which would hide a leak.
    fn check_balance(&self, body: usize) -> Result<(), Cause> {
        let scene = &*self.equations.scene;
        let is_own = |(_, side): &&(usize, Side)| {
            side.beyond.is_none()
                && scene.bodies.vessels.root(side.region) == scene.bodies.vessels.root(body)
        };
        let sides = || scene.outline.sides.iter().filter(is_own);
        let net = self.integral(sides(), |_, _, velocity, normal| velocity.dot(normal)).abs();
        let gross = self.integral(sides(), |_, _, velocity, _| velocity.length());
        let noise = FLUX_NOISE
            * self.equations.scales(self.context, self.state).speed
            * self.integral(sides(), |_, _, _, _| 1.0);
        if net <= LEAK * gross + noise {
            Ok(())
        } else {
            Err(Cause::Unbalanced(format!("{:.0}%", 100.0 * net / gross)))
        }
    }

    fn totals(&self) -> Vec<(String, f64)> {
        let (mesh, regions) = (self.mesh, &self.context.setup.regions);
        let is_dry = regions.iter().all(|region| region.liquid.is_none());
        let counted =
            (0..regions.len()).filter(|&region| is_dry || regions[region].liquid.is_some());
        vec![
            ("volume".into(), counted.map(|region| mesh.region_volume(region)).sum()),
            ("max_speed".into(), self.equations.greatest(self.state).speed),
            (
                "mesh_quality".into(),
                mesh.cells.iter().map(|cell| mesh.soundness(cell)).fold(1.0, f64::min),
            ),
        ]
    }

    fn by_region(&self) -> Vec<(String, f64)> {
        let mut results = Vec::new();
        for (region, name) in self.mesh.regions.iter().enumerate() {
            let mut add =
                |what: &str, value| results.push((format!("region.{name}.{what}"), value));
            if self.mesh.regions.len() > 1 {
                add("volume", self.mesh.region_volume(region));
            }
            if self.context.setup.regions[region].liquid.is_some() {
                add("pressure", self.mean_pressure(region));
            }
            self.equations
                .entries
                .aspects
                .get(&region)
                .into_iter()
                .for_each(|&entry| add("aspect", self.state[entry]));
        }
        results
    }

    fn on_boundary(&self, boundary: usize) -> Vec<(String, f64)> {
        let Equations { scene, entries, .. } = self.equations;
        let sides = || scene.outline.sides.iter().filter(|(own, _)| *own == boundary);
        let named = |what: &str, value| {
            (format!("boundary.{}.{what}", self.mesh.boundaries[boundary]), value)
        };
        let area = self.integral(sides(), |_, _, _, _| 1.0);
        let holds = entries.holds.get(&boundary).into_iter().flatten().zip(AXES);
        let mut results: Vec<_> = holds
            .map(|(&entry, axis)| named(&format!("force_{axis}"), self.state[entry] * area))
            .collect();
        if matches!(
            scene.setup.boundaries[boundary].kind,
            Kind::Inflow | Kind::Outflow | Kind::Periodic
        ) {
            let pressure = |side: &Side, at, _, _| {
                self.pressure(
                    &Cell { shape: side.shape, nodes: side.nodes.clone(), region: side.region },
                    at,
                )
            };
            results.push(named(
                "flux",
                self.integral(sides(), |_, _, velocity, normal| velocity.dot(normal)),
            ));
            results.push(named("pressure", self.integral(sides(), pressure) / area));
        }
        results
    }
}
