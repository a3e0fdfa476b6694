//! Lays the terms over the sides and the contact lines.

use std::collections::{HashMap, HashSet};

use glam::DVec3;

use super::forms::{
    CentreFields, HeadFields, MidwayFields, OutflowFields, PressFields, PullFields, SlipFields,
    StillnessFields, TensionFields, UnturnedFields,
};
use super::layout::{Layout, Mode};
use super::terms::Term;
use crate::fem::{Shape, Side};
use crate::scene::steady::{Contact, ContactLine, Kind, Mapping};

/// Slip walls that meet at more than 30° make a corner, where each holds the liquid by itself.
const SMOOTH: f64 = 0.866;

/// A wall's multiplier at a node that may slip.
#[derive(Clone, Copy)]
struct Traction {
    entry: usize,
    normal: DVec3,
    /// Whose pressure it is, where an interface ends at the node.
    body: usize,
}

/// Those so far, by node.
type Tractions = HashMap<usize, Vec<Traction>>;

impl Layout<'_> {
    /// The terms that push on the liquid.
    pub(super) fn add_tractions(&mut self) {
        let (scene, entries) = (self.scene, self.entries);
        let mut tractions = Tractions::new();
        for &(boundary, ref side @ Side { shape, region, beyond, .. }) in &scene.outline.sides {
            let [x, u] = [entries.position, entries.velocity].map(|field| field.of(&side.nodes));
            if !self.is_wet(region) {
                continue;
            }
            self.add(
                Term::Head { region, beyond },
                shape,
                HeadFields { x: x.clone(), u: u.clone() },
            );
            match scene.setup.boundaries[boundary].kind {
                Kind::Outflow => {
                    self.add(Term::Outflow { boundary, region }, shape, OutflowFields { x, u })
                }
                Kind::Wall | Kind::Slip | Kind::Symmetry => {
                    self.add_slip(boundary, side, &mut tractions)
                }
                Kind::Free | Kind::Interface => {
                    if let Some(hold) = entries.holds.get(&boundary) {
                        let fields = CentreFields { x: x.clone(), u: u.clone(), f: hold.clone() };
                        self.add(Term::Centre { boundary }, shape, fields);
                    }
                    if scene.is_at_rest && self.mode == Mode::Steady {
                        let fields = StillnessFields { x: x.clone(), u: u.clone() };
                        self.add(Term::Stillness { region }, shape, fields);
                    }
                    self.add(Term::Tension { boundary, region }, shape, TensionFields { x, u });
                }
                _ => (),
            }
        }
        let lines = scene.outline.contact_lines.iter();
        for line in lines.filter(|line| line.contact != Contact::Sliding) {
            self.add_pull(line, entries.velocity.of(&self.starting_with(line)));
        }
    }

    fn add_slip(&mut self, boundary: usize, side: &Side, known: &mut Tractions) {
        let (scene, entries, &Side { shape, ref nodes, region, beyond, .. }) =
            (self.scene, self.entries, side);
        let own = Vec::from_iter((0..nodes.len()).map(|local| self.traction(side, local, known)));
        let Some(any) = own.iter().rposition(Option::is_some) else { return };
        let has_own = |local: &usize| {
            own[*local].is_some_and(|it| it.body == scene.bodies.bodies.root(region))
        };
        let neighbour = (0..nodes.len()).rfind(has_own).unwrap_or(any);
        let sources = (0..nodes.len()).map(|local| if has_own(&local) { local } else { neighbour });
        let m = Vec::from_iter(own.iter().map(|it| it.map_or(self.zero, |it| it.entry)));
        let (pressure, sources): (_, Vec<_>) =
            sources.map(|local| (m[local], nodes[local])).unzip();
        let [x, u] = [entries.position, entries.velocity].map(|field| field.of(nodes));
        let term = Term::Slip { boundary, region, beyond, is_on_axis: scene.mesh.is_on_axis(side) };
        self.add(
            term,
            shape,
            SlipFields { x, u, m, pressure, source: entries.position.of(&sources) },
        );
    }

    /// `None` if the node needs none.
    fn traction(&mut self, side: &Side, local: usize, known: &mut Tractions) -> Option<Traction> {
        let (node, normal) =
            (self.scene.outline.twins.root(side.nodes[local]), self.normal(side, local));
        let known = known.entry(node).or_default();
        if let Some(&alike) = known.iter().find(|it| it.normal.dot(normal).abs() > SMOOTH) {
            return Some(alike);
        } else if self.is_driven[node] || known.len() == self.scene.mesh.dimension {
            return None;
        }
        let body = self.scene.bodies.bodies.root(side.region);
        known.push(Traction { entry: self.unknowns.add(0.0), normal, body });
        known.last().copied()
    }

    /// The nodes of a surface's element, turned so that `line` is its first side.
    pub(super) fn starting_with(&self, line: &ContactLine) -> Vec<usize> {
        let surface = &self.scene.outline.sides[line.surface].1;
        let mut nodes = surface.nodes.clone();
        match surface.shape {
            Shape::Line => nodes[..2].rotate_left(line.place),
            _ => nodes.chunks_mut(3).for_each(|three| three.rotate_left(line.place)),
        }
        nodes
    }

    /// It adds to the equations of `u`, which are those of the nodes [`Self::starting_with`] the line.
    pub(super) fn add_pull(&mut self, line: &ContactLine, u: Vec<usize>) {
        let [&(boundary, ref surface), &(wall, ref wall_side)] =
            [line.surface, line.wall].map(|side| &self.scene.outline.sides[side]);
        let end = self.scene.outline.end(line);
        let on_wall = wall_side.nodes.iter().position(|node| Some(node) == end.last()).unwrap_or(0);
        let x = self.entries.position.of(&self.starting_with(line));
        let mut direction = self.normal(wall_side, on_wall);
        if self.scene.setup.boundaries[wall].lets_surface_through() {
            let on_surface =
                surface.nodes.iter().position(|node| Some(node) == end.last()).unwrap_or(0);
            let along = end.get(1).map_or(DVec3::Z, |&it| {
                self.scene.mesh.points[it] - self.scene.mesh.points[end[0]]
            });
            let onward = self.normal(surface, on_surface).cross(along).normalize();
            direction = onward * onward.dot(direction).signum();
        }
        let fields = PullFields { x, wall_normal: self.constant(direction), u };
        let is_mirrored = surface.shape == Shape::Line && line.place == 1;
        self.add(
            Term::Pull { boundary, region: surface.region, wall, is_mirrored },
            surface.shape,
            fields,
        );
    }

    pub(super) fn add_presses(&mut self) {
        let scene = self.scene;
        let is_shaped =
            |(boundary, _): &&(usize, Side)| scene.setup.boundaries[*boundary].shape.is_some();
        for (boundary, side) in scene.outline.sides.iter().filter(is_shaped) {
            let press =
                |&node: &usize| self.presses.get(&(*boundary, scene.outline.twins.root(node)));
            let m = side.nodes.iter().map(|node| *press(node).unwrap_or(&self.zero)).collect();
            let x = self.entries.position.of(&side.nodes);
            self.add(Term::Press, side.shape, PressFields { x, m });
        }
    }

    /// The orthogonal map places its nodes smoothly, and needs none of these.
    pub(super) fn add_midways(&mut self) {
        let (scene, mut done) = (self.scene, HashSet::new());
        let is_mapped = |region: usize| scene.bodies.mappings[region] == Mapping::Orthogonal;
        for (boundary, side) in &scene.outline.sides {
            let is_surface =
                scene.setup.boundaries[*boundary].kind.is_surface() && self.is_wet(side.region);
            let edges = side.shape.edges().iter().zip(&side.nodes[side.shape.corners()..]);
            for (ends, &middle) in edges.filter(|_| {
                is_surface && !is_mapped(side.region) && !side.beyond.is_some_and(is_mapped)
            }) {
                let own = scene.outline.twins.root(middle);
                if !self.is_held[own] && done.insert(own) {
                    let [a, b, c] = [side.nodes[ends[0]], side.nodes[ends[1]], middle]
                        .map(|it| self.entries.position.of(&[it]));
                    let m = self.unknowns.add(0.0);
                    self.mesh_multipliers.push(m);
                    self.add(Term::Midway, Shape::Point, MidwayFields { a, b, c, m: vec![m] });
                }
            }
        }
    }

    /// Keeps the mesh of a resting body from turning where it could, and its liquid from spinning.
    pub(super) fn add_spin_holds(&mut self) {
        let (scene, entries) = (self.scene, self.entries);
        for (number, freedom) in scene.freedoms.iter().enumerate().filter(|_| scene.is_at_rest) {
            let fields = [(entries.position, true), (entries.velocity, false)];
            let fields = &fields
                [usize::from(self.mode == Mode::Frozen)..1 + usize::from(freedom.spins_freely)];
            for (axis, &(field, is_mesh)) in
                (0..freedom.axes.len()).flat_map(|axis| fields.iter().map(move |it| (axis, it)))
            {
                let m = self.unknowns.add(0.0);
                self.mesh_multipliers.extend(is_mesh.then_some(m));
                for (_, side) in scene.outline.sides.iter().filter(|it| it.0 == freedom.boundary) {
                    let [reference, w] = [entries.reference, field].map(|it| it.of(&side.nodes));
                    let w0 = if is_mesh { reference.clone() } else { vec![self.zero; w.len()] };
                    let term = Term::Unturned { freedom: number, axis };
                    self.add(term, side.shape, UnturnedFields { reference, w, w0, m: vec![m] });
                }
            }
        }
    }
}
