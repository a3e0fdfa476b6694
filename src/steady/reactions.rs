//! The liquid's force on each wall.
//!
//! The momentum equation of a node on a wall is left with `∫ φ σ n`, which converges twice as fast as `σ` does, and keeps
//! the forces on the whole liquid in balance. Only where boundaries share a node is `σ` itself used, to part them.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;

use super::equations::Sum;
use super::error::Cause;
use super::sampler::Sampler;
use super::terms::{Context, Term};
use crate::fem::{Cell, Order, Side, sorted};
use crate::scene::steady::Kind;

#[derive(Clone, Copy, Default)]
pub(super) struct Load {
    pub force: DVec3,
    /// About the wall's pivot.
    pub torque: DVec3,
}

/// One side's part in the reaction at one of its nodes.
struct Claim<'a> {
    boundary: usize,
    cell: &'a Cell,
    /// The side's nodes in the cell, and this one's place among them.
    side: &'static [usize],
    place: usize,
}

impl Claim<'_> {
    fn node(&self) -> usize {
        self.cell.nodes[self.side[self.place]]
    }

    /// `∫ φ σ n` over the side.
    fn estimate(&self, sampler: &Sampler) -> DVec3 {
        let (Cell { region, nodes, .. }, shape) = (self.cell, self.cell.shape.side());
        let nodes = self.side.iter().map(|&local| nodes[local]).collect();
        let side = Side { shape, nodes, region: *region, beyond: None, boundary: None };
        let slips =
            matches!(sampler.setup.boundaries[self.boundary].kind, Kind::Slip | Kind::Symmetry);
        sampler.mesh.side_integral(&side, |at, _, normal| {
            let corners = shape.basis(Order::Linear, at).into_iter().zip(self.side);
            let within = corners.map(|(share, &local)| self.cell.shape.node(local) * share.x).sum();
            let traction = sampler.stress(self.cell, within) * normal;
            let traction = if slips { traction.project_onto(normal) } else { traction };
            traction * shape.basis(Order::Quadratic, at)[self.place].x
        })
    }
}

/// One for each boundary. They include the pull of the surfaces that end there.
pub(super) fn loads(sampler: &Sampler, terms: &Sum, context: &Context) -> Result<Vec<Load>, Cause> {
    let Sampler { scene, entries, setup, mesh, state } = sampler;
    let mut loads = vec![Load::default(); setup.boundaries.len()];
    let mut add = |boundary: usize, node: usize, force: DVec3| {
        loads[boundary].force += force;
        loads[boundary].torque +=
            (mesh.points[node] - setup.boundaries[boundary].pivot).cross(force);
    };
    let left_over = terms.by_entry((scene, context), state, |_| true)?;
    let mut reactions = vec![DVec3::ZERO; mesh.points.len()];
    for node in 0..mesh.points.len() {
        reactions[scene.outline.twins.root(node)] += entries.velocity.at(&left_over, node);
    }
    let claims = claims(sampler);
    // What is left over on a surface is its relief or its friction. That makes good an error in the pull of its contact lines.
    let mut ends =
        Vec::from_iter(scene.outline.contact_lines.iter().flat_map(|line| scene.outline.end(line)));
    ends.retain(|&end| claims.contains_key(&scene.outline.twins.root(end)));
    let nodes = scene.outline.sides.iter().flat_map(|(_, side)| &side.nodes);
    let nodes = nodes.map(|&node| scene.outline.twins.root(node));
    for node in nodes.filter(|node| !claims.contains_key(node)) {
        let gap = |end: &&usize| mesh.points[**end].distance_squared(mesh.points[node]);
        if let Some(&end) = ends.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))) {
            let relief = std::mem::take(&mut reactions[node]);
            reactions[scene.outline.twins.root(end)] += relief;
        }
    }
    for (node, claims) in claims {
        let is_shared = claims
            .iter()
            .any(|it| (it.boundary, it.node()) != (claims[0].boundary, claims[0].node()));
        let estimate =
            |claim: &Claim| if is_shared { claim.estimate(sampler) } else { DVec3::ZERO };
        let estimates = Vec::from_iter(claims.iter().map(estimate));
        // What the estimates miss is most likely a wall's.
        let is_wall = |claim: &Claim| setup.boundaries[claim.boundary].kind == Kind::Wall;
        let takes = |claim: &Claim| is_wall(claim) || !claims.iter().any(is_wall);
        let missed = (reactions[node] - estimates.iter().sum::<DVec3>())
            / claims.iter().filter(|it| takes(it)).count() as f64;
        for (claim, estimate) in claims.iter().zip(estimates) {
            add(claim.boundary, claim.node(), -estimate - missed * f64::from(takes(claim)));
        }
    }
    for boundary in (0..setup.boundaries.len()).filter(|&it| scene.outline.is_met(it)) {
        let is_own = |term| matches!(term, Term::Pull { wall, .. } if wall == boundary);
        let pulls = terms.by_entry((scene, context), state, is_own)?;
        (0..mesh.points.len())
            .for_each(|node| add(boundary, node, entries.velocity.at(&pulls, node)));
    }
    if mesh.is_axisymmetric {
        // All round the axis, the rest cancels.
        loads
            .iter_mut()
            .for_each(|it| *it = Load { force: DVec3::Y * it.force.y + 0.0, torque: DVec3::ZERO });
    }
    Ok(loads)
}

/// Of the wet sides whose traction is not given, by node. Periodic twins count as one.
fn claims<'a>(Sampler { scene, setup, mesh, .. }: &Sampler<'a>) -> BTreeMap<usize, Vec<Claim<'a>>> {
    let reacts = |(boundary, side): &&(usize, Side)| {
        let kind = setup.boundaries[*boundary].kind;
        kind.is_solid_or_open() && kind != Kind::Outflow && !mesh.is_on_axis(side)
    };
    let sides = scene.outline.sides.iter().filter(reacts);
    let boundaries: HashMap<Vec<usize>, usize> =
        sides.map(|(boundary, side)| (sorted(&side.nodes), *boundary)).collect();
    let mut claims = BTreeMap::<usize, Vec<Claim>>::new();
    for cell in mesh.cells.iter().filter(|cell| setup.regions[cell.region].liquid.is_some()) {
        for &side in cell.shape.sides() {
            let nodes = Vec::from_iter(side.iter().map(|&local| cell.nodes[local]));
            let Some(&boundary) = boundaries.get(&sorted(&nodes)) else { continue };
            for (place, &node) in nodes.iter().enumerate() {
                claims.entry(scene.outline.twins.root(node)).or_default().push(Claim {
                    boundary,
                    cell,
                    side,
                    place,
                });
            }
        }
    }
    claims
}
