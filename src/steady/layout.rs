//! Lays the terms over the cells and the sides.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;

use super::entries::{Entries, Linear, corners};
use super::forms::{
    AngleFields, CentreFields, ElasticFields, FlowFields, IsochoricFields, KinematicFields,
    OrthogonalFields, OutflowFields, PressFields, PullFields, SlipFields, TensionFields,
};
use super::terms::Term;
use crate::fem::{Cell, Shape, Side, Unknowns};
use crate::scene::SteadyScene;
use crate::scene::steady::{Closure, Contact, ContactLine, Kind, Mapping};

/// Slip walls that meet at more than 30° make a corner, where each holds the liquid by itself.
const SMOOTH: f64 = 0.866;

pub(super) struct Layout<'a> {
    pub scene: &'a SteadyScene,
    pub entries: &'a Entries,
    /// Whether the mesh is held still, with the liquid free to cross its surfaces.
    pub is_frozen: bool,
    pub unknowns: Unknowns,
    /// The entries of each element.
    pub batches: BTreeMap<(Term, Shape), Vec<Vec<usize>>>,
    /// Of the mesh's equations. They vanish when the mesh is its own reference.
    pub mesh_multipliers: Vec<usize>,
    /// For each node, whether its position is settled without a surface, and whether its velocity is given.
    pub is_held: Vec<bool>,
    pub is_driven: Vec<bool>,
    /// The multipliers that hold nodes on a `shape`, by boundary and node.
    pub presses: HashMap<(usize, usize), usize>,
    /// Stands for a multiplier that is not needed.
    zero: usize,
}

impl<'a> Layout<'a> {
    pub fn new(scene: &'a SteadyScene, entries: &'a Entries, is_frozen: bool) -> Self {
        let (mut unknowns, nodes) = (entries.unknowns.clone(), scene.mesh.points.len());
        let mut layout = Self {
            scene,
            entries,
            is_frozen,
            zero: unknowns.add_constant(0.0),
            unknowns,
            batches: BTreeMap::new(),
            mesh_multipliers: entries.pseudo_pressure.values().copied().collect(),
            is_held: vec![false; nodes],
            is_driven: vec![false; nodes],
            presses: HashMap::new(),
        };
        layout.add_node_conditions();
        scene.mesh.cells.iter().for_each(|cell| layout.add_cell(cell));
        layout.add_sides();
        layout.set_data();
        if is_frozen {
            let others = entries.pseudo_pressure.values().chain(entries.aspects.values());
            others
                .chain(entries.holds.values().flatten())
                .for_each(|&entry| layout.unknowns.fix(entry));
        } else {
            layout.add_presses();
            layout.add_kinematics();
        }
        layout
    }

    /// `fields` is the struct that the term's form declares, with the element's entries for each.
    pub fn add(&mut self, term: Term, shape: Shape, fields: impl Into<Vec<usize>>) {
        self.batches.entry((term, shape)).or_default().push(fields.into());
    }

    pub fn constant(&mut self, vector: DVec3) -> Vec<usize> {
        (0..self.scene.mesh.dimension)
            .map(|axis| self.unknowns.add_constant(vector[axis]))
            .collect()
    }

    /// The unit normal at a side's node number `local`.
    pub fn normal(&self, side: &Side, local: usize) -> DVec3 {
        self.scene.mesh.normal(side, side.shape.node(local)).normalize()
    }

    pub fn is_wet(&self, region: usize) -> bool {
        self.scene.setup.regions[region].liquid.is_some()
    }

    fn add_cell(&mut self, cell: &Cell) {
        let (&Cell { shape, region, .. }, scene, entries) = (cell, self.scene, self.entries);
        let x = || entries.position.of(&cell.nodes);
        let linear = |field: &Linear| corners(scene, cell).map(|corner| field[&corner]).collect();
        if self.is_wet(region) {
            let straight = entries.position.of(&cell.nodes[..shape.corners()]);
            let (u, p) = (entries.velocity.of(&cell.nodes), linear(&entries.pressure));
            self.add(Term::Flow { region }, shape, FlowFields { x: x(), u, p, straight });
        }
        let reference = entries.reference.of(&cell.nodes);
        match scene.bodies.mappings[region] {
            Mapping::Fixed => (),
            Mapping::Elastic => self.add(Term::Elastic, shape, ElasticFields { x: x(), reference }),
            Mapping::Isochoric => {
                let fields =
                    IsochoricFields { x: x(), reference, pi: linear(&entries.pseudo_pressure) };
                self.add(Term::Isochoric { region }, shape, fields);
            }
            Mapping::Orthogonal => {
                let (reference, lambda) =
                    (entries.chart.of(&cell.nodes), vec![entries.aspects[&region]]);
                let fields = OrthogonalFields { x: x(), reference, lambda };
                self.add(Term::Orthogonal { region }, shape, fields);
            }
        }
    }

