//! Lays the kinematic condition over the surfaces. A node has an equation for each way in which it can move them.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;

use super::forms::{KinematicFields, SweepFields};
use super::layout::{Layout, Mode};
use super::terms::Term;
use crate::fem::Side;
use crate::scene::steady::Closure;

/// The bodies behind a surface and beyond it.
type Parted = [Option<usize>; 2];

impl Layout<'_> {
    /// The wet ones, as indices into the outline's sides.
    pub(super) fn surfaces(&self) -> Vec<usize> {
        let sides = &self.scene.outline.sides;
        let is_surface = |&index: &usize| {
            let (boundary, side) = &sides[index];
            self.scene.setup.boundaries[*boundary].kind.is_surface() && self.is_wet(side.region)
        };
        (0..sides.len()).filter(is_surface).collect()
    }

    pub(super) fn parted(&self, side: &Side) -> Parted {
        [Some(side.region), side.beyond].map(|it| it.map(|it| self.scene.bodies.bodies.root(it)))
    }

    /// The nodes where three surfaces meet, which can move in two ways. Each has the two that are furthest from parallel,
    /// with their normals.
    pub(super) fn junctions(&self) -> BTreeMap<usize, [(Parted, DVec3); 2]> {
        let mut meetings: HashMap<usize, BTreeMap<Parted, DVec3>> = HashMap::new();
        for index in self.surfaces() {
            let (_, side) = &self.scene.outline.sides[index];
            for (local, &node) in side.nodes.iter().enumerate() {
                let meeting = meetings.entry(self.scene.outline.twins.root(node)).or_default();
                meeting.insert(self.parted(side), self.normal(side, local));
            }
        }
        let chosen = |(node, meeting): (usize, BTreeMap<Parted, DVec3>)| {
            let pairs = meeting.iter().flat_map(|a| {
                meeting.iter().map(move |b| (a.1.dot(*b.1).abs(), [(*a.0, *a.1), (*b.0, *b.1)]))
            });
            Some((node, pairs.min_by(|a, b| a.0.total_cmp(&b.0))?.1))
        };
        meetings.into_iter().filter(|(_, meeting)| meeting.len() > 2).filter_map(chosen).collect()
    }

    pub(super) fn add_kinematics(&mut self) {
        let (scene, entries, junctions) = (self.scene, self.entries, self.junctions());
        let is_enclosed = |region: usize| {
            scene.bodies.closures[scene.bodies.bodies.root(region)] == Closure::Volume
        };
        let mut pushes = BTreeMap::new();
        for index in self.surfaces() {
            let (boundary, ref side @ Side { shape, region, beyond, .. }) =
                scene.outline.sides[index];
            let (parted, nodes) =
                (self.parted(side), side.nodes.iter().map(|&it| scene.outline.twins.root(it)));
            let push = |node: usize| {
                let way = junctions
                    .get(&node)
                    .map_or(Some(0), |two| two.iter().position(|it| it.0 == parted));
                let way = way.filter(|_| !self.is_held[node])?;
                Some(*pushes.entry((node, way)).or_insert_with(|| self.unknowns.add(0.0)))
            };
            let own = Vec::from_iter(nodes.clone().map(push));
            // Liquid could cross at a node that has no equation. That would spoil the balance of energy in an
            // enclosed or a resting body, so there and at a junction its neighbour's equation takes it in.
            let is_tight =
                scene.is_at_rest || is_enclosed(region) || beyond.is_some_and(is_enclosed);
            let neighbour = own.iter().flatten().copied().next_back();
            let equation = |(own, node): (&Option<usize>, usize)| {
                own.or(neighbour.filter(|_| is_tight || !self.is_held[node])).unwrap_or(self.zero)
            };
            let kappa = Vec::from_iter(own.iter().zip(nodes).map(equation));
            let [x, u, earlier_x] = [entries.position, entries.velocity, self.earlier[0]]
                .map(|field| field.of(&side.nodes));
            if self.mode == Mode::Transient {
                let fields =
                    SweepFields { x: x.clone(), u: u.clone(), earlier_x, kappa: kappa.clone() };
                self.add(Term::Sweep { boundary, region }, shape, fields);
            }
            self.add(Term::Kinematic { boundary, region }, shape, KinematicFields { x, u, kappa });
        }
        self.mesh_multipliers.extend(pushes.into_values());
    }
}