    fn add_presses(&mut self) {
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

    /// The terms on sides that push on the liquid.
    fn add_sides(&mut self) {
        let (scene, entries) = (self.scene, self.entries);
        let mut tractions: HashMap<usize, Vec<(DVec3, usize)>> = HashMap::new();
        for &(boundary, ref side @ Side { shape, region, .. }) in &scene.outline.sides {
            let [x, u] = [entries.position, entries.velocity].map(|field| field.of(&side.nodes));
            match scene.setup.boundaries[boundary].kind {
                _ if !self.is_wet(region) => (),
                Kind::Outflow => {
                    self.add(Term::Outflow { boundary, region }, shape, OutflowFields { x, u })
                }
                Kind::Slip => {
                    let m = (0..side.nodes.len())
                        .map(|local| self.traction(side, local, &mut tractions))
                        .collect();
                    self.add(Term::Slip, shape, SlipFields { x, u, m });
                }
                Kind::Free | Kind::Interface => {
                    if let Some(hold) = entries.holds.get(&boundary) {
                        let fields = CentreFields { x: x.clone(), u: u.clone(), f: hold.clone() };
                        self.add(Term::Centre { boundary }, shape, fields);
                    }
                    self.add(Term::Tension { boundary, region }, shape, TensionFields { x, u });
                }
                _ => (),
            }
        }
        for line in
            scene.outline.contact_lines.iter().filter(|line| line.contact == Contact::Pulled)
        {
            let [(boundary, side), (wall, _)] =
                [line.surface, line.wall].map(|side| &scene.outline.sides[side]);
            let (boundary, region, wall) = (*boundary, side.region, *wall);
            let term = |is_mirrored| Term::Pull { boundary, region, wall, is_mirrored };
            self.add_contact(line, term, |_, nodes, [x, wall_normal]| PullFields {
                x,
                wall_normal,
                u: entries.velocity.of(nodes),
            });
        }
    }

    /// The multiplier of a slip wall at one node. `known` has those so far, with their normals.
    fn traction(
        &mut self,
        side: &Side,
        local: usize,
        known: &mut HashMap<usize, Vec<(DVec3, usize)>>,
    ) -> usize {
        let (node, normal) =
            (self.scene.outline.twins.root(side.nodes[local]), self.normal(side, local));
        let known = known.entry(node).or_default();
        match known.iter().find(|(other, _)| other.dot(normal).abs() > SMOOTH) {
            Some(&(_, entry)) => entry,
            None if self.is_driven[node] || known.len() == self.scene.mesh.dimension => self.zero,
            None => {
                known.push((normal, self.unknowns.add(0.0)));
                known[known.len() - 1].1
            }
        }
    }

    /// Adds a term on a contact line. `fields` completes its fields from the surface's nodes, and
    /// the entries of their positions and of the wall's normal.
    fn add_contact<F: Into<Vec<usize>>>(
        &mut self,
        line: &ContactLine,
        term: impl Fn(bool) -> Term,
        fields: impl FnOnce(&mut Self, &[usize], [Vec<usize>; 2]) -> F,
    ) {
        let [(_, surface), (_, wall)] =
            [line.surface, line.wall].map(|side| &self.scene.outline.sides[side]);
        let (mut nodes, end) = (surface.nodes.clone(), self.scene.outline.end(line));
        match surface.shape {
            Shape::Line => nodes[..2].rotate_left(line.place),
            _ => nodes.chunks_mut(3).for_each(|three| three.rotate_left(line.place)),
        }
        let on_wall = wall.nodes.iter().position(|node| Some(node) == end.last()).unwrap_or(0);
        let shared = [self.entries.position.of(&nodes), self.constant(self.normal(wall, on_wall))];
        let fields = fields(self, &nodes, shared);
        self.add(term(surface.shape == Shape::Line && line.place == 1), surface.shape, fields);
    }

    fn add_kinematics(&mut self) {
        let (scene, entries, twins) = (self.scene, self.entries, &self.scene.outline.twins);
        let mut pushes = BTreeMap::new();
        for (boundary, side) in &scene.outline.sides {
            if scene.setup.boundaries[*boundary].kind.is_surface() && self.is_wet(side.region) {
                let push = |node| match self.is_held[node] {
                    true => self.zero,
                    false => *pushes.entry(node).or_insert_with(|| self.unknowns.add(0.0)),
                };
                let kappa = side.nodes.iter().map(|&node| twins.root(node)).map(push).collect();
                let [x, u] =
                    [entries.position, entries.velocity].map(|field| field.of(&side.nodes));
                self.add(Term::Kinematic, side.shape, KinematicFields { x, u, kappa });
            }
        }
        let mut angles = HashMap::new();
        for line in scene.outline.contact_lines.iter().filter(|line| line.contact == Contact::Angle)
        {
            let (wall, end) = (scene.outline.sides[line.wall].0, scene.outline.end(line));
            let fields = |layout: &mut Self, nodes: &[usize], [x, wall_normal]: [Vec<usize>; 2]| {
                let equation = |node: &usize| match pushes.get(&twins.root(*node)) {
                    Some(&push) if end.contains(node) => *angles
                        .entry(push)
                        .or_insert_with(|| layout.unknowns.replace_equation(push)),
                    _ => layout.zero,
                };
                AngleFields { x, wall_normal, q: nodes.iter().map(equation).collect() }
            };
            self.add_contact(line, |is_mirrored| Term::Angle { wall, is_mirrored }, fields);
        }
        self.mesh_multipliers.extend(pushes.into_values());
    }

    /// Gives each body the datum that [`Closure`] names.
    fn set_data(&mut self) {
        let (bodies, entries) = (&self.scene.bodies, self.entries);
        for (body, closure) in bodies.closures.iter().enumerate() {
            let first = |field: &Linear| {
                field.range((body, 0)..(body + 1, 0)).next().map(|(_, &entry)| entry)
            };
            match (closure, first(&entries.pressure), first(&entries.pseudo_pressure)) {
                (Closure::PressureDatum, Some(p), _) => self.unknowns.fix(p),
                (Closure::Volume, Some(p), Some(pi)) if !self.is_frozen => {
                    self.unknowns.fix_and_replace(pi, p);
                }
                _ => (),
            }
            if let Some(pi) = first(&entries.pseudo_pressure).filter(|_| bodies.is_confined[body]) {
                self.unknowns.fix(pi);
            }
        }
    }
}
